package compact

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An Inventory is a classified listing of the store, and a state that was read after it.
type Inventory struct {
	*orphan.Set
	State      *snapshot.Snapshot
	Referenced objectstore.Listing // by State
}

// TakeInventory lists the store, and fails if it holds documents that a repair must salvage.
func (c *Compactor) TakeInventory(ctx context.Context, state *snapshot.Snapshot) (*Inventory, error) {
	listing, err := c.Store.List(ctx)
	if err != nil {
		return nil, err
	}
	if state, err = c.Snapshots.Refresh(ctx, state.Head.Seq); err != nil {
		return nil, err
	}
	orphans, err := c.Orphans.Classify(ctx, state, listing)
	if err != nil {
		return nil, err
	}
	for _, unreferenced := range []objectstore.Listing{orphans.Superseded, orphans.OwnUploads, orphans.Redundant, orphans.Unreadable} {
		listing = listing.Subtract(unreferenced)
	}
	return &Inventory{orphans, state, listing}, orphans.RequireNoDocuments()
}

// listErasedObjects returns the deleted objects whose noncurrent versions may be deleted once
// the generation of state has ended. After a recovery, a document that no record accounts for may
// have been deleted by another program, and a noncurrent version may be its only copy. While there
// is such a document, the index objects that no record accounts for stay too: they have its tags,
// and in format 1 its name.
func (c *Compactor) listErasedObjects(ctx context.Context, state *snapshot.Snapshot) (objectstore.DeletedObjects, error) {
	deleted, _, err := c.Store.ListDeletedObjects(ctx)
	if errors.Is(err, objectstore.ErrVersionsRemain) {
		c.Report.Notice("erased documents may be recoverable: %v", err)
		return objectstore.DeletedObjects{}, nil
	} else if err != nil || !slices.ContainsFunc(deleted.Objects.Objects(), objectstore.Object.IsDocument) {
		return deleted, err
	}
	if wasRecovered, err := c.Orphans.WasRecovered(ctx, state.Head); err != nil || !wasRecovered {
		return deleted, err
	}
	superseded, err := c.Orphans.FindSuperseded(ctx, state, deleted.Objects)
	if err != nil {
		return deleted, err
	}
	erased := superseded.Union(deleted.Objects.Filter(objectstore.LineageOf(state.Head).HasUploaded))
	if count := len(deleted.Objects.Subtract(erased).Filter(objectstore.Object.IsDocument)); count > 0 {
		c.Report.Notice("the bucket keeps noncurrent versions of deleted documents that no record shows to be erased (%d), which the key that they were stored under still decrypts; restore them and run repair, or delete them yourself", count)
		deleted.Objects = erased
	}
	return deleted, nil
}

// DeleteGarbage deletes the deletable orphans, and those of the formerly referenced objects
// that result does not reference.
//
// They were all listed in the generation of listedAt, before result was committed. Whoever
// wrote one began in a generation that has ended, and so cannot commit it any more.
func (c *Compactor) DeleteGarbage(ctx context.Context, result *commit.Result, listedAt *wire.Head, referenced objectstore.Listing, orphans *orphan.Set) error {
	if result.Head.Change.Kind == wire.KindRekey || c.Keyring.RekeyUnfinished() {
		if err := c.Keyring.RequireSaved(ctx, result.Head.Key); err != nil {
			return err
		}
	}
	c.Repository.DropJournals()
	evidence := result.Evidence()
	evidence.UploadedAt = listedAt
	err := errors.Join(
		c.Store.Delete(ctx, evidence, objectstore.Superseded, referenced.Minus(result.Objects()).Objects()),
		c.Store.Delete(ctx, evidence, objectstore.Superseded, orphans.Superseded.Objects()),
		c.Store.Delete(ctx, evidence, objectstore.OwnUpload, orphans.OwnUploads.Objects()),
		c.Store.Delete(ctx, evidence, objectstore.Redundant, orphans.Redundant.Objects()),
	)
	if err != nil {
		return err
	}
	// A store that was a backup has records of earlier states, whose objects are now deleted.
	states, err := c.Store.EarlierStates(ctx)
	if err == nil {
		err = c.Store.DeleteHeads(ctx, result.Durable, states)
	}
	if err != nil {
		return err
	}
	return c.Store.DeleteSupersededLists(ctx, result.Durable, func(wire.HeadRef) bool { return true })
}
