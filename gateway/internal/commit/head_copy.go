package commit

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// listHeadCopies returns the store's head copies, all of which are in the ledger's log, and
// whether one has sequence number minSeq or higher. If none has, it lists again, since a
// listing can miss both the copy that a writer puts and the one that it deletes.
func (w *Writer) listHeadCopies(ctx context.Context, head *wire.Head, minSeq uint64) (copies []objectstore.HeadCopy, found bool, err error) {
	for tries := 0; tries < 3 && !found && err == nil; tries++ {
		copies, err = w.Snapshots.CheckStore(ctx, &w.Store.Reader, head)
		found = len(copies) > 0 && copies[len(copies)-1].Seq >= minSeq
	}
	return copies, found, err
}

// checkStore fails unless the store matches the ledger at base. It returns the store's copy
// of the head, or nil if a writer stopped before making one.
func (w *Writer) checkStore(ctx context.Context, base *snapshot.Lazy) (*objectstore.HeadCopy, error) {
	copies, found, err := w.listHeadCopies(ctx, base.Head, 0)
	switch {
	case err != nil:
		return nil, err
	case !found && base.Head.Change.Kind != wire.KindUpgrade: // an upgrade may be the first to copy a head
		return nil, errkind.OutOfStep("the store has no copy of any head, so nothing shows that this ledger, at update %d, is its newest; if it is the right store, repair the collection", base.Head.Seq)
	case found && copies[len(copies)-1].Seq > base.Head.Seq:
		return nil, wire.Errorf(wire.Stale, "the ledger has moved from head %d to %d", base.Head.Seq, copies[len(copies)-1].Seq)
	}
	headCopy, err := w.Store.FindHead(ctx, copies, base.Head.Ref())
	// A damaged copy still shows that the store got this far.
	if err != nil || headCopy != nil || slices.ContainsFunc(copies, func(c objectstore.HeadCopy) bool { return c.HeadRef == base.Head.Ref() }) {
		return headCopy, err
	}
	return nil, w.requireUploads(ctx, base, copies)
}

// requireUploads fails unless the store has every object of base that was uploaded since the
// newest of copies. Otherwise it is an old copy of the store, and a head written to it would
// leave no store with every document.
func (w *Writer) requireUploads(ctx context.Context, base *snapshot.Lazy, copies []objectstore.HeadCopy) error {
	newest := new(wire.Head)
	if n := len(copies); n > 0 {
		if head, err := w.Store.ReadHead(ctx, copies[n-1]); err == nil {
			newest = head
		}
	}
	var objects []objectstore.Object
	for _, part := range base.View.Segments {
		if newest.HasSegment(part.Salt) {
			continue
		}
		entries, err := part.Manifest.ReadEntries(0)
		if err != nil {
			return errkind.Classify(err, "")
		}
		objects = append(objects, objectstore.ObjectsOfSegment(part)...)
		for _, entry := range entries {
			for _, o := range objectstore.ObjectsOf(&entry.Document) {
				if isReferenced, err := base.References(o); err != nil {
					return err
				} else if isReferenced {
					objects = append(objects, o)
				}
			}
		}
	}
	return w.Store.RequireAll(ctx, objects)
}

// ensureHeadDurable completes an attempt with no change: it gives the store a durable copy of
// the head of a.base, which this process did not commit. headCopy is the result of checkStore.
func (a *attempt) ensureHeadDurable(ctx context.Context, headCopy *objectstore.HeadCopy) (err error) {
	a.next = a.base
	if headCopy != nil {
		if a.durable, err = a.Store.SyncHead(ctx, *headCopy); errkind.IsVerification(err) {
			err = wire.Errorf(wire.Stale, "the store's copy of head %d has just been replaced", a.base.Head.Seq)
		}
	} else if err = a.Ledger.ConfirmHead(ctx, a.base.Head.Ref()); err == nil {
		a.durable, err = a.PublishHead(ctx, a.base.Head, nil)
	}
	return err
}

// PublishHead copies a confirmed head to the store, and deletes the earlier copies and those
// in superseded.
//
// It lists the copies after it has put its own. So if two ledgers write to one store at
// once, at least one of them sees the other, and stops.
func (w *Writer) PublishHead(ctx context.Context, head *wire.Head, superseded []objectstore.HeadCopy) (objectstore.Durable, error) {
	durable, err := w.Store.PutHead(ctx, head)
	if err == nil && len(superseded) > 0 {
		err = w.Store.SupersedeHeads(ctx, durable, superseded)
	}
	if err != nil {
		return objectstore.Durable{}, err
	}
	copies, found, err := w.listHeadCopies(ctx, head, head.Seq)
	if err == nil && !found {
		err = errkind.Unverified("the store does not list the copy of head %d that it has just taken", head.Seq)
	}
	if errors.Is(err, errkind.ErrOutOfStep) && len(superseded) == 0 {
		err = errors.Join(err, w.Store.WithdrawHead(ctx, durable))
	}
	if err != nil {
		return objectstore.Durable{}, err
	}
	earlier := slices.DeleteFunc(copies, func(c objectstore.HeadCopy) bool { return c.Seq >= head.Seq })
	w.reportUndeleted(w.Store.DeleteHeads(ctx, durable, earlier))
	return durable, nil
}
