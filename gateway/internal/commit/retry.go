package commit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const (
	maxReservation          = 10 * time.Minute
	reservationPollInterval = 50 * time.Millisecond
)

// IsConflict reports whether err says that another writer has moved the head first.
func IsConflict(err error) bool {
	return errors.Is(err, ledger.ErrConflict) || wire.CodeOf(err) == wire.Stale
}

// A retryState records the failed attempts of one update.
type retryState struct {
	*Writer
	maxConflicts  int
	conflictCount int
	missingCount  int           // attempts that failed on an object missing from the store
	reservation   time.Duration // the write reservation that the next attempt needs; 0 for none

	undecided []*attempt           // offered attempts that may have committed
	uploaded  []objectstore.Object // the objects of all failed attempts
	unoffered []objectstore.Object // the objects of those that offered no head
}

// findCommitted returns the earlier attempt that is in the history of base, or nil.
func (r *retryState) findCommitted(ctx context.Context, base *snapshot.Lazy) (*attempt, error) {
	var undecided []*attempt
	for _, a := range r.undecided {
		offered := a.update.Head.Ref()
		if offered.Seq > base.Head.Seq {
			undecided = append(undecided, a)
		} else if isCommitted, err := r.Ledger.IsCommitted(ctx, base.Head, offered); err != nil {
			return nil, err
		} else if isCommitted {
			return a, r.Ledger.ConfirmHead(ctx, offered)
		}
	}
	r.undecided = undecided
	return nil, nil
}

// choosePlanner returns plan, or the planner of a write reservation if one must come first.
// Without it, a slow update would lose to quick ones indefinitely.
func (r *retryState) choosePlanner(base *snapshot.Lazy, plan LazyPlanner) LazyPlanner {
	if r.reservation == 0 || base.Head.Digest() == r.ownReservation {
		return plan
	}
	return func(*snapshot.Lazy) (*Change, error) {
		return &Change{Kind: wire.KindHold, reservation: r.reservation}, nil
	}
}

// shrinkTransactions halves the pages per transaction if err says that one was too large,
// and reports whether it did.
func (w *Writer) shrinkTransactions(err error) bool {
	if !errors.Is(err, ledger.ErrTooLarge) || w.getPartPages() == 1 {
		return false
	}
	w.SetPartPages(w.getPartPages() / 2)
	return true
}

// handleFailure returns the snapshot for the next attempt after a has failed with err, or
// the error that ends the update.
func (r *retryState) handleFailure(ctx context.Context, a *attempt, err error) (*snapshot.Lazy, error) {
	r.uploaded, a.update.Pages = append(r.uploaded, a.uploaded...), nil
	if !a.isOffered {
		r.unoffered = append(r.unoffered, a.uploaded...)
	} else if a.change.Kind != wire.KindHold {
		a.change.Drafts, r.undecided = nil, append(r.undecided, a) // releases the drafts' memory
	}
	if r.shrinkTransactions(err) {
		return a.base, nil
	}
	// ErrNewGeneration from a planner is final. From a segment's upload, it is a conflict.
	if !IsConflict(err) && (a.change == nil || !errors.Is(err, snapshot.ErrNewGeneration)) {
		next, refreshErr := r.Snapshots.RefreshLazyIfReplaced(ctx, a.base.Head, err)
		if r.missingCount++; refreshErr == nil && r.missingCount > ledgerclient.MaxConflicts {
			return nil, err // no update explains an object of the attempt's own that stays missing
		}
		return next, refreshErr
	}
	if len(a.update.Staged) > 0 {
		r.needsSweep.Store(true)
		r.reservation = min(max(2*r.reservation, 5*time.Second+4*time.Since(a.startTime)), maxReservation)
	}
	if r.conflictCount++; r.conflictCount > r.maxConflicts {
		return nil, fmt.Errorf("other writers kept getting there first, in %d attempts: %w", r.conflictCount, err)
	}
	if r.reservation == 0 {
		if err := ledgerclient.BackOff(ctx, r.conflictCount, a.startTime); err != nil {
			return nil, err
		}
	}
	return r.Snapshots.RefreshLazy(ctx, 0)
}

// awaitReservation waits while the head is another writer's unexpired write reservation,
// and returns the snapshot at that time.
func (w *Writer) awaitReservation(ctx context.Context, base *snapshot.Lazy) (_ *snapshot.Lazy, err error) {
	for base.Head.Hold > 0 && base.Head.Digest() != w.ownReservation {
		head, duration := base.Head, min(time.Duration(base.Head.Hold)*time.Second, maxReservation)
		deadline := time.Now().Add(min(duration, time.Until(time.Unix(head.Change.Time, 0).Add(duration))))
		for base.Head.Ref() == head.Ref() {
			if time.Now().After(deadline) {
				return base, nil
			}
			if err := fsutil.Sleep(ctx, reservationPollInterval); err != nil {
				return nil, err
			}
			if base, err = w.Snapshots.RefreshLazy(ctx, 0); err != nil {
				return nil, err
			}
		}
	}
	return base, nil
}
