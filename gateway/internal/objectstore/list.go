package objectstore

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"iter"
	"path"
	"slices"
	"strings"
)

// A Listing is the document, catalog and forward index objects that a store holds, in
// order. Its objects name no document, and are not authenticated.
type Listing []listingEntry

// listingEntry is an object's name in few bytes, since a listing may have millions.
type listingEntry struct {
	id   [16]byte
	kind uint8 // twice its directory's index in listedDirs, plus one if it is encoded
}

var listedDirs = []string{documentsDir, manifestsDir, forwardIndexDir}

func (o Object) toEntry() listingEntry {
	l := listingEntry{o.ID, 2 * uint8(slices.Index(listedDirs, o.dir))}
	if o.isEncoded {
		l.kind++
	}
	return l
}

func (l listingEntry) toObject() Object {
	return Object{ID: l.id, dir: listedDirs[l.kind/2], isEncoded: l.kind%2 == 1}
}

func (l listingEntry) compare(other listingEntry) int {
	return cmp.Or(bytes.Compare(l.id[:], other.id[:]), cmp.Compare(l.kind, other.kind))
}

// NewListing returns the listing of some objects.
func NewListing(objects iter.Seq[Object]) (l Listing) {
	for o := range objects {
		l = append(l, o.toEntry())
	}
	return l.sortAndCompact()
}

// List returns what the store holds. Names of any other form are ignored.
func (r *Reader) List(ctx context.Context) (Listing, error) {
	names, err := r.store.List(ctx, r.directory)
	all := make(Listing, 0, len(names))
	for _, name := range names {
		if o, ok := r.parseName(name); ok {
			all = append(all, o.toEntry())
		}
	}
	return all.sortAndCompact(), err
}

func (r *Reader) parseName(name string) (_ Object, ok bool) {
	name = strings.TrimPrefix(name, r.directory+"/")
	dir, rest, _ := strings.Cut(name, "/")
	id, err := hex.DecodeString(path.Base(rest))
	if err != nil || len(id) != 16 || !slices.Contains(listedDirs, dir) {
		return Object{}, false
	}
	o := Object{ID: [16]byte(id), dir: dir, isEncoded: dir == documentsDir && strings.Contains(rest, "/")}
	return o, o.Path() == name
}

// A sizeLister is a store whose listing gives each object's size.
type sizeLister interface {
	ListSizes(ctx context.Context, dir string, visit func(name string, size int64)) error
}

// ListSizes returns the stored size of each object by its id, or nil if the store's
// listing has no sizes.
func (r *Reader) ListSizes(ctx context.Context) (map[[16]byte]int64, error) {
	lister, ok := r.store.(sizeLister)
	if !ok {
		return nil, nil
	}
	sizes := map[[16]byte]int64{}
	return sizes, lister.ListSizes(ctx, r.directory, func(name string, size int64) {
		if o, ok := r.parseName(name); ok {
			sizes[o.ID] = size
		}
	})
}

func (l Listing) sortAndCompact() Listing {
	slices.SortFunc(l, listingEntry.compare)
	return slices.Compact(l)
}

// All yields the listed objects.
func (l Listing) All() iter.Seq[Object] {
	return func(yield func(Object) bool) {
		for _, name := range l {
			if !yield(name.toObject()) {
				return
			}
		}
	}
}

// Has reports whether the listing has an object of that name.
func (l Listing) Has(o Object) bool { return l.hasEntry(o.toEntry()) }

func (l Listing) hasEntry(entry listingEntry) bool {
	_, ok := slices.BinarySearchFunc(l, entry, listingEntry.compare)
	return ok
}

// Plus returns the listing with more objects.
func (l Listing) Plus(objects []Object) Listing { return l.Union(NewListing(slices.Values(objects))) }

// Union returns the listing with the objects of another.
func (l Listing) Union(other Listing) Listing { return slices.Concat(l, other).sortAndCompact() }

// Minus returns the listing without some objects.
func (l Listing) Minus(objects iter.Seq[Object]) Listing { return l.Subtract(NewListing(objects)) }

// Subtract returns the listing without the objects of another.
func (l Listing) Subtract(other Listing) Listing {
	return slices.DeleteFunc(slices.Clone(l), other.hasEntry)
}

// Filter returns the listing of the objects for which keep is true.
func (l Listing) Filter(keep func(Object) bool) Listing {
	return slices.DeleteFunc(slices.Clone(l), func(name listingEntry) bool { return !keep(name.toObject()) })
}

// Objects returns the listed objects, in order.
func (l Listing) Objects() []Object { return slices.AppendSeq(make([]Object, 0, len(l)), l.All()) }

// RequireAll fails with a *MissingError unless the store has each of the objects.
func (r *Reader) RequireAll(ctx context.Context, objects []Object) error {
	const maxSingleRequests = 64 // more objects are looked up in a listing
	if len(objects) <= maxSingleRequests {
		return r.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
			body, err := r.openObject(ctx, objects[i])
			if err != nil {
				return err
			}
			return body.Close()
		})
	}
	listed, err := r.List(ctx)
	if i := slices.IndexFunc(objects, func(o Object) bool { return !listed.Has(o) }); err == nil && i >= 0 {
		return objects[i].Missing()
	}
	return err
}
