package contract

import (
	"encoding/binary"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

type pageID struct {
	salt   wire.Salt
	number int
}

// A pageReader reads the pages of one head, in batches and each once.
type pageReader struct {
	*collection
	searched *wire.Head
	pages    map[pageID][]byte
	pending  []pageID
}

// newPageReader parses a call's trapdoor. The caller then names the pages to prefetch, and
// calls authorizeSearch.
func newPageReader(ctx txContext, name string) (*pageReader, *wire.Trapdoor, error) {
	c, err := newCollectionView(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	t, err := parseTransient(ctx, wire.KeyTrapdoor, wire.ParseTrapdoor)
	if err != nil {
		return nil, nil, err
	}
	return &pageReader{collection: c, searched: t.Head, pages: map[pageID][]byte{}}, t, nil
}

// prefetchCells adds the pages of addresses to the first batch, up to wire.MaxPrefetch pages.
// It ignores an address outside the index.
func (s *pageReader) prefetchCells(addresses ...wire.CellAddress) {
	for _, p := range addresses {
		if len(s.pages) < wire.MaxPrefetch && s.hasCell(p) {
			s.requestPage(s.pageOf(p))
		}
	}
}

// prefetchDigests is prefetchCells for the pages with the digests of fetched.
func (s *pageReader) prefetchDigests(fetched []wire.Fetched) {
	for _, f := range fetched {
		if page, _, ok := s.locateDigests(f.Doc); ok && len(s.pages) < wire.MaxPrefetch {
			s.requestPage(page)
		}
	}
}

// authorizeSearch checks the caller's role and the trapdoor's head, and reads the prefetched
// pages in the same round trip.
func (s *pageReader) authorizeSearch() error {
	for _, seg := range s.searched.Segments {
		for n := seg.FirstTombstonePage(); n < seg.Pages() && len(s.pages) < wire.MaxPrefetch; n++ {
			s.requestPage(pageID{seg.Salt, n})
		}
	}
	values, err := s.loadAndAuthorize(wire.Reader, s.listPendingKeys()...)
	if err != nil {
		return err
	}
	s.storePending(values)
	if s.head.Private() {
		return wire.Errorf(wire.Denied, "collection %s is private, and takes no token", s.name)
	}
	return s.validateHead(s.searched)
}

// requestPage adds the page id to the next batch, unless it was already requested.
func (s *pageReader) requestPage(id pageID) {
	if _, known := s.pages[id]; !known {
		s.pages[id], s.pending = nil, append(s.pending, id)
	}
}

func (s *pageReader) listPendingKeys() []string {
	keys := make([]string, len(s.pending))
	for i, id := range s.pending {
		keys[i] = s.formatSegmentKey("page", id.salt, id.number)
	}
	return keys
}

// fetchPending reads the requested pages in one batch.
func (s *pageReader) fetchPending() {
	if len(s.pending) > 0 {
		s.storePending(s.getValues(s.listPendingKeys()...))
	}
}

func (s *pageReader) storePending(values [][]byte) {
	for i, value := range values {
		s.pages[s.pending[i]] = value
	}
	s.pending = s.pending[:0]
}

// readItem returns the nth item of a fetched page.
func (s *pageReader) readItem(id pageID, n, size int) ([]byte, error) {
	if page := s.pages[id]; len(page) >= (n+1)*size {
		return page[n*size:][:size], nil
	}
	return nil, s.newMissingPageError(s.searched, id)
}

// newMissingPageError is the error for a page that a searched head needs, and the state lacks.
func (c *collection) newMissingPageError(searched *wire.Head, id pageID) error {
	if !c.head.HasSegment(id.salt) {
		return c.newStaleError(searched.Seq)
	}
	return wire.Errorf(wire.Invalid, "page %d of segment %v is missing from the ledger, or cut short", id.number, id.salt)
}

func (s *pageReader) pageOf(p wire.CellAddress) pageID {
	return pageID{s.searched.Segments[p.Segment].Salt, int(p.Slot / wire.CellsPerPage)}
}

func (s *pageReader) hasCell(p wire.CellAddress) bool {
	segments := s.searched.Segments
	return int(p.Segment) < len(segments) && uint32(p.Slot/wire.CellsPerPage) < segments[p.Segment].CellPages
}

// Cells implements evbtree.Source.
func (s *pageReader) Cells(proof []wire.ProofCell, steps []evbtree.Step) ([]wire.ProofCell, error) {
	for i := range steps {
		p := steps[i].CellAddress
		if !s.hasCell(p) {
			return nil, wire.Errorf(wire.Invalid, "%v lies outside the index", &steps[i])
		}
		s.requestPage(s.pageOf(p))
	}
	s.fetchPending()
	for i := range steps {
		p := steps[i].CellAddress
		cell, err := s.readItem(s.pageOf(p), int(p.Slot%wire.CellsPerPage), wire.CellSize)
		if err != nil {
			return nil, err
		}
		proof = append(proof, wire.ProofCell{CellAddress: p, Cell: wire.Cell(cell)})
	}
	return proof, nil
}

// readTombstones returns every deleted id, ascending.
func (s *pageReader) readTombstones() (ids []wire.DocID, err error) {
	for _, seg := range s.searched.Segments {
		for n := seg.FirstTombstonePage(); n < seg.Pages(); n++ {
			s.requestPage(pageID{seg.Salt, n})
		}
	}
	s.fetchPending()
	for _, seg := range s.searched.Segments {
		for i := range int(seg.Tombstones) {
			b, err := s.readItem(pageID{seg.Salt, seg.FirstTombstonePage() + i/wire.TombstonesPerPage}, i%wire.TombstonesPerPage, 4)
			if err != nil {
				return nil, err
			}
			ids = append(ids, wire.DocID(binary.BigEndian.Uint32(b)))
		}
	}
	slices.Sort(ids)
	return ids, nil
}

// locateDigests returns the page with the digests of the document id, and their index in it.
func (s *pageReader) locateDigests(id wire.DocID) (page pageID, item int, ok bool) {
	seg, offset, ok := s.searched.Locate(id)
	return pageID{seg.Salt, int(seg.CellPages) + offset/wire.DigestsPerPage}, offset % wire.DigestsPerPage, ok
}

// readDigests returns the stored digests of documents.
func (s *pageReader) readDigests(ids []wire.DocID) ([]wire.Digests, error) {
	pages, items := make([]pageID, len(ids)), make([]int, len(ids))
	for i, id := range ids {
		var ok bool
		if pages[i], items[i], ok = s.locateDigests(id); !ok {
			return nil, wire.Errorf(wire.Invalid, "the ledger has no document %d", id)
		}
		s.requestPage(pages[i])
	}
	s.fetchPending()
	digests := make([]wire.Digests, len(ids))
	for i := range ids {
		b, err := s.readItem(pages[i], items[i], wire.DigestsSize)
		if err != nil {
			return nil, err
		}
		digests[i] = wire.Digests{Content: wire.Digest(b), Text: wire.Digest(b[len(b)/2:])}
	}
	return digests, nil
}
