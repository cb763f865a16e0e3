package pir

import (
	"crypto/rand"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// A Schedule assigns each requested page to a read of a round.
//
// A segment's pages are distributed over stripes, and one read returns a page of each.
// A run of no more pages than stripes thus needs one read, and short runs in different stripes
// share one.
type Schedule struct {
	Rounds int // a power of four, so that the count says little of the query

	head    *wire.Head
	stripes []int     // of each segment; none if it is so small that it is read whole
	queues  [][][]int // the requested pages, by segment and stripe
}

// countStripes returns the number of stripes of a segment, given its longest run. Replies
// grow with it, so in a large segment the commonest word takes two rounds, and not one read.
// Peers cache a segment for one number, so gateways that differed here would slow each other.
func countStripes(longestRun int) int {
	const defaultStripes, maxReads = 3, 2 * wire.ReadsPerRound
	return min(max(1, min(longestRun, defaultStripes), (longestRun+maxReads-1)/maxReads), wire.MaxStripes)
}

// NewSchedule plans the reads of runs, in at least one round even if there are none.
func NewSchedule(head *wire.Head, view *reader.LazyView, runs []reader.Run) *Schedule {
	s := &Schedule{Rounds: 1, head: head, stripes: make([]int, len(view.Segments)), queues: make([][][]int, len(view.Segments))}
	for i, part := range view.Segments {
		if stripes := countStripes(part.Manifest.LongestRun()); int(part.CellPages) > wire.ReadsPerRound*stripes {
			s.stripes[i], s.queues[i] = stripes, make([][]int, stripes)
		}
	}
	seen := map[pageID]bool{}
	for _, run := range runs {
		for page := run.First; page < run.End && s.stripes[run.Segment] > 0; page++ {
			if id := (pageID{run.Segment, page}); !seen[id] {
				queue := &s.queues[run.Segment][page%s.stripes[run.Segment]]
				*queue, seen[id] = append(*queue, page), true
				if len(*queue) > s.Rounds*wire.ReadsPerRound {
					s.Rounds *= 4
				}
			}
		}
	}
	return s
}

// Bytes returns the size of the selectors and pages that all rounds exchange with both
// organisations.
func (s *Schedule) Bytes() (total int64) {
	for i, stripes := range s.stripes {
		if segment := s.head.Segments[i]; stripes == 0 {
			total += segmentBytes(segment)
		} else {
			total += 2 * int64(s.Rounds) * (int64(segment.CellPages) + int64(stripes)*wire.ReadsPerRound*wire.PageSize)
		}
	}
	return total
}

// getPage returns the page that a read returns from a stripe, or -1 if it is a dummy.
func (s *Schedule) getPage(segment, stripe, round, read int) int {
	if queue, i := s.queues[segment][stripe], round*wire.ReadsPerRound+read; i < len(queue) {
		return queue[i]
	}
	return -1
}

// splitCalls returns the selections of each call of a round, without selectors.
// There is one call, unless its reply would be too large. They depend on the head
// and on whether the round is the first, and on nothing else.
func (s *Schedule) splitCalls(round int) [][]wire.Selection {
	calls, pages := [][]wire.Selection{nil}, 0
	for i, stripes := range s.stripes {
		selection := wire.Selection{Segment: uint8(i), Stripes: uint32(stripes)}
		if stripes == 0 && round > 0 || selection.Pages(s.head) == 0 {
			continue
		}
		if pages += selection.Pages(s.head); pages > wire.MaxReadPages {
			calls, pages = append(calls, nil), selection.Pages(s.head)
		}
		calls[len(calls)-1] = append(calls[len(calls)-1], selection)
	}
	return calls
}

// buildRequests returns the two halves of a call, with new random selectors. Only the first
// asks for the segments that are read whole.
func (s *Schedule) buildRequests(round int, selections []wire.Selection) (reads [2]wire.Read) {
	reads[0].Head, reads[1].Head = s.head, s.head
	for _, selection := range selections {
		if selection.Stripes == 0 {
			reads[0].Selections = append(reads[0].Selections, selection)
			continue
		}
		flipped := selection
		selection.Selectors = make([]byte, s.head.Segments[selection.Segment].CellPages)
		_, _ = rand.Read(selection.Selectors) // never fails
		flipped.Selectors = slices.Clone(selection.Selectors)
		for stripe := range int(selection.Stripes) {
			for read := range wire.ReadsPerRound {
				if page := s.getPage(int(selection.Segment), stripe, round, read); page >= 0 {
					flipped.Selectors[page] ^= 1 << read
				}
			}
		}
		reads[0].Selections, reads[1].Selections = append(reads[0].Selections, selection), append(reads[1].Selections, flipped)
	}
	return reads
}
