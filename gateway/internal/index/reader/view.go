// Package reader reads the manifests of one head as one index.
//
// A LazyView reads catalog blocks as lookups reach them, so its lookups can fail. Its
// Load returns a View, whose records are in memory and validated, and whose lookups cannot.
package reader

import (
	"cmp"
	"iter"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Segment is a segment of a head, with its manifest and its keys.
type Segment struct {
	wire.Segment
	Manifest *Manifest
	Keys     *keys.Segment
}

// A LazyView is a collection as its segments describe it. It is immutable.
type LazyView struct {
	idSpace
	meanLength    atomic.Pointer[float64]
	incompleteIDs atomic.Pointer[[]wire.DocID]
}

// An idSpace holds what the segments' eager columns say about document ids.
type idSpace struct {
	Segments   []Segment    // oldest first
	Tombstones []wire.DocID // ascending
	Trash      []wire.DocID // the live ids whose documents are in the trash, ascending

	ends []wire.DocID // the id after each segment's last
}

// NewLazyView joins segments, oldest first.
func NewLazyView(segments []Segment) (*LazyView, error) {
	v := &LazyView{idSpace: idSpace{Segments: segments}}
	for _, s := range segments {
		catalog, first := s.Manifest.catalog, v.End()
		if catalog.AddedCount() != int(s.Docs) || catalog.Removed.Len() != int(s.Tombstones) ||
			!catalog.Removed.AreBelow(int(first)) || !catalog.Revised.AreBelow(int(first)) {
			return nil, format.Malformedf("it does not fit segment %v, which adds %d documents from id %d and deletes %d", s.Salt, s.Docs, first, s.Tombstones)
		}
		v.ends = append(v.ends, first+wire.DocID(s.Docs))
		v.Tombstones = append(v.Tombstones, s.Manifest.ListTombstones()...)
		for i := range catalog.Trashed.Len() {
			v.Trash = append(v.Trash, first+wire.DocID(catalog.Trashed.At(i)))
		}
	}
	slices.Sort(v.Tombstones)
	v.Trash = slices.DeleteFunc(v.Trash, func(id wire.DocID) bool { return !v.IsLive(id) })
	return v, nil
}

// Prefix returns the view of the oldest segmentCount segments.
func (v *LazyView) Prefix(segmentCount int) *LazyView {
	if segmentCount == len(v.Segments) {
		return v
	}
	prefix, _ := NewLazyView(v.Segments[:segmentCount:segmentCount]) // they were validated for v
	return prefix
}

// End returns the next id to assign.
func (v *LazyView) End() wire.DocID {
	if len(v.ends) == 0 {
		return 0
	}
	return v.ends[len(v.ends)-1]
}

// Docs returns the number of live documents outside the trash.
func (v *LazyView) Docs() int { return int(v.End()) - len(v.Tombstones) - len(v.Trash) }

// IsLive reports whether id is a document that is not deleted.
func (v *LazyView) IsLive(id wire.DocID) bool {
	_, isDeleted := slices.BinarySearch(v.Tombstones, id)
	return id < v.End() && !isDeleted
}

// InTrash reports whether id is a live document in the trash.
func (v *LazyView) InTrash(id wire.DocID) bool {
	_, isTrashed := slices.BinarySearch(v.Trash, id)
	return isTrashed
}

// IDs yields the live documents in order, those in the trash too.
func (v *LazyView) IDs() iter.Seq[wire.DocID] {
	return func(yield func(wire.DocID) bool) {
		for id := range v.End() {
			if v.IsLive(id) && !yield(id) {
				return
			}
		}
	}
}

// locateOriginal returns the record that added id.
func (v *LazyView) locateOriginal(id wire.DocID) (m *Manifest, record int) {
	i := 0
	for id >= v.ends[i] {
		i++
	}
	m = v.Segments[i].Manifest
	return m, m.catalog.Records.Len() - int(v.ends[i]-id)
}

// locateCurrent returns the current record of id.
func (v *LazyView) locateCurrent(id wire.DocID) (m *Manifest, record int) {
	for i := len(v.Segments) - 1; i > 0 && id < v.ends[i-1]; i-- {
		revised := &v.Segments[i].Manifest.catalog.Revised
		if n, found := sort.Find(revised.Len(), func(n int) int { return cmp.Compare(uint32(id), revised.At(n)) }); found {
			return v.Segments[i].Manifest, n
		}
	}
	return v.locateOriginal(id)
}

// getRecordID returns the id of a record of v.Segments[segment].
func (v *LazyView) getRecordID(segment, record int) wire.DocID {
	s := v.Segments[segment]
	return s.Manifest.getRecordID(v.ends[segment]-wire.DocID(s.Docs), record)
}

// LoadVocabulary reads and validates every vocabulary, which makes lookups in them quicker.
func (v *LazyView) LoadVocabulary() error {
	for _, s := range v.Segments {
		if err := s.Manifest.catalog.LoadVocabulary(); err != nil {
			return err
		}
	}
	return nil
}

// Load reads and validates every record.
func (v *LazyView) Load() (*View, error) {
	for _, s := range v.Segments {
		if err := s.Manifest.catalog.LoadRecords(); err != nil {
			return nil, err
		}
	}
	return &View{LazyView{idSpace: v.idSpace}}, nil
}

// A View is a LazyView whose records are in memory and validated. The zero View is empty.
type View struct{ LazyView }

// NewView joins segments, oldest first, and loads their records.
func NewView(segments []Segment) (*View, error) {
	v, err := NewLazyView(segments)
	if err != nil {
		return nil, err
	}
	return v.Load()
}

// newCursor returns a cursor for records, whose reads cannot fail.
func (v *View) newCursor() *Cursor { return &Cursor{LazyView: &v.LazyView} }

// Document is Cursor.Document.
func (v *View) Document(id wire.DocID) document.Document { return v.newCursor().Document(id) }

// Entry is Cursor.Entry.
func (v *View) Entry(id wire.DocID) Entry { return v.newCursor().Entry(id) }

// Name is Cursor.Name.
func (v *View) Name(id wire.DocID) []byte { return v.newCursor().Name(id) }

// Find is Cursor.Find.
func (v *View) Find(name string) (wire.DocID, bool) { return v.newCursor().Find(name) }

// FollowedDirectories is Cursor.FollowedDirectories.
func (v *View) FollowedDirectories() []document.Followed { return v.newCursor().FollowedDirectories() }
