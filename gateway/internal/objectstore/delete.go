package objectstore

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A Store also deletes objects.
type Store struct {
	Uploader
	Report report.Reporter
}

// A Snapshot is the collection at one head.
type Snapshot interface {
	Ref() wire.HeadRef
	Generation() uint32
	References(Object) (bool, error) // for a document's object, by the document's name
	ListObjects() (Listing, error)
}

// A Provenance is what is known of the origin of an object that may be garbage.
type Provenance uint8

// The provenances.
const (
	// Unknown is an object that arrived around a recovery, and that either holds a
	// document which the state lacks or could not be decrypted.
	Unknown Provenance = iota
	// NeverOffered is an upload of this process that no head outside it references.
	NeverOffered
	// Superseded is an object that an earlier head of this history referenced, or a
	// failed attempt of this process whose sequence number another head has taken.
	Superseded
	// OwnUpload is an object that some writer uploaded for this ledger.
	OwnUpload
	// Redundant is an object that holds no document, or a version of which the state has
	// a copy that was just read and verified.
	Redundant
)

// Evidence is what a deletion relies on.
type Evidence struct {
	Durable  Durable // the store's copy of Snapshot's head
	Snapshot Snapshot
	Retained Listing // referenced by the earlier states that a backup retains

	// UploadedAt is a head of the newest generation that the objects can have been
	// uploaded for. Only OwnUpload and Redundant objects need it.
	UploadedAt *wire.Head
}

// mayDelete is the deletion rule of docs/design.md. Every deletion from a store or a
// backup passes through it. referenced says whether e.Snapshot or a retained state needs
// the object.
func mayDelete(e Evidence, provenance Provenance, referenced bool) bool {
	switch {
	case provenance == NeverOffered:
		return true
	case provenance == Unknown, referenced, !e.isDurable():
		return false
	case provenance == Superseded:
		return true
	}
	// Until its generation ends, the writer of an unreferenced object can still commit it.
	return e.UploadedAt != nil && e.UploadedAt.Generation != e.Snapshot.Generation()
}

func (e Evidence) isDurable() bool {
	return e.Durable.copy.Name != "" && (e.Snapshot == nil || e.Snapshot.Ref() == e.Durable.copy.HeadRef)
}

// deleteIfAllowed deletes those of count candidates that mayDelete allows.
func (s *Store) deleteIfAllowed(ctx context.Context, e Evidence, provenance Provenance, count int, describe func(index int) (name string, referenced bool)) error {
	var documentCount, indexCount atomic.Int64 // of the objects whose versions remain
	err := s.ForEach(ctx, count, func(ctx context.Context, index int) error {
		name, referenced := describe(index)
		if !mayDelete(e, provenance, referenced) {
			return nil
		}
		if err := s.store.Delete(ctx, name); !errors.Is(err, store.ErrVersionsRemain) {
			return err
		}
		// Ordinary updates delete heads and merged index objects, which causes no notice. An
		// update that ends a generation is meant to erase names and words from the index.
		if o, ok := s.parseName(name); ok && o.IsDocument() {
			documentCount.Add(1)
		} else if ok && e.UploadedAt != nil {
			indexCount.Add(1)
		}
		return nil
	})
	if n := documentCount.Load(); n > 0 {
		s.Report.Notice("the bucket keeps noncurrent versions of deleted documents (%d), which the key still decrypts; compact deletes them once its permissions and object locks allow", n)
	}
	if n := indexCount.Load(); n > 0 {
		s.Report.Notice("the bucket keeps noncurrent versions of deleted index objects (%d), which may hold the names and words of erased documents; compact deletes them once its permissions and object locks allow", n)
	}
	return err
}

var errNotDurable = errors.New("nothing is deleted before the store has a durable copy of the head")

// Delete deletes those of the objects that the evidence allows.
func (s *Store) Delete(ctx context.Context, e Evidence, provenance Provenance, objects []Object) error {
	if !e.isDurable() {
		return errNotDurable
	}
	// An object from a listing has no document name to look up.
	listReferenced := sync.OnceValues(func() (Listing, error) { return e.Snapshot.ListObjects() })
	return s.deleteIfAllowed(ctx, e, provenance, len(objects), func(index int) (string, bool) {
		o := objects[index]
		if !o.IsDocument() || o.Document != "" {
			isReferenced, err := e.Snapshot.References(o)
			return s.getName(o), err != nil || e.Retained.Has(o) || isReferenced
		}
		referenced, err := listReferenced()
		return s.getName(o), err != nil || e.Retained.Has(o) || referenced.Has(o)
	})
}

// Withdraw deletes objects that this process has uploaded, and that no head which it
// has offered to the ledger references.
func (s *Store) Withdraw(ctx context.Context, objects []Object) error {
	return s.deleteNames(ctx, Durable{}, NeverOffered, s.getNames(objects)...)
}

// deleteNames deletes objects that no state references, except the durable head's copy.
func (s *Store) deleteNames(ctx context.Context, d Durable, provenance Provenance, names ...string) error {
	return s.deleteIfAllowed(ctx, Evidence{Durable: d}, provenance, len(names), func(index int) (string, bool) {
		return names[index], names[index] == d.copy.Name
	})
}

// DeleteHeads deletes copies of heads that a durable one has replaced.
func (s *Store) DeleteHeads(ctx context.Context, d Durable, copies []HeadCopy) error {
	names := make([]string, len(copies))
	for i, c := range copies {
		names[i] = c.Name
	}
	return s.deleteNames(ctx, d, Superseded, names...)
}

// SupersedeHeads is DeleteHeads for copies that must not come back after a power failure.
func (s *Store) SupersedeHeads(ctx context.Context, d Durable, copies []HeadCopy) error {
	if err := s.DeleteHeads(ctx, d, copies); err != nil {
		return err
	}
	return s.store.Sync(ctx, d.copy.Name) // and with it, its directory
}

// WithdrawHead deletes the copy that this process has just put, before any deletion
// has relied on it.
func (s *Store) WithdrawHead(ctx context.Context, d Durable) error {
	if err := s.deleteNames(ctx, Durable{}, NeverOffered, d.copy.Name); err != nil {
		return err
	}
	return s.store.Sync(ctx, d.copy.Name) // which syncs its directory
}

// MarkFinished deletes the marker of an unfinished backup that is now complete.
func (s *Store) MarkFinished(ctx context.Context, d Durable) error {
	return s.deleteNames(ctx, d, Superseded, s.getUnfinishedMarkerName())
}

// DeleteSupersededLists deletes the lists of superseded objects of the heads that isObsolete selects.
func (s *Store) DeleteSupersededLists(ctx context.Context, d Durable, isObsolete func(wire.HeadRef) bool) error {
	lists, err := s.listSupersededLists(ctx)
	for _, list := range lists {
		if err == nil && isObsolete(list.HeadRef) {
			err = s.deleteNames(ctx, d, Superseded, list.name)
		}
	}
	return err
}

// Probe finds out whether the store can be written, and whether any of the others
// is the same store under another name. It leaves nothing behind.
func (s *Store) Probe(ctx context.Context, others ...*Reader) (same bool, err error) {
	o := Object{dir: probesDir, ID: NewID()}
	if err := s.store.Put(ctx, s.getName(o), strings.NewReader("probe"), int64(len("probe"))); err != nil {
		return false, err
	}
	for _, other := range others {
		if failed := other.RequireAll(ctx, []Object{o}); !errkind.IsVerification(failed) {
			same, err = same || failed == nil, cmp.Or(err, failed)
		}
	}
	return same, cmp.Or(err, s.Withdraw(ctx, []Object{o}))
}
