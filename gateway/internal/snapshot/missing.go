package snapshot

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// AwaitReplacement polls isReplaced for as long as this member's peers may need to show an
// update that another member has made already, and returns its last result.
func (m *Manager) AwaitReplacement(ctx context.Context, isReplaced func() (bool, error)) (bool, error) {
	deadline := time.Now().Add(m.Ledger.Info().MaxLag / 4)
	for {
		if ok, err := isReplaced(); ok || err != nil || time.Now().After(deadline) {
			return ok, err
		}
		if err := fsutil.Sleep(ctx, 50*time.Millisecond); err != nil {
			return false, err
		}
	}
}

// requireReplaced returns nil if cause is about a missing object of head that an update has
// replaced. Otherwise its error says whether the ledger or the store is an old copy, or the
// store has lost the object. Any other cause is returned as it is.
func (m *Manager) requireReplaced(ctx context.Context, head *wire.Head, cause error, isReplaced func(objectstore.Object) (bool, error)) error {
	missing, ok := errors.AsType[*objectstore.MissingError](cause)
	if !ok {
		return cause
	}
	ok, err := m.AwaitReplacement(ctx, func() (bool, error) { return isReplaced(missing.Object) })
	if ok || err != nil {
		return err
	}
	copies, err := m.CheckStore(ctx, m.Store, head)
	if errors.Is(err, errkind.ErrOutOfStep) {
		return err
	}
	if n := len(copies); n > 0 && copies[n-1].Seq < head.Seq && !head.Change.Kind.IsRecovery() {
		missing.Reason += fmt.Sprintf("; the store is at update %d and the ledger at %d, so the store may be an old copy: put the newer one back, or repair the ledger to go on from this one", copies[n-1].Seq, head.Seq)
		return errkind.Mark(errkind.ErrOutOfStep, missing.VerificationError)
	}
	return missing.VerificationError
}

// requireManifestReplaced is requireReplaced for an error from reading head's catalogs,
// which a merge may have replaced since head was read.
func (m *Manager) requireManifestReplaced(ctx context.Context, head *wire.Head, cause error) error {
	return m.requireReplaced(ctx, head, cause, func(o objectstore.Object) (bool, error) {
		next, _, err := m.fetchHead(ctx, head.Seq)
		return err == nil && !next.HasSegment(o.ID), err
	})
}

// RefreshLazyIfReplaced handles cause, the error of work on the snapshot at head. If it is
// about an object that a later update has deleted, it returns that later snapshot to retry on.
func (m *Manager) RefreshLazyIfReplaced(ctx context.Context, head *wire.Head, cause error) (next *Lazy, err error) {
	err = m.requireReplaced(ctx, head, cause, func(o objectstore.Object) (_ bool, err error) {
		if next, err = m.RefreshLazy(ctx, head.Seq); err != nil {
			return false, err
		}
		isReferenced, err := next.References(o)
		return err == nil && !isReferenced, err
	})
	return next, err
}

// RefreshIfReplaced is RefreshLazyIfReplaced followed by Lazy.Load.
func (m *Manager) RefreshIfReplaced(ctx context.Context, s *Snapshot, cause error) (*Snapshot, error) {
	next, err := m.RefreshLazyIfReplaced(ctx, s.Head, cause)
	if err != nil {
		return nil, err
	}
	return next.Load()
}
