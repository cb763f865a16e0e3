// Package snapshot holds the collection at one verified head, and follows the ledger
// from one head to the next. It writes only to the local repository.
package snapshot

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A Lazy is the collection at one authenticated head. It reads its catalogs on demand, so
// its lookups can fail. Searches and additions use it, since they need few records.
type Lazy struct {
	Head *wire.Head
	Key  *keys.Key
	View *reader.LazyView

	loaded       atomic.Pointer[Snapshot]
	nameVariants atomic.Pointer[map[string][]string] // see indexNameVariants
	prefetch     sync.Once
}

// A Snapshot is a Lazy with every record in memory and validated, so that its record lookups
// cannot fail. It is immutable.
type Snapshot struct {
	*lazy
	View *reader.View
}

type lazy = Lazy // leaves the name Lazy to the method

// New returns the snapshot at head. view is nil if the head's manifests could not be read.
func New(head *wire.Head, key *keys.Key, view *reader.View) *Snapshot {
	s := &Snapshot{&Lazy{Head: head, Key: key}, view}
	if s.loaded.Store(s); view != nil {
		s.lazy.View = &view.LazyView
	}
	return s
}

// Load reads and validates every record, unless it has already.
func (l *Lazy) Load() (*Snapshot, error) {
	if l.loaded.Load() == nil {
		view, err := l.View.Load()
		if err != nil {
			return nil, errkind.Classify(err, "")
		}
		l.loaded.CompareAndSwap(nil, &Snapshot{l, view})
	}
	return l.loaded.Load(), nil
}

// Lazy returns s for code that accepts either type.
func (s *Snapshot) Lazy() *Lazy { return s.lazy }

// Ref returns the sequence number and digest of the head.
func (l *Lazy) Ref() wire.HeadRef { return l.Head.Ref() }

// Generation returns the generation of the snapshot's objects.
func (l *Lazy) Generation() uint32 { return l.Head.Generation }

// GetVersion returns the version of d with this number, counting from 1.
func GetVersion(d *document.Document, number int) (document.Version, error) {
	if all := d.Versions(); number >= 1 && number <= len(all) {
		return all[number-1], nil
	}
	return document.Version{}, errkind.Errorf(errkind.ErrNotFound, "%q has no version %d: its versions are 1 to %d", d.Name, number, len(d.Earlier)+1)
}

// FindByName returns the live document with exactly this name, which may be in the trash, or nil.
func (l *Lazy) FindByName(name string) (id wire.DocID, d *document.Document, err error) {
	id, found, err := l.View.FindDocument(name)
	if err != nil || !found {
		return 0, nil, errkind.Classify(err, "")
	}
	record, err := l.View.ReadDocument(id)
	if err != nil {
		return 0, nil, errkind.Classify(err, "")
	}
	return id, &record, nil
}

// References reports whether the snapshot needs o. If o is a document's object, only the
// document that it names counts.
func (l *Lazy) References(o objectstore.Object) (bool, error) {
	hasID := func(own document.Object) bool { return own.ID == o.ID }
	if o.IsManifest() {
		return l.Head.HasSegment(o.ID), nil
	} else if !o.IsDocument() {
		return slices.ContainsFunc(l.View.Segments, func(s reader.Segment) bool { return slices.ContainsFunc(s.Manifest.ListForwardObjects(), hasID) }), nil
	}
	_, d, err := l.FindByName(o.Document)
	return d != nil && slices.ContainsFunc(d.Objects(), hasID), err
}

// HasObject is Lazy.References.
func (s *Snapshot) HasObject(o objectstore.Object) bool {
	isReferenced, _ := s.References(o) // the records are loaded
	return isReferenced
}

// Objects yields every object that the snapshot needs.
func (s *Snapshot) Objects() iter.Seq[objectstore.Object] {
	return func(yield func(objectstore.Object) bool) {
		for _, segment := range s.View.Segments {
			for _, o := range objectstore.ObjectsOfSegment(segment) {
				if !yield(o) {
					return
				}
			}
		}
		for id := range s.View.IDs() {
			for _, o := range objectstore.ObjectsOf(new(s.View.Document(id))) {
				if !yield(o) {
					return
				}
			}
		}
	}
}

// ListObjects reads every record, and returns every object that the snapshot needs.
func (l *Lazy) ListObjects() (objectstore.Listing, error) {
	s, err := l.Load()
	if err != nil {
		return nil, err
	}
	return objectstore.NewListing(s.Objects()), nil
}
