package builder

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sort"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/parallel"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// findEarlierRoots finds the target of each posting list's BR link.
func (s *Segment) findEarlierRoots(base *reader.Cursor) {
	s.earlierRoots = slices.Repeat([]wire.CellAddress{{Slot: format.NoSlot}}, s.countLists())
	if len(base.Segments) == 0 {
		return
	}
	parallel.ForRanges(s.countLists(), func(start, end int) {
		for list := start; list < end; list++ {
			if root, found := base.FindRoot(s.getList(list)); found {
				s.earlierRoots[list] = root
			}
		}
	})
}

// assignSlots gives each posting list a token and a run of slots. The lists of one label
// are adjacent, so that few pages hold them all. The labels follow in the order of their
// first tokens, which is random to anyone without the key.
func (s *Segment) assignSlots() {
	catalog, sizes := s.catalog, make([]uint32, s.countLists())
	s.tokens = make([]wire.Token, len(sizes))
	parallel.ForRanges(len(sizes), func(start, end int) {
		prf := s.keys.PRF()
		var entries []evbtree.Entry
		var nodes []evbtree.StoredNode
		for list := start; list < end; list++ {
			entries = s.decodePostings(entries, list)
			s.tokens[list], sizes[list] = prf.Token(keys.Label(s.getList(list).Name)), uint32(min(1, len(entries)))
			if len(entries) > 1 {
				var link *wire.Term // only its presence affects the size
				if s.earlierRoots[list].Slot != format.NoSlot {
					link = new(wire.Term)
				}
				nodes = evbtree.Layout(nodes, entries, link)
				sizes[list] = uint32(len(nodes))
			}
		}
	})
	getList := func(i int) uint32 { return uint32(i) }
	getRange := func(label int) (first, end int) { return label, label + 1 }
	if s.isByForm {
		getList, getRange = catalog.Forms.At, catalog.FormEnds.RangeAt
	}
	getFirstToken := func(label int) []byte {
		first, _ := getRange(label)
		return s.tokens[getList(first)][:]
	}
	roots := slices.Repeat([]uint32{format.NoSlot}, len(sizes))
	s.slotOrder = make([]uint32, 0, len(sizes))
	for _, label := range sortIndexes(catalog.Labels.Len(), getFirstToken) {
		for i, end := getRange(int(label)); i < end; i++ {
			if list := getList(i); sizes[list] > 0 {
				roots[list], s.slotOrder = uint32(s.cellCount), append(s.slotOrder, list)
				s.cellCount += int(sizes[list])
			}
		}
	}
	catalog.Roots.Grow(4 * len(sizes))
	catalog.Sizes.Grow(4 * len(sizes))
	for list, size := range sizes {
		catalog.Roots.Append(roots[list])
		catalog.Sizes.Append(size)
	}
	s.CellPages = uint32(compression.Pad(int64((s.cellCount + wire.CellsPerPage - 1) / wire.CellsPerPage)))
	catalog.PageDigests.Data = make([]byte, sha256.Size*s.CellPages)
}

// findSlotOwner returns the index in slotOrder of the posting list that holds slot.
func (s *Segment) findSlotOwner(slot int) int {
	return sort.Search(len(s.slotOrder), func(i int) bool { return int(s.catalog.Roots.At(int(s.slotOrder[i]))) > slot }) - 1
}

// MakePages returns the pages from first up to end. It records their digests in the
// catalog, so it must have made them all before EncodeCatalog.
func (s *Segment) MakePages(first, end int) [][]byte {
	pages := make([][]byte, 0, end-first)
	cells := make([]byte, max(0, min(end, int(s.CellPages))-first)*wire.PageSize)
	parallel.ForRanges(len(cells)/wire.CellSize, func(start, end int) {
		s.encryptCells(cells[start*wire.CellSize:end*wire.CellSize], first*wire.CellsPerPage+start)
	})
	for n := first; n < end; n++ {
		var page []byte
		switch {
		case n < int(s.CellPages):
			page = cells[(n-first)*wire.PageSize:][:wire.PageSize]
			*(*wire.Digest)(s.catalog.PageDigests.Data[sha256.Size*n:]) = sha256.Sum256(page)
		case n < s.FirstTombstonePage():
			records := s.draft.Added[s.getFirstDigest(n):]
			for _, r := range records[:min(len(records), wire.DigestsPerPage)] {
				d := r.Digests()
				page = append(append(page, d.Content[:]...), d.Text[:]...)
			}
		default:
			for _, id := range s.getTombstones(n) {
				page = binary.BigEndian.AppendUint32(page, uint32(id))
			}
		}
		pages = append(pages, page)
	}
	return pages
}

// ReleasePostings frees the memory that MakePages needs.
func (s *Segment) ReleasePostings() { s.postings, s.tokens, s.earlierRoots = nil, nil, nil }

// getFirstDigest returns the index in draft.Added of the first document on a page of digests.
func (s *Segment) getFirstDigest(page int) int {
	return (page - int(s.CellPages)) * wire.DigestsPerPage
}

func (s *Segment) getTombstones(page int) []wire.DocID {
	ids := s.draft.Removed[(page-s.FirstTombstonePage())*wire.TombstonesPerPage:]
	return ids[:min(len(ids), wire.TombstonesPerPage)]
}

// A layoutBuffer holds the tree of one posting list, which for a common word is megabytes.
type layoutBuffer struct {
	entries []evbtree.Entry
	nodes   []evbtree.StoredNode
}

var layoutBuffers = sync.Pool{New: func() any { return new(layoutBuffer) }}

// encryptCells fills dst with the cells and the padding from slot first on.
func (s *Segment) encryptCells(dst []byte, first int) {
	var codec evbtree.Codec
	buffer := layoutBuffers.Get().(*layoutBuffer)
	defer layoutBuffers.Put(buffer)
	baseTokens, end := s.base.NewTokenDeriver(), first+len(dst)/wire.CellSize
	if first < s.cellCount {
		for _, list := range s.slotOrder[s.findSlotOwner(first):] {
			root := int(s.catalog.Roots.At(int(list)))
			if root >= end {
				break
			}
			var link *wire.Term
			if earlier := s.earlierRoots[list]; earlier.Slot != format.NoSlot {
				link = new(baseTokens.DeriveTerm(s.getList(int(list)), earlier))
			}
			buffer.entries = s.decodePostings(buffer.entries, int(list))
			buffer.nodes = evbtree.Layout(buffer.nodes, buffer.entries, link)
			for slot := max(root, first); slot < min(root+len(buffer.nodes), end); slot++ {
				n, cell := &buffer.nodes[slot-root], (*wire.Cell)(dst[(slot-first)*wire.CellSize:])
				codec.Seal(cell, &n.Node, s.tokens[list], n.At, wire.Slot(slot), s.keys.Cells)
			}
		}
	}
	if start := max(first, s.cellCount); start < end {
		s.keys.Pad(dst[(start-first)*wire.CellSize:], wire.Slot(start))
	}
}

// FindAffectedDocuments returns the documents whose postings, digests or tombstones differ between
// the expected and the actual bytes of a page.
func (s *Segment) FindAffectedDocuments(page int, expected, actual []byte) (ids []wire.DocID) {
	size := wire.CellSize
	if page >= s.FirstTombstonePage() {
		size = 4
	} else if page >= int(s.CellPages) {
		size = wire.DigestsSize
	}
	for i := range len(expected) / size {
		if len(actual) >= (i+1)*size && bytes.Equal(expected[i*size:][:size], actual[i*size:][:size]) {
			continue
		}
		switch slot := page*wire.CellsPerPage + i; {
		case page >= s.FirstTombstonePage():
			ids = append(ids, s.getTombstones(page)[i])
		case page >= int(s.CellPages):
			ids = append(ids, s.base.End()+wire.DocID(s.getFirstDigest(page)+i))
		case slot < s.cellCount:
			for _, e := range s.decodePostings(nil, int(s.slotOrder[s.findSlotOwner(slot)])) {
				ids = append(ids, e.Doc)
			}
		}
	}
	return ids
}
