package contract

import (
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// stageRuns stages pages in runs of two, and returns the first page of each.
func (c *client) stageRuns(s wire.Segment, pages [][]byte) (staged []uint32) {
	c.Helper()
	for run := range slices.Chunk(pages, 2) {
		first := uint32(2 * len(staged))
		c.stage(wire.Part{Base: c.head().Seq, Salt: s.Salt, First: first, Pages: run}).requireOK()
		staged = append(staged, first)
	}
	return staged
}

func TestOneUpdateInstallsSeveralSegments(t *testing.T) {
	for name, test := range map[string]struct {
		pages  []int // of each segment
		inline int   // of the last one's
	}{
		"all staged":       {[]int{5, 1, 3}, 0},
		"last inline":      {[]int{5, 1, 3}, 3},
		"last both":        {[]int{1, 4, 5}, 2},
		"first empty":      {[]int{0, 3, 2}, 1},
		"middle empty":     {[]int{3, 0, 0, 2}, 0},
		"last empty":       {[]int{3, 2, 0}, 0},
		"nothing but none": {[]int{0, 0}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			c := createCollection(t)
			kept, keptPages := newFillerSegment(100, 1)
			replaced, replacedPages := newFillerSegment(101, 2)
			c.commit(c.nextSigned(kept, replaced), replacedPages, c.stageRuns(kept, keptPages)...).requireOK()

			segments, total := []wire.Segment{kept}, 1
			var staged []uint32
			var inline [][]byte
			for i, count := range test.pages {
				s, pages := newFillerSegment(byte(i), count)
				if i == len(test.pages)-1 {
					pages, inline = pages[:count-test.inline], pages[count-test.inline:]
				}
				segments, staged, total = append(segments, s), append(staged, c.stageRuns(s, pages)...), total+count
			}
			c.commit(c.nextSigned(segments...), inline, staged...).requireOK()
			c.assertSweeps(0)
			c.assertRecordCounts(total, 0)
			for _, s := range segments {
				_, pages := newFillerSegment(s.Salt[0], s.Pages())
				c.assertPages(s, 0, pages)
			}
		})
	}
}

func TestSeveralSegmentsMustEachBeWhole(t *testing.T) {
	c := createCollection(t)
	a, aPages := newFillerSegment(1, 4)
	b, bPages := newFillerSegment(2, 3)
	c.stageRuns(a, aPages[:2])
	c.commit(c.nextSigned(a, b), bPages, 0, 2).assertRefused(wire.Behind, "page 2 is not staged")
	c.commit(c.nextSigned(a, b), bPages, 0).assertRefused(wire.Malformed, "needs 4 pages, and has 2")
	c.commit(c.nextSigned(a, b), slices.Concat(aPages, bPages)).assertRefused(wire.Malformed, "needs 4 pages, and has 0")
	c.stageRuns(a, aPages)
	c.commit(c.nextSigned(a, b), bPages[2:], 0, 2, 0).assertRefused(wire.Behind, "page 0 is not staged")
	c.commit(c.nextSigned(a, b), nil, 0, 2).assertRefused(wire.Malformed, "needs 3 pages, and has 0")
	c.commit(c.nextSigned(a, a), nil, 0, 2, 0, 2).assertRefused(wire.Malformed, "listed twice")
	c.commit(c.nextSigned(a, b), bPages, 0, 2).requireOK()
	c.commit(c.nextSigned(a, b, a), aPages).assertRefused(wire.Malformed, "is live")
	c.assertRecordCounts(7, 0)
}

func TestUpgradeMayInstallSeveralSegments(t *testing.T) {
	c := createFormat1Collection(t)
	a, aPages := newFillerSegment(2, 2)
	b, bPages := newFillerSegment(3, 1)
	staged := c.stageRuns(a, aPages)
	c.commit(c.nextSigned(a, b), bPages, staged...).requireOK()
	c.assertRecordCounts(3, 0)
}

func TestRetiredSaltIsRefused(t *testing.T) {
	for name, count := range map[string]int{"deleted at once": 2, "left to a sweep": 300} {
		t.Run(name, func(t *testing.T) {
			c := createCollection(t)
			s, pages := newFillerSegment(1, count)
			c.add(s, pages)
			c.commit(c.next(), nil).requireOK()
			for range 2 {
				c.stage(wire.Part{Base: 2, Salt: s.Salt, Pages: pages}).assertRefused(wire.Malformed, "only once")
				c.commit(c.next(s), pages).assertRefused(wire.Malformed, "only once")
				c.call(wire.FnSweep, nil).requireOK()
			}
			c.assertRecordCounts(0, 0)
		})
	}
}
