// Package compact rewrites a collection's whole index in a new generation, and deletes the
// objects that earlier generations left unreferenced. A rekey and an upgrade end the same way.
package compact

import (
	"context"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Compactor compacts one collection.
type Compactor struct {
	Snapshots  *snapshot.Manager
	Orphans    orphan.Classifier
	Writer     *commit.Writer
	Ledger     *ledgerclient.Client
	Store      *objectstore.Store
	Ingester   *ingest.Ingester
	Repository localstate.Repository
	Keyring    *keyring.Keyring
	Report     report.Reporter
}

// A Plan says what a rewrite of the collection does to the store.
type Plan struct {
	Rewritten int // documents that are re-encrypted
	Objects   int // that are deleted
	Orphans   int // those of Objects that no state references
}

// PlanCompact returns what Compact would do.
func (c *Compactor) PlanCompact(ctx context.Context) (*Plan, error) {
	state, err := c.Writer.Begin(ctx, wire.Writer, "compacting")
	if err == nil {
		err = c.Writer.RequireKeyFor(wire.KindCompact, state.Key)
	}
	if err != nil {
		return nil, err
	}
	inventory, err := c.TakeInventory(ctx, state)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Objects: inventory.DeletableCount(), Orphans: inventory.DeletableCount()}
	for _, segment := range inventory.State.View.Segments {
		plan.Objects += len(objectstore.ObjectsOfSegment(segment))
	}
	return plan, nil
}

// Compact merges the segments into as few as possible, and deletes what interrupted
// updates left.
func (c *Compactor) Compact(ctx context.Context) error {
	state, err := c.Writer.Begin(ctx, wire.Writer, "compacting")
	if err != nil {
		return err
	}
	inventory, err := c.TakeInventory(ctx, state)
	if err == nil && slices.ContainsFunc(inventory.OwnUploads.Objects(), objectstore.Object.IsDocument) {
		// The new index may need their space, so an empty update ends their generation first.
		_, err = c.CommitGeneration(ctx, inventory, func(*snapshot.Snapshot) (*commit.Change, error) {
			return &commit.Change{Change: wire.Change{Kind: wire.KindCompact}}, nil
		})
		if err == nil {
			inventory, err = c.TakeInventory(ctx, state)
		}
	}
	if err != nil {
		return err
	}
	result, err := c.CommitGeneration(ctx, inventory, func(state *snapshot.Snapshot) (*commit.Change, error) {
		return c.PlanReindex(ctx, state, wire.KindCompact, objectstore.Target{Key: state.Key}, func(*document.Document) {}), nil
	})
	if err != nil {
		return err
	}
	return c.FinishRewrite(ctx, result)
}

// PlanReindex returns the change that replaces every segment of state with new ones under
// target's key. It passes each document to edit first.
func (c *Compactor) PlanReindex(ctx context.Context, state *snapshot.Snapshot, kind wire.Kind, target objectstore.Target, edit func(*document.Document)) *commit.Change {
	ids := slices.Collect(state.View.IDs())
	return &commit.Change{
		Change: wire.Change{Kind: kind}, Replace: len(state.View.Segments), Key: target.Key,
		Drafts: c.Ingester.PackDrafts(ctx, target, len(ids), func(_ context.Context, i int) (reader.Entry, error) {
			entry := state.View.Entry(ids[i])
			edit(&entry.Document)
			return entry, nil
		}),
	}
}

// CommitGeneration commits a change that starts a new generation, and deletes the objects
// of inventory that the result does not reference.
func (c *Compactor) CommitGeneration(ctx context.Context, inventory *Inventory, plan commit.Planner) (*commit.Result, error) {
	erased, err := c.listErasedObjects(ctx, inventory.State) // while its records of erased documents exist
	if err != nil {
		return nil, err
	}
	result, err := c.Writer.Write(ctx, inventory.State, plan)
	if err != nil {
		return nil, err
	}
	if err := c.DeleteGarbage(ctx, result, inventory.State.Head, inventory.Referenced, inventory.Set); err != nil {
		return nil, err
	}
	evidence := result.Evidence()
	evidence.UploadedAt = inventory.State.Head
	return result, c.Store.DeleteNoncurrentVersions(ctx, evidence, erased)
}

// FinishRewrite records that the store holds nothing under an earlier key, and deletes the
// replaced segments' pages from the ledger. Call it after DeleteGarbage.
func (c *Compactor) FinishRewrite(ctx context.Context, result *commit.Result) error {
	if err := c.Keyring.FinishRekey(ctx, result.Head.Key); err != nil {
		return err
	}
	return c.Ledger.Sweep(ctx, result.Replaced)
}
