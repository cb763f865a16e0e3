// Package commit moves a collection's head.
//
// An update has two halves. Each caller runs the first by itself, as edit.Editor.Add shows:
// it locks its paths (LockPaths), checks its role and the store (Begin), uploads its
// documents, and passes a planner to Commit. Whoever gets the writer lock runs the second,
// runPipeline, for all waiting callers: plan, merge the changes, build and upload segments,
// submit and confirm the head, copy it to the store, and delete what it supersedes.
package commit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Writer commits one home's updates, one at a time.
type Writer struct {
	RequireWritable func() error // fails if the home or the embedded ledger is read-only

	Snapshots *snapshot.Manager
	Ledger    *ledgerclient.Client
	Store     *objectstore.Store
	Keyring   *keyring.Keyring
	Matcher   *fuzzy.Matcher
	Report    report.Reporter
	LockHome  func(context.Context) (unlock func(), err error)

	pathLocks      lockQueue
	requests       requestQueue
	mutex          fsutil.Mutex
	ownReservation wire.Digest   // the head of this process's last write reservation; guarded by mutex
	partPages      atomic.Int32  // pages per transaction; 0 for defaultPartPages
	needsSweep     atomic.Bool   // a lost conflict has left staged pages on the ledger
	offerCount     atomic.Uint64 // heads that this process has offered to the ledger
}

// CreateEmpty creates an empty collection with the flags of signed.
func (w *Writer) CreateEmpty(ctx context.Context, key *keys.Key, signed *wire.Signed) error {
	head := &wire.Head{Key: key.ID(), Change: wire.Change{Kind: wire.KindCreate}, Signed: signed}
	if err := w.Create(ctx, head); err != nil {
		return err
	}
	if _, err := w.PublishHead(ctx, head, nil); err != nil {
		return err
	}
	return w.Snapshots.ResetCurrent(ctx, &snapshot.Lazy{Head: head, Key: key, View: new(reader.LazyView)})
}

// Create timestamps and signs head, and creates the collection on the ledger with it.
func (w *Writer) Create(ctx context.Context, head *wire.Head) error {
	head.Change.Time = time.Now().Unix()
	if err := w.Keyring.Sign(head); err != nil {
		return err
	}
	return w.Ledger.Commit(ctx, w.Ledger.NewCall(wire.FnCreate, wire.KeyHead, head.Marshal()), head)
}

// Begin is BeginLazy with every record loaded.
func (w *Writer) Begin(ctx context.Context, role wire.Role, action string) (*snapshot.Snapshot, error) {
	base, err := w.BeginLazy(ctx, role, action)
	if err != nil {
		return nil, err
	}
	return base.Load()
}

// BeginLazy returns the current snapshot, after checking that this member has role and that
// the store matches the ledger. It changes nothing. action names the operation in a denial.
func (w *Writer) BeginLazy(ctx context.Context, role wire.Role, action string) (*snapshot.Lazy, error) {
	if err := w.RequireWritable(); err != nil {
		return nil, err
	}
	base, err := w.Snapshots.RefreshLazy(ctx, 0)
	if err == nil {
		err = w.Ledger.RequireRole(ctx, role, action)
	}
	if err == nil {
		err = w.Keyring.RequireWriteKey(base.Head.Key)
	}
	for err == nil {
		if _, err = w.checkStore(ctx, base); err == nil || IsConflict(err) {
			return base, nil
		}
		base, err = w.Snapshots.RefreshLazyIfReplaced(ctx, base.Head, err)
	}
	return nil, err
}

// RequireKeyFor fails if key is retired, unless kind only erases. An erasure tells the
// key's holders nothing new, and lets a rekey get past a damaged document.
func (w *Writer) RequireKeyFor(kind wire.Kind, key *keys.Key) error {
	if kind == wire.KindRemove {
		return nil
	}
	return w.Keyring.RequireInUse(key.ID())
}

// Lock takes the writer lock, which excludes every other goroutine and process of this home.
func (w *Writer) Lock(ctx context.Context) (unlock func(), err error) {
	if err := w.mutex.Lock(ctx); err != nil {
		return nil, err
	}
	unlockHome, err := w.LockHome(ctx)
	if err != nil {
		w.mutex.Unlock()
		return nil, err
	}
	return func() {
		unlockHome()
		w.mutex.Unlock()
	}, nil
}

// WithdrawObjects deletes objects that this process has uploaded and no offered head references.
// Those that it cannot delete are left for compaction.
func (w *Writer) WithdrawObjects(ctx context.Context, objects []objectstore.Object) {
	w.reportUndeleted(w.Store.Withdraw(context.WithoutCancel(ctx), objects))
}

func (w *Writer) reportUndeleted(err error) {
	if err != nil {
		w.Report.Notice("unused ciphertext stays in the store until the next compaction: %v", err)
	}
}
