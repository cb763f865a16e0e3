package backup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"syscall"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A prunePlan divides a backup's history.
type prunePlan struct{ pruned, retained history }

// planPrune selects the states that were replaced at or before Options.PruneBefore. The
// age of a state counts from its successor's update, so that a mistake made today leaves
// the state before it in place for the whole period.
func (r *backupJob) planPrune(ctx context.Context, state *snapshot.Snapshot, h history) (*prunePlan, error) {
	prunedCount, replacedAt := 0, state.Head.Change.Time
	for i, s := range slices.Backward(h.states) {
		if s.head != nil {
			replacedAt = max(replacedAt, s.head.Change.Time) // the successor's clock may be slow
		}
		if !time.Unix(replacedAt, 0).After(r.PruneBefore) {
			prunedCount = i + 1
			break
		}
		if s.head != nil {
			replacedAt = s.head.Change.Time
		}
	}
	plan := &prunePlan{pruned: history{h.states[:prunedCount], h.objects}, retained: history{states: h.states[prunedCount:]}}
	for _, s := range plan.retained.states {
		retained, err := s.load(ctx, &r.target.Reader)
		if err != nil {
			return nil, fmt.Errorf("nothing is pruned, since a state that is to be kept cannot be read: %w", err)
		}
		plan.pruned.objects = plan.pruned.objects.Minus(slices.Values(retained.objects))
	}
	plan.retained.objects = h.objects.Subtract(plan.pruned.objects)
	return plan, nil
}

// pruneHistory erases the states of h that are due, and returns the others.
func (r *backupJob) pruneHistory(ctx context.Context, state *snapshot.Snapshot, durable objectstore.Durable, h history) (history, error) {
	plan, err := r.planPrune(ctx, state, h)
	if err == nil && !r.DryRun {
		err = r.executePrune(ctx, state, durable, plan)
	}
	if err != nil {
		return h, err
	}
	r.result.Deleted += len(plan.pruned.objects)
	r.listed = r.listed.Subtract(plan.pruned.objects)
	return plan.retained, nil
}

// copyStateOrPrune is copyState. If the backup's disk is full, it prunes the states that
// are due without the new one, and tries again.
func (r *backupJob) copyStateOrPrune(ctx context.Context, state *snapshot.Snapshot) (*snapshot.Snapshot, error) {
	copied, err := r.copyState(ctx, state)
	if errors.Is(err, syscall.ENOSPC) && !r.PruneBefore.IsZero() && r.lastHead != nil {
		if err = r.pruneBeforeLast(ctx); err == nil {
			copied, err = r.copyState(ctx, state)
		}
	}
	if errors.Is(err, syscall.ENOSPC) {
		err = fmt.Errorf("the backup's disk is full; pruning its earlier states may make room: %w", err)
	}
	return copied, err
}

// pruneBeforeLast prunes as of the state that the backup has already.
func (r *backupJob) pruneBeforeLast(ctx context.Context) error {
	last := &savedState{HeadRef: r.lastHead.Ref(), copies: r.copies[len(r.copies)-1:]}
	if err := last.readHead(ctx, &r.target.Reader, r.Copier); err != nil {
		return err
	}
	state, err := last.load(ctx, &r.target.Reader)
	if err != nil {
		return err
	}
	if state.View == nil { // the state of a collection before its upgrade has none before it
		return nil
	}
	durable, err := r.target.SyncHead(ctx, last.copies[0])
	if err != nil {
		return err
	}
	// Any other unreferenced object may be of a later state that is being copied.
	var h history
	if h.objects, err = r.target.ReadSuperseded(ctx, last.HeadRef); err == nil {
		h.states, _, err = r.listStatesBefore(ctx, last.Seq)
	}
	if h.objects = h.objects.Filter(r.listed.Has); err == nil {
		_, err = r.pruneHistory(ctx, state.Snapshot, durable, h)
	}
	return err
}

// executePrune deletes the heads before their objects, so that every listed state stays complete.
func (r *backupJob) executePrune(ctx context.Context, state *snapshot.Snapshot, durable objectstore.Durable, plan *prunePlan) error {
	// One incomplete listing must not pass for the absence of a state.
	states, err := r.listStates(ctx, &r.target.Reader)
	if err != nil {
		return err
	}
	known := slices.Concat(plan.pruned.states, plan.retained.states)
	for _, s := range states {
		if s.HeadRef != state.Ref() && !slices.ContainsFunc(known, func(other *savedState) bool { return other.HeadRef == s.HeadRef }) {
			return fmt.Errorf("nothing is pruned, since a state at update %d has just appeared in it; run it again", s.Seq)
		}
	}
	var copies []objectstore.HeadCopy
	for _, s := range plan.pruned.states {
		copies = append(copies, s.copies...)
	}
	if err := r.target.SupersedeHeads(ctx, durable, copies); err != nil {
		return err
	}
	evidence := objectstore.Evidence{Durable: durable, Snapshot: state, Retained: plan.retained.objects}
	if err := r.target.Delete(ctx, evidence, objectstore.Superseded, plan.pruned.objects.Objects()); err != nil || len(plan.retained.objects) > 0 {
		return err
	}
	return r.target.DeleteSupersededLists(ctx, durable, func(ref wire.HeadRef) bool { return ref.Seq <= state.Head.Seq })
}
