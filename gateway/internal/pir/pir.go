// Package pir reads pages of the index so that no organisation learns which: by
// two-server private information retrieval or, in cache.go, by reading them all.
//
// What one organisation is sent depends on the head and the number of rounds alone.
// One gets random selectors, and the other the same with the requested pages' bits
// flipped, so each by itself sees random bytes. The XOR of their replies is the pages.
package pir

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A Call is what one peer was sent and sent back.
type Call struct {
	Peer           int
	Function       string
	Sent, Received int    // bytes
	Sample         []byte // the first selectors
}

// Pages are the verified pages that rounds have returned, or those of whole segments.
type Pages struct {
	Calls []Call

	pages    map[pageID][]byte
	segments [][]byte // instead of pages; by position in the head
}

type pageID struct{ segment, number int }

// findPage returns a page, or nil if it was not read.
func (p *Pages) findPage(id pageID) []byte {
	if id.segment < len(p.segments) && id.number < len(p.segments[id.segment])/wire.PageSize {
		return p.segments[id.segment][id.number*wire.PageSize:][:wire.PageSize]
	}
	return p.pages[id]
}

// Cells makes the pages an evbtree.Source.
func (p *Pages) Cells(proof []wire.ProofCell, steps []evbtree.Step) ([]wire.ProofCell, error) {
	for i := range steps {
		at := steps[i].CellAddress
		page := p.findPage(pageID{int(at.Segment), int(at.Slot / wire.CellsPerPage)})
		if page == nil {
			return nil, wire.Errorf(wire.Invalid, "%v lies outside its label's run", &steps[i])
		}
		proof = append(proof, wire.ProofCell{CellAddress: at, Cell: wire.Cell(page[at.Slot%wire.CellsPerPage*wire.CellSize:])})
	}
	return proof, nil
}

// A Reader reads from the segments of one head.
type Reader struct {
	Ledger *ledgerclient.Client
	View   *reader.LazyView

	// CheckFreshness is given the latest head of each peer that replies. Its error ends Read.
	CheckFreshness func(peer int, latest uint64) error
}

// Read makes the rounds of a schedule.
func (r *Reader) Read(ctx context.Context, s *Schedule) (*Pages, error) {
	result := &Pages{pages: map[pageID][]byte{}}
	for round := range s.Rounds {
		for _, selections := range s.splitCalls(round) {
			if err := r.exchangePair(ctx, s, round, selections, result); err != nil {
				return nil, err
			}
		}
	}
	return result, nil
}

// exchangePair makes one pair of calls, and adds their pages to result.
func (r *Reader) exchangePair(ctx context.Context, s *Schedule, round int, selections []wire.Selection, result *Pages) error {
	var reads [2]wire.Read
	var sent [2]int
	replies, peers, err := r.Ledger.EvaluatePair(ctx, func() (calls [2]ledger.Call) {
		reads = s.buildRequests(round, selections)
		for i := range calls {
			message := reads[i].Marshal()
			calls[i], sent[i] = r.Ledger.NewCall(wire.FnRead, wire.KeyRead, message), len(message)
		}
		return calls
	})
	if err != nil {
		return err
	}
	var halves [2]wire.ReadReply
	for i, peer := range peers {
		if halves[i], err = wire.ParseReadReply(replies[i], reads[i].Pages()); err == nil && halves[i].Latest < s.head.Seq {
			err = fmt.Errorf("it is from before the head that was read: %d is below %d", halves[i].Latest, s.head.Seq)
		}
		if err != nil {
			return &errkind.VerificationError{Reason: "the reply cannot be read: " + err.Error(), Peer: r.Ledger.PeerName(peer)}
		}
		result.Calls = append(result.Calls, Call{peer, wire.FnRead, sent[i], len(replies[i]), sampleSelectors(reads[i])})
	}
	if isValid, err := r.combineReplies(s, round, selections, halves, result); err != nil {
		return err
	} else if !isValid {
		return errkind.Unverified("a page of a private read does not match its digest: %s or %s altered its reply", r.Ledger.PeerName(peers[0]), r.Ledger.PeerName(peers[1]))
	}
	return cmp.Or(r.CheckFreshness(peers[0], halves[0].Latest), r.CheckFreshness(peers[1], halves[1].Latest))
}

func sampleSelectors(read wire.Read) []byte {
	for _, s := range read.Selections {
		if len(s.Selectors) > 0 {
			return s.Selectors[:min(len(s.Selectors), 16)]
		}
	}
	return nil
}

// A read that selects the same pages in both halves gives zeros.
var zeroPageDigest = sha256.Sum256(make([]byte, wire.PageSize))

// combineReplies computes every page of two replies, and reports whether all match their
// digests. It checks dummy reads like the others, or a peer could learn the requested pages
// from which corruption makes a search fail.
func (r *Reader) combineReplies(s *Schedule, round int, selections []wire.Selection, halves [2]wire.ReadReply, result *Pages) (isValid bool, err error) {
	first, second, sum, isValid := halves[0].Pages, halves[1].Pages, make([]byte, wire.PageSize), true
	for _, selection := range selections {
		position := int(selection.Segment)
		for i := range selection.Pages(s.head) {
			page, number := first[:wire.PageSize], i
			if first = first[wire.PageSize:]; selection.Stripes > 0 {
				subtle.XORBytes(sum, page, second)
				page, second, number = sum, second[wire.PageSize:], s.getPage(position, i/wire.ReadsPerRound, round, i%wire.ReadsPerRound)
			}
			expected := wire.Digest(zeroPageDigest)
			if number >= 0 {
				if expected, err = r.View.Segments[position].Manifest.ReadPageDigest(number); err != nil {
					return false, err
				}
				result.pages[pageID{position, number}] = slices.Clone(page)
			}
			isValid = sha256.Sum256(page) == expected && isValid
		}
	}
	return isValid, nil
}
