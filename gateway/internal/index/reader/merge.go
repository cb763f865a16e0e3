package reader

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
)

// The merge policy. A segment joins the newer ones once it is at most tierRatio
// times their size, and a merge waits until it has tierWidth segments. So sizes
// fall geometrically from the oldest, and most updates merge nothing.
//
// An automatic merge makes no more than a full draft, which bounds its memory.
const (
	tierRatio = 4
	tierWidth = 4
)

// PlanMerge returns the first of the newest segments that are due to be merged.
func (v *LazyView) PlanMerge() (first int, isDue bool) {
	if v.isMostlyDeleted() {
		return 0, true
	}
	var terms, words, records, size int
	for first = len(v.Segments); first > 0; first-- {
		catalog := v.Segments[first-1].Manifest.catalog
		segmentSize := 1 + catalog.TermCount() + catalog.Words.Len()
		if size > 0 && segmentSize > tierRatio*size {
			break
		}
		isHalfFull := 2*terms >= document.MaxDraftTerms || 2*records >= document.MaxDraftRecords
		terms, words, records = terms+catalog.TermCount(), words+catalog.Words.Len(), records+catalog.Records.Len()
		if terms > document.MaxDraftTerms || words > document.MaxDraftWords || records > document.MaxDraftRecords {
			// No older segment will ever join these.
			return first, len(v.Segments)-first >= tierWidth || isHalfFull && len(v.Segments)-first > 1
		}
		size += segmentSize
	}
	return first, len(v.Segments)-first >= tierWidth
}

// isMostlyDeleted reports whether most documents are deleted, and the rest fit a draft.
func (v *LazyView) isMostlyDeleted() bool {
	var terms, words int
	for _, s := range v.Segments {
		terms, words = terms+s.Manifest.catalog.TermCount(), words+s.Manifest.catalog.Words.Len()
	}
	live := v.Docs() + len(v.Trash)
	return len(v.Tombstones) > max(64, live) && live <= document.MaxDraftRecords && terms <= 2*document.MaxDraftTerms && words <= document.MaxWords
}

// Merge returns the draft that has the effect on Prefix(first) of the segments from first
// on. It drops what they deleted, and gives their documents consecutive ids.
func (v *LazyView) Merge(first int) (*document.Draft, error) {
	base, draft := v.Prefix(first), document.NewDraft()
	forwardIndexes := map[*Manifest][]document.TermFrequency{}
	var revised []wire.DocID
	for _, s := range v.Segments[first:] {
		m := s.Manifest
		err := m.catalog.LoadRecords()
		if err == nil {
			forwardIndexes[m], err = m.readTerms(0, m.catalog.TermCount())
		}
		if err != nil {
			return nil, err
		}
		for i := range m.catalog.Revised.Len() {
			revised = append(revised, wire.DocID(m.catalog.Revised.At(i)))
		}
	}
	c, mapper := Cursor{LazyView: v}, NewWordMapper(draft.Words)
	readRecord := func(id wire.DocID) document.Record {
		e := c.Entry(id)
		return document.Record{Document: e.Document, Terms: mapper.MapTerms(e, forwardIndexes[e.manifest][e.start:e.end:e.end])}
	}
	slices.Sort(revised)
	for _, id := range slices.Compact(revised) {
		if id < base.End() && v.IsLive(id) {
			draft.Revised = append(draft.Revised, document.Revision{ID: id, Record: readRecord(id)})
		}
	}
	draft.Added = make([]*document.Record, 0, v.End()-base.End())
	for id := base.End(); id < v.End(); id++ {
		if v.IsLive(id) {
			draft.Added = append(draft.Added, new(readRecord(id)))
		}
	}
	for _, id := range v.Tombstones {
		if base.IsLive(id) {
			draft.Removed = append(draft.Removed, id)
		}
	}
	return draft, c.Err()
}
