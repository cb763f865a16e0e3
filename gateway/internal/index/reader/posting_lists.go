package reader

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A PostingList names what one token decrypts: the documents of a label or, under the
// lexicon matcher, those of one word as documents write it.
type PostingList struct {
	Name   string
	IsForm bool // Name is a word
}

// findList returns the index of list in the catalog's Roots and Sizes.
func (c *Cursor) findList(catalog *format.Catalog, list PostingList) (int, bool) {
	if list.IsForm {
		return c.columns.FindString(&catalog.Words, format.AppendWordEntry(make([]byte, 0, 64), list.Name))
	}
	return c.columns.FindString(&catalog.Labels, []byte(list.Name))
}

// A Run is the pages of one segment that hold a posting list's cells.
type Run struct {
	Segment    int
	First, End int
}

// FindRuns returns list's run in each segment that has cells of it.
func (c *Cursor) FindRuns(list PostingList) (runs []Run) {
	for i, s := range c.Segments {
		catalog := s.Manifest.catalog
		if n, found := c.findList(catalog, list); found {
			if first, end := format.PageRange(c.columns.ReadNumber(&catalog.Roots, n), c.columns.ReadNumber(&catalog.Sizes, n)); end > first {
				runs = append(runs, Run{i, int(first), int(end)})
			}
		}
	}
	return runs
}

// AppendPrefetchHints appends a cell address on each page that a search of list is likely
// to read, up to a trapdoor's limit. A long list may be pruned, so only its start counts.
func (c *Cursor) AppendPrefetchHints(hints []wire.CellAddress, list PostingList) []wire.CellAddress {
	const maxPagesPerRun = 4
	for _, r := range c.FindRuns(list) {
		for page := r.First; page < min(r.End, r.First+maxPagesPerRun) && len(hints) < wire.MaxPrefetch; page++ {
			if hint := (wire.CellAddress{Segment: uint8(r.Segment), Slot: wire.Slot(page * wire.CellsPerPage)}); !slices.Contains(hints, hint) {
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

// FindRoot returns the address of list's root cell in the last segment that has one.
func (c *Cursor) FindRoot(list PostingList) (root wire.CellAddress, found bool) {
	for i, s := range slices.Backward(c.Segments) {
		if n, found := c.findList(s.Manifest.catalog, list); found {
			if slot := c.columns.ReadNumber(&s.Manifest.catalog.Roots, n); slot != format.NoSlot {
				return wire.CellAddress{Segment: uint8(i), Slot: wire.Slot(slot)}, true
			}
		}
	}
	return root, false
}

// A TokenDeriver derives the tokens of posting lists. It is not safe for concurrent use.
type TokenDeriver struct {
	segments []Segment
	prfs     []*keys.PRF // by segment, made on demand
}

// NewTokenDeriver returns a deriver for the view's segments.
func (v *LazyView) NewTokenDeriver() *TokenDeriver {
	return &TokenDeriver{v.Segments, make([]*keys.PRF, len(v.Segments))}
}

// DeriveTerm returns the token of list in the segment of root, together with root.
func (d *TokenDeriver) DeriveTerm(list PostingList, root wire.CellAddress) wire.Term {
	if d.prfs[root.Segment] == nil {
		d.prfs[root.Segment] = d.segments[root.Segment].Keys.PRF()
	}
	return wire.Term{Token: d.prfs[root.Segment].Token(keys.Label(list.Name)), CellAddress: root}
}
