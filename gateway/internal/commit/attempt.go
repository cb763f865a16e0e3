package commit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// An attempt is one try at an update, under fresh salts.
type attempt struct {
	*Writer
	base      *snapshot.Lazy
	startTime time.Time

	change    *Change
	replaced  []wire.Segment // the base's segments that the next head drops
	target    objectstore.Target
	update    wire.Update
	parts     []reader.Segment     // the next head's segments
	uploaded  []objectstore.Object // its manifests and forward indexes
	isOffered bool                 // the signed head has left this process

	// The outcome, once the head is confirmed. Without a change, next is base.
	next    *snapshot.Lazy
	durable objectstore.Durable
}

// planChange calls plan and, unless that returns no change, prepares the next head.
func (a *attempt) planChange(plan LazyPlanner) error {
	change, err := plan(a.base)
	if err != nil || change == nil {
		return err
	}
	generation := a.base.Head.Generation
	if startsGeneration(change.Kind) {
		generation++
	}
	a.prepareHead(change, a.base.Head.Seq+1, generation)
	a.target.Guard = a.Snapshots.NewTarget(a.base.Head, a.base.Key).Guard
	return a.RequireKeyFor(change.Kind, a.target.Key)
}

// prepareHead creates the next head for change, without its new segments.
func (a *attempt) prepareHead(change *Change, seq uint64, generation uint32) {
	keptCount := len(a.base.Head.Segments) - change.Replace
	a.change, a.replaced = change, a.base.Head.Segments[keptCount:]
	base, key, signed := a.base.Head, cmp.Or(change.Key, a.base.Key), cmp.Or(change.Signed, a.base.Head.Signed)
	head := &wire.Head{
		Seq: seq, Prev: base.Digest(), Key: key.ID(), Generation: generation,
		Hold: uint64(change.reservation / time.Second), Change: change.Change, Segments: slices.Clone(base.Segments[:keptCount]),
	}
	head.Signed, head.Change.Time = &wire.Signed{Flags: signed.Flags, Base: signed.Base}, time.Now().Unix()
	a.target = objectstore.Target{Key: key, Lineage: objectstore.LineageOf(head)}
	a.update.Head, a.parts = head, slices.Clone(a.base.View.Segments[:keptCount])
}

// submitHead signs and submits the next head, and returns nil once it is read back from the ledger.
func (a *attempt) submitHead(ctx context.Context) error {
	if err := a.Keyring.Sign(a.update.Head); err != nil {
		return err
	}
	a.isOffered = true
	a.offerCount.Add(1)
	return a.Ledger.Commit(ctx, a.Ledger.NewCall(wire.FnCommit, wire.KeyUpdate, a.update.Marshal()), a.update.Head)
}

// publishHead makes the committed head the current snapshot, and copies it to the store.
// It ignores the cancellation of ctx.
func (a *attempt) publishHead(ctx context.Context) (err error) {
	ctx = context.WithoutCancel(ctx)
	if a.next, err = a.Snapshots.Open(ctx, a.update.Head, a.target.Key, a.parts...); err != nil {
		return errkind.Mark(ledger.ErrUnknownOutcome, err)
	}
	a.Snapshots.SetCurrent(ctx, a.next)
	if a.durable, err = a.PublishHead(ctx, a.next.Head, nil); err != nil {
		return newPublishError(err)
	}
	return nil
}

func newPublishError(cause error) error {
	return errkind.Mark(ledger.ErrUnknownOutcome, fmt.Errorf("the update is on the ledger, but the store has no copy of its head yet: %w", cause))
}

// deleteSuperseded deletes the change's garbage, the objects and pages of the segments that
// it replaced, and the uploads of failed attempts. It ignores the cancellation of ctx.
func (a *attempt) deleteSuperseded(ctx context.Context, failedUploads []objectstore.Object) {
	ctx = context.WithoutCancel(ctx)
	garbage := slices.Concat(a.change.Garbage, failedUploads)
	for _, part := range a.base.View.Segments[len(a.base.Head.Segments)-len(a.replaced):] {
		garbage = append(garbage, objectstore.ObjectsOfSegment(part)...)
	}
	a.reportUndeleted(a.Store.Delete(ctx, objectstore.Evidence{Durable: a.durable, Snapshot: a.next}, objectstore.Superseded, garbage))
	if a.change.isErasure() && a.target.Lineage != (objectstore.Lineage{}) { // the collection has been recovered
		if states, _ := a.Store.EarlierStates(ctx); len(states) > 0 {
			a.Report.Notice("the store was a backup, and its earlier states may hold a copy of what is erased until compact erases them")
		}
	}
	if !startsGeneration(a.change.Kind) && (a.needsSweep.Swap(false) || wire.NeedSweep(a.replaced)) {
		a.sweepPages(ctx)
	}
}

func (a *attempt) sweepPages(ctx context.Context) {
	if err := a.Ledger.Sweep(ctx, a.replaced); err != nil {
		a.Report.Notice("unused pages stay on the ledger until the next compaction: %v", err)
	}
}
