package orphan

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Decrypted is what an object that no head references holds.
type Decrypted struct {
	objectstore.Label
	*objectstore.Hasher             // of the plaintext
	Digest              wire.Digest // of the ciphertext
	Key                 *keys.Key
}

// IsText reports whether the object is known to be an extracted text, not a file.
func (d *Decrypted) IsText() bool { return d.Present && d.Name == "" }

// Decrypt reads a whole object with whichever of the home's keys decrypts it. With
// a failed verification, it returns the label if a key decrypts that much.
func (c Classifier) Decrypt(ctx context.Context, o objectstore.Object) (d Decrypted, err error) {
	for _, key := range slices.Backward(c.Keyring.All()) {
		d.Hasher = objectstore.NewHasher()
		d.Digest, err = c.Store.Decrypt(ctx, key, o, func(label objectstore.Label, plain io.Reader) error {
			d.Label, d.Key = label, key
			return objectstore.CopyTo(d.Hasher)(label, plain)
		})
		if _, missing := errors.AsType[*objectstore.MissingError](err); missing || d.Key != nil || !errkind.IsVerification(err) {
			break
		}
	}
	return d, err
}

// ReadManifest opens a manifest that no head references, and returns its records.
func (c Classifier) ReadManifest(ctx context.Context, key *keys.Key, o objectstore.Object) (iter.Seq2[wire.DocID, reader.Entry], error) {
	digest, err := c.Store.Decrypt(ctx, key, o, objectstore.CopyTo(io.Discard))
	if err != nil {
		return nil, err
	}
	segment, err := c.Snapshots.OpenSegment(ctx, key, wire.Segment{Salt: o.ID, Manifest: digest})
	if err != nil {
		return nil, err
	}
	if err := segment.Manifest.ReadAll(); err != nil {
		return nil, errkind.Classify(err, "")
	}
	return segment.Manifest.ReadEntries(0)
}

// recordUnreadable records that reading the orphan o failed with readErr. It returns that
// error unless the object is damaged or missing. One that is missing and still listed stops any
// deletion, which would rely on a failed read.
func (c Classifier) recordUnreadable(ctx context.Context, orphans *Set, o objectstore.Object, readErr error) error {
	orphans.Unreadable = orphans.Unreadable.Plus([]objectstore.Object{o})
	if missing, ok := errors.AsType[*objectstore.MissingError](readErr); ok {
		listing, err := c.Store.List(ctx)
		if err == nil && listing.Has(missing.Object) {
			orphans.readFailure = fmt.Errorf("nothing is deleted, since the store lists an object that it does not return: %s", missing.Object.Path())
		}
		return err
	} else if errkind.IsVerification(readErr) {
		return nil
	}
	return readErr
}

// readOrphanedManifests finds the manifests of updates that changed a document of state
// after the last recovery's base, on another ledger, or after state itself. It returns the
// names that the manifests give to objects without labels.
func (c Classifier) readOrphanedManifests(ctx context.Context, state *snapshot.Snapshot, listing objectstore.Listing, orphans *Set) (map[[16]byte]string, error) {
	names := map[[16]byte]string{}
	var ids map[[16]byte]wire.DocID // by content object
	for o := range listing.All() {
		entries, err := c.ReadManifest(ctx, state.Key, o)
		var migrated []document.Document
		if isRejected(err) {
			migrated, err = c.ReadMigratedManifest(ctx, c.Store, state.Key, o)
		}
		if isRejected(err) {
			continue // it is under another key or damaged, so no repair could use it
		} else if err != nil {
			if err := c.recordUnreadable(ctx, orphans, o, err); err != nil {
				return nil, err
			}
			continue
		}
		for _, d := range migrated {
			names[d.Content.ID] = d.Name
			if _, isUnnamed := state.View.Find(FormatFallbackName(d.Content.ID)); isUnnamed {
				orphans.Manifests = orphans.Manifests.Plus([]objectstore.Object{o})
			}
		}
		if entries == nil {
			continue
		}
		for _, e := range entries {
			if !e.Content.Packed {
				names[e.Content.ID] = e.Name
			}
			if !IsLate(state.Head, o, e.LastUpdate()) {
				continue
			}
			if ids == nil {
				ids = map[[16]byte]wire.DocID{}
				for id := range state.View.IDs() {
					ids[state.View.Document(id).Content.ID] = id
				}
			}
			if id, live := ids[e.Content.ID]; live && e.LastUpdate() > new(state.View.Document(id)).LastUpdate() {
				orphans.Manifests = orphans.Manifests.Plus([]objectstore.Object{o})
				break
			}
		}
	}
	return names, nil
}

// isRejected reports whether err says that the store returned an object which fails verification.
func isRejected(err error) bool {
	_, isMissing := errors.AsType[*objectstore.MissingError](err)
	return !isMissing && errkind.IsVerification(err)
}

// FormatFallbackName returns the name under which an object is salvaged if nothing names it.
func FormatFallbackName(id [16]byte) string { return fmt.Sprintf("recovered/%x", id) }

// IsLate reports whether an unreferenced object of the update with this number can be of
// an acknowledged update that head does not include.
func IsLate(head *wire.Head, o objectstore.Object, update uint64) bool {
	base := head.Signed.Base
	return update > head.Seq || base != (wire.HeadRef{}) && update > base.Seq && !objectstore.LineageOf(head).HasUploaded(o)
}

// An orphanedFile is an object that holds a file.
type orphanedFile struct {
	objectstore.Object
	label      objectstore.Label
	name       string // that a manifest gives it, if it has no label
	hash       wire.Digest
	size       int64
	candidates []candidate
}

// mayDuplicate reports whether o's name allows it to be a copy of a version of d.
func (o *orphanedFile) mayDuplicate(d *document.Document) bool {
	if o.label.Present {
		return o.label.Name == d.Name || len(d.Moves) > 0
	}
	return o.name == "" || o.name == d.Name
}

// A candidate is an object of the state that may duplicate an orphan.
type candidate struct {
	objectstore.Object
	isCurrent bool // the current version, outside the trash, of the document that the orphan's label names
}

// readOrphanedDocuments finds the objects that hold a version which state lacks, and those
// that cannot be decrypted.
func (c Classifier) readOrphanedDocuments(ctx context.Context, state *snapshot.Snapshot, listing objectstore.Listing, names map[[16]byte]string, orphans *Set) error {
	objects := listing.Objects()
	var mu sync.Mutex
	var files []*orphanedFile
	err := c.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		d, err := c.Decrypt(ctx, objects[i])
		mu.Lock()
		defer mu.Unlock()
		if err != nil {
			return c.recordUnreadable(ctx, orphans, objects[i], err)
		} else if !d.IsText() {
			files = append(files, &orphanedFile{Object: objects[i], label: d.Label, name: names[objects[i].ID], hash: d.Sum(), size: d.Size})
		}
		return nil
	})
	if err != nil || len(files) == 0 {
		return err
	}
	findCandidates(state, files)
	var lacking []objectstore.Object
	err = c.Store.ForEach(ctx, len(files), func(ctx context.Context, i int) error {
		redundant, err := c.hasIntactDuplicate(ctx, state, files[i])
		mu.Lock()
		defer mu.Unlock()
		if !redundant {
			lacking = append(lacking, files[i].Object)
		}
		return err
	})
	orphans.Documents = orphans.Documents.Plus(lacking)
	return err
}

// findCandidates gives each orphan the versions with its hash. One that neither a label nor a
// manifest names may have any name, or be a text.
func findCandidates(state *snapshot.Snapshot, orphans []*orphanedFile) {
	byHash, unlabelledBySize := map[wire.Digest][]*orphanedFile{}, map[int64][]*orphanedFile{}
	for _, o := range orphans {
		if byHash[o.hash] = append(byHash[o.hash], o); !o.label.Present && o.name == "" {
			unlabelledBySize[o.size] = append(unlabelledBySize[o.size], o)
		}
	}
	for id := range state.View.IDs() {
		d := state.View.Document(id)
		for _, v := range d.Versions() {
			for _, o := range byHash[v.Hash] {
				if o.mayDuplicate(&d) {
					o.candidates = append(o.candidates, candidate{objectstore.Document(d.Name, v.Content), o.label.Name == d.Name && v.Content == d.Content && d.Trashed == 0})
				}
			}
		}
		if d.HasOwnText() {
			for _, o := range unlabelledBySize[d.Text.Size] {
				o.candidates = append(o.candidates, candidate{Object: objectstore.Document(d.Name, d.Text)})
			}
		}
	}
}

// hasIntactDuplicate reports whether salvaging an orphan would add nothing: the state has
// an intact copy of the same upload, or the same bytes as that document's current version.
// Equal bytes under a former name, or in an earlier version, may be a later upload.
func (c Classifier) hasIntactDuplicate(ctx context.Context, state *snapshot.Snapshot, o *orphanedFile) (bool, error) {
	for _, original := range o.candidates {
		var label objectstore.Label
		hash := objectstore.NewHasher()
		err := c.Store.Read(ctx, state.Key, original.Object, func(l objectstore.Label, plain io.Reader) error {
			label = l
			return objectstore.CopyTo(hash)(l, plain)
		})
		sameUpload := !label.Present || !o.label.Present || label.Added.Equal(o.label.Added) && label.Seq == o.label.Seq
		if err == nil && hash.Sum() == o.hash && (sameUpload || original.isCurrent) {
			return true, nil
		} else if err != nil && !errkind.IsVerification(err) {
			return false, err
		}
	}
	return false, nil
}
