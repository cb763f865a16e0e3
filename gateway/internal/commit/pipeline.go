package commit

import (
	"context"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// Write commits plan's change by itself, and then any segment merge that is due. Writers
// of one home are serialised. Those of different homes race, and the losers plan again.
func (w *Writer) Write(ctx context.Context, base *snapshot.Snapshot, plan Planner) (*Result, error) {
	unlock, err := w.Lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	a, err := w.runPipeline(ctx, base.Lazy(), plan.ToLazy(), ledgerclient.MaxConflicts)
	if err != nil {
		return nil, err
	}
	next, err := a.next.Load() // before a merge can delete the catalogs
	if err != nil {
		return nil, errkind.Mark(ledger.ErrUnknownOutcome, err)
	}
	w.mergeSegments(ctx, a)
	return &Result{next, a.durable, a.replaced}, nil
}

// runPipeline is the write path of every update. The caller holds the writer lock, and
// has uploaded its documents. maxConflicts is how many races the update may lose. It returns
// the attempt that succeeded.
//
// A crash at any step leaves the old snapshot or the new one, and a failed attempt
// deletes nothing that it has offered to the ledger.
func (w *Writer) runPipeline(ctx context.Context, base *snapshot.Lazy, plan LazyPlanner, maxConflicts int) (a *attempt, err error) {
	retry := retryState{Writer: w, maxConflicts: maxConflicts}
	for base, err = w.refreshIfStale(ctx, base); err == nil; {
		if base, err = w.awaitReservation(ctx, base); err != nil {
			break
		}
		// An earlier attempt may have committed, whatever status the ledger gave.
		if a, err = retry.findCommitted(ctx, base); err != nil {
			break
		}
		if a == nil {
			a = &attempt{Writer: w, base: base, startTime: time.Now()}
			// 1. Check that the store matches the ledger.
			var headCopy *objectstore.HeadCopy
			headCopy, err = w.checkStore(ctx, base)
			// 2. Plan. The planner of a shared commit merges the waiting callers' changes.
			if err == nil {
				err = a.planChange(retry.choosePlanner(base, plan))
			}
			if err == nil && a.change == nil {
				if err = a.ensureHeadDurable(ctx, headCopy); err == nil {
					return a, nil
				}
			}
			// 3. Build each segment, upload its objects, and stage its pages.
			if err == nil {
				err = a.writeSegments(ctx)
			}
			// 4. Submit the head, and confirm it by reading it back.
			if err == nil {
				err = a.submitHead(ctx)
			}
			if err != nil {
				base, err = retry.handleFailure(ctx, a, err)
				continue
			}
		}
		// 5. Pin the head, and copy it to the store.
		if err = a.publishHead(ctx); err != nil {
			break
		}
		if a.change.Kind == wire.KindHold {
			base, w.ownReservation = a.next, a.next.Head.Digest()
			continue
		}
		// 6. Delete what the new head supersedes.
		a.deleteSuperseded(ctx, retry.uploaded)
		return a, nil
	}
	w.WithdrawObjects(ctx, retry.unoffered)
	return nil, errkind.Classify(err, "")
}

// refreshIfStale returns base, or a newer snapshot if this home may have confirmed one.
func (w *Writer) refreshIfStale(ctx context.Context, base *snapshot.Lazy) (*snapshot.Lazy, error) {
	if known, err := w.Snapshots.GetKnownHead(); err != nil || known == nil || known.Seq > base.Head.Seq {
		return w.Snapshots.RefreshLazy(ctx, 0)
	}
	return base, nil
}

// minSegmentsForRetry is the segment count from which a merge retries after a conflict.
const minSegmentsForRetry = 16

// mergeSegments merges the newest segments if that is due after an update's attempt, which
// is nil if it failed. The update stands if the merge fails, and the next writer tries again.
func (w *Writer) mergeSegments(ctx context.Context, after *attempt) {
	if after == nil || after.change == nil || startsGeneration(after.change.Kind) {
		return
	}
	maxConflicts := 0
	if _, isDue := after.next.View.PlanMerge(); !isDue {
		return
	} else if len(after.next.View.Segments) >= minSegmentsForRetry {
		maxConflicts = ledgerclient.MaxConflicts
	}
	if _, err := w.runPipeline(ctx, after.next, planSegmentMerge, maxConflicts); err != nil && !IsConflict(err) && ctx.Err() == nil {
		w.Report.Notice("the update is made, but the merge after it is put off: %v", err)
	}
}

func planSegmentMerge(base *snapshot.Lazy) (*Change, error) {
	first, isDue := base.View.PlanMerge()
	if !isDue {
		return nil, nil
	}
	draft, err := base.View.Merge(first)
	change := NewChange(wire.Change{Kind: wire.KindMerge}, draft)
	change.Replace = len(base.View.Segments) - first
	return change, err
}
