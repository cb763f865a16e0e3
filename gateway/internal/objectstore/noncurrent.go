package objectstore

import (
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// ErrVersionsRemain means that a bucket refuses to list or delete noncurrent versions.
var ErrVersionsRemain = store.ErrVersionsRemain

// A versionLister is a store that may keep noncurrent versions of its objects.
type versionLister interface {
	ListNoncurrentVersions(ctx context.Context, dir string, visit func(name string, count int, isDeleted bool)) error
}

// DeletedObjects are the deleted objects of which a bucket keeps noncurrent versions.
type DeletedObjects struct {
	Objects    Listing
	otherNames []string
}

// ListDeletedObjects returns those objects, and the number of their versions.
func (r *Reader) ListDeletedObjects(ctx context.Context) (deleted DeletedObjects, versionCount int, err error) {
	lister, ok := r.store.(versionLister)
	if !ok {
		return deleted, 0, nil
	}
	err = lister.ListNoncurrentVersions(ctx, r.directory, func(name string, count int, isDeleted bool) {
		if !isDeleted {
			return
		}
		versionCount += count
		if o, ok := r.parseName(name); ok {
			deleted.Objects = append(deleted.Objects, o.toEntry())
		} else {
			deleted.otherNames = append(deleted.otherNames, name)
		}
	})
	deleted.Objects = deleted.Objects.sortAndCompact()
	return deleted, versionCount, err
}

// DeleteNoncurrentVersions repeats the deletions that left versions in a bucket. Each document
// in deleted must be superseded or an own upload. It keeps the versions of an object that
// e references, since they may be its only copy.
func (s *Store) DeleteNoncurrentVersions(ctx context.Context, e Evidence, deleted DeletedObjects) error {
	names := append(s.getNames(deleted.Objects.Objects()), deleted.otherNames...)
	if len(names) == 0 {
		return nil
	}
	referenced, err := e.Snapshot.ListObjects()
	if err != nil {
		return err
	}
	return s.deleteIfAllowed(ctx, e, OwnUpload, len(names), func(index int) (string, bool) {
		o, ok := s.parseName(names[index])
		return names[index], names[index] == e.Durable.copy.Name || ok && (referenced.Has(o) || e.Retained.Has(o))
	})
}
