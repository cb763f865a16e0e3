// Package rekey moves a collection to a new key: it re-encrypts every object, and then
// compacts the collection onto the copies.
package rekey

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/compact"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/reencrypt"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Rekeyer rekeys one collection.
type Rekeyer struct{ *compact.Compactor }

// PlanRekey returns what Rekey would do.
func (r Rekeyer) PlanRekey(ctx context.Context) (*compact.Plan, error) {
	state, err := r.Writer.Begin(ctx, wire.Owner, "a rekey")
	if err != nil {
		return nil, err
	}
	inventory, err := r.TakeInventory(ctx, state)
	if err != nil {
		return nil, err
	}
	state = inventory.State
	unlisted := slices.DeleteFunc(slices.Collect(state.Objects()), func(o objectstore.Object) bool { return !o.IsDocument() || inventory.Referenced.Has(o) })
	plan := &compact.Plan{Rewritten: state.View.Docs() + len(state.View.Trash), Objects: len(inventory.Referenced) + inventory.DeletableCount()}
	return plan, r.Store.RequireAll(ctx, unlisted)
}

// Rekey moves the collection to a new key, and deletes all that the old one decrypts.
func (r Rekeyer) Rekey(ctx context.Context) error {
	state, err := r.Writer.Begin(ctx, wire.Owner, "a rekey")
	if err != nil {
		return err
	}
	// If an interrupted rekey has committed already, its key is the current one now.
	// It may have been exported since, so it is replaced like any other.
	if err := r.Ledger.ConfirmHead(ctx, state.Ref()); err != nil {
		return err
	}
	if err := r.Keyring.Follow(ctx, state.Head.Key); err != nil {
		return err
	}
	job := &rekeyJob{Rekeyer: r}
	// The new key is on disk before anything is encrypted under it.
	if job.newKey, err = r.Keyring.BeginRekey(ctx); err != nil {
		return err
	}
	result, err := job.copyAndCommit(ctx, state)
	if err == nil {
		err = r.deleteLateUploads(ctx, result, state)
	}
	if err != nil {
		return err
	}
	return r.FinishRewrite(ctx, result)
}

// A rekeyJob is one call of Rekey.
type rekeyJob struct {
	Rekeyer
	newKey     *keys.Key
	copier     *reencrypt.Copier
	generation uint32 // that copier's copies belong to
}

func (j *rekeyJob) closeCopier() {
	if j.copier != nil {
		j.copier.Close()
		j.copier = nil
	}
}

// copyAndCommit copies every object, and commits an index that references the copies.
func (j *rekeyJob) copyAndCommit(ctx context.Context, state *snapshot.Snapshot) (*commit.Result, error) {
	defer j.closeCopier()
	// Most copies are made here, without the lock that this home's writers need.
	for err := j.copyObjects(ctx, state); err != nil; err = j.copyObjects(ctx, state) {
		if wire.CodeOf(err) == wire.Stale {
			state, err = j.Snapshots.Refresh(ctx, 0)
		} else {
			state, err = j.Snapshots.RefreshIfReplaced(ctx, state, err)
		}
		if err != nil {
			return nil, err
		}
	}
	inventory, err := j.TakeInventory(ctx, state)
	if err != nil {
		return nil, err
	}
	return j.CommitGeneration(ctx, inventory, func(state *snapshot.Snapshot) (*commit.Change, error) {
		if err := j.copyObjects(ctx, state); err != nil {
			return nil, err
		}
		return j.PlanReindex(ctx, state, wire.KindRekey, j.copier.Target, j.referenceCopies), nil
	})
}

// copyObjects ensures that every object of state's documents has a durable copy.
func (j *rekeyJob) copyObjects(ctx context.Context, state *snapshot.Snapshot) error {
	if *state.Key == *j.newKey {
		return errkind.Errorf(errkind.ErrRekeyed, "another command has just made this rekey, in update %d or earlier", state.Head.Seq)
	}
	target := j.Snapshots.NewTarget(state.Head, j.newKey)
	if j.copier == nil || j.generation != state.Head.Generation {
		j.closeCopier()
		j.copier, j.generation = reencrypt.Open(&j.Store.Uploader, j.Repository, target, state.Head.Generation), state.Head.Generation
	}
	ids := slices.Collect(state.View.IDs())
	var doneCount atomic.Int64
	err := j.Store.ForEach(ctx, len(ids), func(ctx context.Context, i int) (err error) {
		defer func() { j.Report.Progress("encrypting again", int(doneCount.Add(1)), len(ids)) }()
		d := state.View.Document(ids[i])
		for _, v := range d.Versions() {
			if _, err := j.copier.CopyObject(ctx, state.Key, d.Name, v.Content, objectstore.Label{Name: d.Name, Added: time.Unix(v.Added, 0)}); err != nil {
				return err
			}
		}
		if d.HasOwnText() {
			_, err = j.copier.CopyObject(ctx, state.Key, d.Name, d.Text, objectstore.Label{})
		}
		return err
	})
	if errors.Is(err, snapshot.ErrNewGeneration) {
		return wire.Errorf(wire.Stale, "the collection has been compacted since update %d", state.Head.Seq)
	} else if err != nil {
		return err
	}
	return j.copier.Sync(ctx)
}

// referenceCopies replaces d's objects with the copies that copyObjects has made.
func (j *rekeyJob) referenceCopies(d *document.Document) {
	text, _ := j.copier.GetCopy(reencrypt.Source{ID: d.Text.ID}) // zero for no text
	d.Text = text.Object
	versions := d.Versions()
	for i, v := range versions {
		content, _ := j.copier.GetCopy(reencrypt.Source{ID: v.Content.ID})
		versions[i].Content, versions[i].Checkpoints = content.Object, content.Checkpoints
	}
	d.Earlier, d.Version = versions[:len(d.Earlier)], versions[len(d.Earlier)]
}

// deleteLateUploads waits until every writer has noticed the rekey, and deletes what they
// have stored under before's key since the store was listed.
func (r Rekeyer) deleteLateUploads(ctx context.Context, result *commit.Result, before *snapshot.Snapshot) error {
	if err := fsutil.Sleep(ctx, r.Snapshots.Lease()); err != nil {
		return err
	}
	listing, err := r.Store.List(ctx)
	if err != nil {
		return err
	}
	orphans, err := r.Orphans.Classify(ctx, result.Snapshot, listing)
	if err != nil {
		return err
	}
	var late []objectstore.Object
	for _, o := range slices.Concat(orphans.OwnUploads.Objects(), orphans.Redundant.Objects()) {
		if _, err := r.Store.ReadLabel(ctx, before.Key, o); err == nil {
			late = append(late, o)
		} else if !errkind.IsVerification(err) {
			return err
		}
	}
	evidence := result.Evidence()
	evidence.UploadedAt = before.Head
	return r.Store.Delete(ctx, evidence, objectstore.OwnUpload, late)
}
