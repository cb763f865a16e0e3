// Package backup copies a collection to a second store, concurrently with its updates.
//
// A backup is a store like any other. It gets the objects of one confirmed head, and
// then a copy of that head, so at every moment it holds the state before or the state
// after. It keeps its earlier states until they are pruned.
package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Copier copies one collection. It changes nothing in its store or on its ledger.
type Copier struct {
	Snapshots *snapshot.Manager
	Ledger    *ledgerclient.Client
	Store     *objectstore.Reader
	Report    report.Reporter
	Migrator  Migrator
}

// Options change a backup. They are the fields of gateway.BackupOptions.
type Options struct {
	Verify      bool
	DryRun      bool
	PruneBefore time.Time
}

// A Result is what a backup did, or would do. It has the fields of gateway.Backup.
type Result struct {
	Head          uint64
	Documents     int
	Copied        int
	Bytes         int64
	Kept, Deleted int
	Failed        []string

	EarlierStates   []uint64
	ErasedDocuments int
	DamagedStates   []uint64
}

// ErrOwnStore refuses a backup onto what it is to copy.
var ErrOwnStore = errkind.Errorf(errkind.ErrInvalid, "that is the collection's own store; a backup needs another location")

type backupJob struct {
	*Copier
	Options
	target   *objectstore.Store
	listed   objectstore.Listing    // what the backup held at the start, and has been given since
	copies   []objectstore.HeadCopy // of heads, at the start
	lastHead *wire.Head             // the newest of those that is intact

	sourceSizes, backupSizes map[[16]byte]int64 // nil for a store that lists none
	markUnfinished           func() error       // once, before an object that the last head names is written

	mu       sync.Mutex
	verified map[[16]byte]bool    // known to be intact in the backup
	unsynced []objectstore.Object // those that an interrupted backup may not have synced
	result   Result
}

// Run makes or refreshes a backup. Documents that the collection's own store cannot
// give are named in the result; the backup is then not pruned.
func (b *Copier) Run(ctx context.Context, to *objectstore.Store, o Options) (*Result, error) {
	r := &backupJob{Copier: b, Options: o, target: to, verified: map[[16]byte]bool{}}
	r.markUnfinished = sync.OnceValue(func() error { return to.MarkUnfinished(ctx) })
	// The backup is listed before the head is read. It gets only committed objects,
	// so a listed one that this head does not name is of no later head either.
	if err := r.listTarget(ctx); err != nil {
		return nil, err
	}
	state, err := b.Snapshots.Refresh(ctx, 0)
	if err == nil {
		err = r.requireSameHistory(ctx, state)
	}
	if n := len(r.copies); err == nil && n > 0 && r.copies[n-1].Seq > state.Head.Seq {
		// The ledger has the backup's head, so the one that it showed was stale.
		if state, err = b.Snapshots.Refresh(ctx, r.copies[n-1].Seq); err == nil {
			err = r.requireSameHistory(ctx, state)
		}
	}
	if err == nil && r.lastHead != nil {
		err = r.listSizes(ctx)
	}
	if err == nil {
		state, err = r.copyStateOrPrune(ctx, state)
	}
	if err == nil {
		err = r.requireCommitted(ctx, state)
	}
	if err != nil {
		return nil, err
	}
	r.result.Head, r.result.Documents = state.Head.Seq, state.View.Docs()
	if r.lastHead != nil && r.lastHead.Key != state.Head.Key {
		b.Report.Notice("the backup moves to the key of the last rekey, and a copy of the key file from before that opens only its earlier states; copy the key file again")
	}
	return &r.result, r.finishBackup(ctx, state)
}

func (r *backupJob) listTarget(ctx context.Context) (err error) {
	if !r.DryRun {
		if same, err := r.target.Probe(ctx, r.Store); err != nil {
			return fmt.Errorf("the backup's location cannot be written to: %w", err)
		} else if same {
			return ErrOwnStore
		}
	}
	if r.listed, err = r.target.List(ctx); r.DryRun && errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	r.copies, err = r.target.Heads(ctx)
	return err
}

// requireCommitted fails unless state is on the ledger, and the ledger is the store's own.
func (r *backupJob) requireCommitted(ctx context.Context, state *snapshot.Snapshot) error {
	copies, err := r.Snapshots.CheckStore(ctx, r.Store, state.Head)
	if err != nil || slices.ContainsFunc(copies, func(c objectstore.HeadCopy) bool { return c.HeadRef == state.Ref() }) {
		return err // only a confirmed head is copied to the store
	}
	return r.Ledger.ConfirmHead(ctx, state.Ref())
}

// requireSameHistory fails unless all that the backup has and state lacks was erased or
// replaced by updates that the ledger has.
func (r *backupJob) requireSameHistory(ctx context.Context, state *snapshot.Snapshot) error {
	refuse := func(reason string) error {
		return errkind.Errorf(errkind.ErrExists, "the backup there %s, so it is left as it is; back up to another location", reason)
	}
	if err := r.requireCommitted(ctx, state); err != nil {
		return err
	}
	if len(r.copies) == 0 {
		if len(r.listed) == 0 && !r.DryRun {
			return r.target.MarkUnfinished(ctx)
		}
		if !hasOtherDocuments(r.listed, state) {
			return nil
		}
		if unfinished, err := r.target.IsUnfinished(ctx); unfinished || err != nil {
			return err
		}
		return refuse("has documents that the collection lacks, and no head to say why")
	}
	if _, err := r.Snapshots.CheckStore(ctx, &r.target.Reader, state.Head); errors.Is(err, errkind.ErrOutOfStep) {
		return refuse("has an update that this ledger lacks, or is from before a repair")
	} else if err != nil {
		return err
	}
	newest := r.copies[len(r.copies)-1]
	if !newest.IsFromBackup() {
		return errkind.Errorf(errkind.ErrExists, "that location is not a backup but a store of this collection, which may be in use, so it is left as it is; back up to another location")
	}
	r.lastHead, _ = r.target.ReadHead(ctx, newest)
	if !state.Head.Supersedes(newest.HeadRef) {
		return nil
	}
	superseded, err := r.target.ReadSuperseded(ctx, newest.HeadRef)
	if err != nil || !hasOtherDocuments(r.listed.Subtract(superseded), state) {
		return err
	}
	exact := newest.HeadRef == state.Head.Signed.Base
	err = r.Ledger.ReadLog(ctx, state.Head, newest.Seq+1, func(e wire.Entry) { exact = exact && e.Kind != wire.KindRepair })
	if err == nil && !exact {
		return refuse("is from before a recovery or a repair, and may hold documents which that could not find")
	}
	return err
}

func hasOtherDocuments(listed objectstore.Listing, state *snapshot.Snapshot) bool {
	return slices.ContainsFunc(listed.Minus(state.Objects()).Objects(), objectstore.Object.IsDocument)
}

// finishBackup makes state the backup's current state, and prunes and describes the earlier ones.
func (r *backupJob) finishBackup(ctx context.Context, state *snapshot.Snapshot) (err error) {
	h := history{objects: r.listed.Minus(state.Objects())}
	var durable objectstore.Durable
	if !r.DryRun {
		if durable, err = r.publishState(ctx, state, h.objects); err != nil {
			return err
		}
	}
	hasLaterState := false // by a backup that prunes for itself
	if h.states, hasLaterState, err = r.listStatesBefore(ctx, state.Head.Seq); errors.Is(err, fs.ErrNotExist) && r.DryRun {
		return nil
	} else if err != nil {
		return err
	}
	if !r.PruneBefore.IsZero() && len(r.result.Failed) == 0 && !hasLaterState {
		if h, err = r.pruneHistory(ctx, state, durable, h); err != nil {
			return fmt.Errorf("the backup is made, but %w", err)
		}
	}
	return r.describeHistory(ctx, state, h)
}

// publishState makes the copies durable, then the head, and archives the head before it.
func (r *backupJob) publishState(ctx context.Context, state *snapshot.Snapshot, superseded objectstore.Listing) (durable objectstore.Durable, err error) {
	if err := r.target.Sync(ctx, r.unsynced...); err != nil {
		return durable, err
	}
	if len(r.result.Failed) > 0 {
		if err := r.markUnfinished(); err != nil {
			return durable, err
		}
	}
	if err := r.target.RecordSuperseded(ctx, state.Ref(), superseded); err != nil {
		return durable, err
	}
	found, err := r.target.FindHead(ctx, r.copies, state.Ref())
	if found != nil && err == nil {
		durable, err = r.target.SyncHead(ctx, *found)
	} else if err == nil {
		durable, err = r.target.PutBackupHead(ctx, state.Head)
	}
	if err != nil {
		return durable, err
	}
	// A home that was recovered from the backup may have written to it meanwhile.
	copies, err := r.Snapshots.CheckStore(ctx, &r.target.Reader, state.Head)
	if err != nil || slices.ContainsFunc(copies, func(c objectstore.HeadCopy) bool { return c.Seq > state.Head.Seq }) {
		return durable, err // another backup has a later head, and archives for itself
	}
	if err := r.archiveHeads(ctx, durable, slices.DeleteFunc(copies, func(c objectstore.HeadCopy) bool { return c.Seq >= state.Head.Seq })); err != nil {
		return durable, err
	}
	err = r.target.DeleteSupersededLists(ctx, durable, func(ref wire.HeadRef) bool { return ref.Seq < state.Head.Seq })
	if err != nil || len(r.result.Failed) > 0 {
		return durable, err
	}
	return durable, r.target.MarkFinished(ctx, durable)
}
