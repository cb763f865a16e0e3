package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A backupObject is an object to back up.
type backupObject struct {
	objectstore.Object
	isInLastState bool // the backup's last head names it, so it was intact there
}

// listObjects lists the objects of a state.
func (r *backupJob) listObjects(state *snapshot.Snapshot) (objectsToCopy []backupObject) {
	last := cmp.Or(r.lastHead, new(wire.Head))
	// Under one key, base and format, a document that no update has touched keeps its objects.
	hasSameObjects := last.Key == state.Head.Key && last.Signed.Base == state.Head.Signed.Base && r.Migrator.FindFormat(last) == nil
	first := wire.DocID(0)
	for _, part := range state.View.Segments {
		same := slices.Contains(last.Segments, part.Segment)
		for _, o := range objectstore.ObjectsOfSegment(part) {
			objectsToCopy = append(objectsToCopy, backupObject{o, same})
		}
		for id := first; id < first+wire.DocID(part.Docs); id++ {
			if !state.View.IsLive(id) {
				continue
			}
			d := state.View.Document(id)
			trusted := same || hasSameObjects && !slices.ContainsFunc(d.Updates, func(seq uint64) bool { return seq > last.Seq })
			for _, o := range d.Objects() {
				objectsToCopy = append(objectsToCopy, backupObject{objectstore.Document(d.Name, o), trusted})
			}
		}
		first += wire.DocID(part.Docs)
	}
	return objectsToCopy
}

// listSizes lists both stores' objects with their sizes. An object that an earlier run has
// copied is read again unless its two sizes are equal. After a run that may have left a
// corrupt copy of the right size, it lists none, so that every object is read.
func (r *backupJob) listSizes(ctx context.Context) (err error) {
	if unfinished, err := r.target.IsUnfinished(ctx); unfinished || err != nil {
		return err
	}
	if r.backupSizes, err = r.target.ListSizes(ctx); err == nil {
		r.sourceSizes, err = r.Store.ListSizes(ctx)
	}
	return err
}

// copyState copies all of state or, if updates delete some of that meanwhile, all of a
// later state, which it returns.
func (r *backupJob) copyState(ctx context.Context, state *snapshot.Snapshot) (*snapshot.Snapshot, error) {
	for passes := 1; ; passes++ {
		failed, err := r.copyObjects(ctx, state, r.listObjects(state))
		if err != nil || len(failed) == 0 {
			return state, err
		}
		var next *snapshot.Snapshot
		replaced, err := r.Snapshots.AwaitReplacement(ctx, func() (_ bool, err error) {
			next, err = r.Snapshots.Refresh(ctx, state.Head.Seq)
			return err == nil && slices.ContainsFunc(failed, func(f copyFailure) bool { return !next.HasObject(f.object) }), err
		})
		switch {
		case err != nil:
			return nil, err
		case !replaced:
			return state, r.recordFailures(failed)
		case passes == ledgerclient.MaxConflicts:
			return nil, fmt.Errorf("in each of %d attempts, other writers deleted objects that were being copied", passes)
		}
		state = next
	}
}

type copyFailure struct {
	object objectstore.Object
	err    error
}

// recordFailures names the documents that cannot be copied. Without a catalog or a
// forward index, the backup would be worse than the one that is there.
func (r *backupJob) recordFailures(failed []copyFailure) error {
	for _, f := range failed {
		if !f.object.IsDocument() {
			return f.err
		}
		r.result.Failed = append(r.result.Failed, f.object.Document)
	}
	slices.Sort(r.result.Failed)
	r.result.Failed = slices.Compact(r.result.Failed)
	return nil
}

func (r *backupJob) copyObjects(ctx context.Context, state *snapshot.Snapshot, objectsToCopy []backupObject) (failed []copyFailure, err error) {
	objectsToCopy = slices.DeleteFunc(objectsToCopy, func(item backupObject) bool { return r.verified[item.ID] })
	var done atomic.Int64
	var copiedObjects []objectstore.Object
	err = r.target.ForEach(ctx, len(objectsToCopy), func(ctx context.Context, i int) error {
		item := objectsToCopy[i]
		size, copied, err := r.copyObject(ctx, state.Key, item)
		r.Report.Progress("copying", int(done.Add(1)), len(objectsToCopy))
		r.mu.Lock()
		defer r.mu.Unlock()
		switch {
		case errkind.IsVerification(err) && !errors.Is(err, objectstore.ErrCorruptWrite):
			failed = append(failed, copyFailure{item.Object, err})
			return nil
		case err != nil:
			return err
		case copied:
			r.result.Copied, r.result.Bytes, copiedObjects = r.result.Copied+1, r.result.Bytes+size, append(copiedObjects, item.Object)
		default:
			if r.result.Kept++; !item.isInLastState {
				r.unsynced = append(r.unsynced, item.Object)
			}
		}
		r.verified[item.ID] = true
		return nil
	})
	r.listed = r.listed.Plus(copiedObjects)
	return failed, err
}

// copyObject copies an object unless the backup has it intact.
func (r *backupJob) copyObject(ctx context.Context, key *keys.Key, item backupObject) (size int64, copied bool, err error) {
	if r.listed.Has(item.Object) {
		if size := r.backupSizes[item.ID]; item.isInLastState && !r.Verify && size > 0 && size == r.sourceSizes[item.ID] {
			return 0, false, nil
		}
		if err := r.target.Verify(ctx, item.Object); !errkind.IsVerification(err) {
			return 0, false, err
		}
		// An existing object is replaced only by one that is known to be intact.
		if err := r.Store.Verify(ctx, item.Object); err != nil {
			return 0, false, err
		}
	}
	if r.DryRun {
		return item.PlainSize(), true, r.Store.RequireAll(ctx, []objectstore.Object{item.Object})
	}
	if item.isInLastState {
		if err := r.markUnfinished(); err != nil {
			return 0, false, err
		}
	}
	size, err = r.target.CopyFrom(ctx, r.Store, key, item.Object)
	return size, true, err
}
