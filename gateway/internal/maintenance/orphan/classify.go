// Package orphan determines the provenance of the objects that a store lists and a state does
// not reference, which decides whether they may be deleted or must be salvaged.
package orphan

import (
	"context"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Classifier classifies the orphans of one collection.
type Classifier struct {
	Snapshots *snapshot.Manager
	Ledger    *ledgerclient.Client
	Store     *objectstore.Reader
	Keyring   *keyring.Keyring

	// ReadMigratedManifest returns the records of an unreferenced manifest in an earlier format.
	// It fails verification for any other.
	ReadMigratedManifest func(context.Context, *objectstore.Reader, *keys.Key, objectstore.Object) ([]document.Document, error)
}

// A Set is the orphans of one state, by provenance.
type Set struct {
	Superseded, OwnUploads, Redundant objectstore.Listing

	// The provenance of the others is objectstore.Unknown.
	Documents  objectstore.Listing // that decrypt, and that the state lacks
	Manifests  objectstore.Listing // that record a later change to one of the state's documents, or its lost name
	Unreadable objectstore.Listing // that are incomplete, damaged, or under a key that this home lacks

	readFailure error // of an object that the store lists and does not return
}

// DeletableCount returns how many of the orphans a compaction deletes.
func (set *Set) DeletableCount() int {
	return len(set.Superseded) + len(set.OwnUploads) + len(set.Redundant)
}

// RequireNoDocuments fails if a repair has documents to salvage.
func (set *Set) RequireNoDocuments() error {
	if len(set.Documents)+len(set.Manifests) == 0 {
		return nil
	}
	return errkind.OutOfStep("the store holds documents or changes to them (%d) that this ledger lacks, from before the last recovery or repair; nothing is deleted until a repair has salvaged them", len(set.Documents)+len(set.Manifests))
}

// Classify finds the provenance of each listed object that state does not reference.
//
// Until a collection is recovered, its ledger has seen every update, and an orphan is
// the leftover of one. Afterwards it may belong to an acknowledged update that reached
// the store late, so it is read unless its id or a record accounts for it.
func (c Classifier) Classify(ctx context.Context, state *snapshot.Snapshot, listing objectstore.Listing) (*Set, error) {
	orphans := listing.Minus(state.Objects())
	if len(orphans) == 0 {
		return new(Set), nil
	}
	wasRecovered, err := c.WasRecovered(ctx, state.Head)
	if err != nil {
		return nil, err
	} else if !wasRecovered {
		return &Set{OwnUploads: orphans}, nil
	}
	set, err := c.classifyAfterRecovery(ctx, state, orphans, objectstore.LineageOf(state.Head))
	if err != nil {
		return nil, err
	}
	return set, set.readFailure
}

// ClassifyForRecovery is Classify as it will be once a recovery has
// started from state. An object that the store does not return counts as unreadable.
func (c Classifier) ClassifyForRecovery(ctx context.Context, state *snapshot.Snapshot, listing objectstore.Listing) (*Set, error) {
	return c.classifyAfterRecovery(ctx, state, listing.Minus(state.Objects()), objectstore.Lineage{})
}

// WasRecovered reports whether a recovery or a repair precedes the head.
func (c Classifier) WasRecovered(ctx context.Context, head *wire.Head) (wasRecovered bool, err error) {
	if head.Signed.Base != (wire.HeadRef{}) {
		return true, nil
	}
	// One that precedes an upgrade shows only in the log.
	err = c.Ledger.ReadLog(ctx, head, 0, func(e wire.Entry) { wasRecovered = wasRecovered || e.Kind.IsRecovery() })
	return wasRecovered, err
}

func (c Classifier) classifyAfterRecovery(ctx context.Context, state *snapshot.Snapshot, orphans objectstore.Listing, lineage objectstore.Lineage) (_ *Set, err error) {
	set := new(Set)
	if set.Superseded, err = c.FindSuperseded(ctx, state, orphans); err != nil {
		return nil, err
	}
	orphans = orphans.Subtract(set.Superseded)
	set.OwnUploads = orphans.Filter(lineage.HasUploaded)
	orphans = orphans.Subtract(set.OwnUploads)
	names, err := c.readOrphanedManifests(ctx, state, orphans.Filter(objectstore.Object.IsManifest), set)
	if err == nil {
		err = c.readOrphanedDocuments(ctx, state, orphans.Filter(objectstore.Object.IsDocument), names, set)
	}
	if err != nil {
		return nil, err
	}
	set.Redundant = orphans.Subtract(set.Documents).Subtract(set.Manifests).Subtract(set.Unreadable)
	return set, nil
}

// FindSuperseded returns those of the orphans that state's history is known to have erased
// or replaced: by a record in its manifests, or by a backup's list.
func (c Classifier) FindSuperseded(ctx context.Context, state *snapshot.Snapshot, orphans objectstore.Listing) (objectstore.Listing, error) {
	if len(orphans) == 0 {
		return nil, nil
	}
	recorded, err := c.Store.ReadSupersededByHistory(ctx, state.Head)
	if err != nil {
		return nil, err
	}
	var referenced []objectstore.Object
	for _, segment := range state.View.Segments {
		entries, err := segment.Manifest.ReadEntries(0)
		if err != nil {
			return nil, errkind.Classify(err, "")
		}
		for _, e := range entries {
			referenced = append(referenced, slices.DeleteFunc(objectstore.ObjectsOf(&e.Document), func(o objectstore.Object) bool { return !orphans.Has(o) })...)
		}
	}
	return orphans.Filter(recorded.Plus(referenced).Has), nil
}
