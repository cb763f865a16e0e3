package commit

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Restart is an update that takes its documents from the store, and keeps nothing of
// the ledger's head: a recovery, a repair or an upgrade.
type Restart struct {
	Change
	Seq            uint64
	Generation     uint32
	StoredSegments *reader.View           // instead of Drafts: segments that the store has, and the ledger never had
	Superseded     []objectstore.HeadCopy // the head copies whose content the update includes
}

// Restart commits r after base, the ledger's head, which need not be authentic. The caller
// holds the writer lock. If another writer has moved the head, the error satisfies IsConflict.
//
// It deletes no document or manifest, whatever r.Garbage holds. With r.StoredSegments, the
// store's head remains sufficient, so the store is not modified until the next update. A
// backup can thus be tried out unharmed.
func (w *Writer) Restart(ctx context.Context, base *wire.Head, r *Restart) (*Result, error) {
	r.Replace = len(base.Segments)
	var a *attempt
	for { // steps 3 and 4 of runPipeline, repeated only if a transaction is too large
		a = &attempt{Writer: w, base: &snapshot.Lazy{Head: base, View: new(reader.LazyView)}}
		a.prepareHead(&r.Change, r.Seq, r.Generation)
		err := a.restageSegments(ctx, r.StoredSegments)
		if err == nil {
			err = a.writeSegments(ctx)
		}
		if err == nil {
			err = a.submitHead(ctx)
		}
		if err == nil {
			break
		} else if !w.shrinkTransactions(err) {
			return nil, errkind.Classify(err, "")
		}
	}
	ctx = context.WithoutCancel(ctx)
	result := &Result{Replaced: base.Segments}
	next, err := w.Snapshots.Open(ctx, a.update.Head, r.Key, a.parts...)
	if err == nil {
		result.Snapshot, err = next.Load()
	}
	if err == nil {
		err = w.Snapshots.ResetCurrent(ctx, next)
	}
	if err != nil || r.StoredSegments != nil {
		return result, err
	}
	if result.Durable, err = w.PublishHead(ctx, next.Head, r.Superseded); err != nil {
		return nil, newPublishError(err)
	}
	w.reportUndeleted(w.Store.DeleteSupersededLists(ctx, result.Durable, func(m wire.HeadRef) bool { return m != next.Head.Signed.Base }))
	if wire.NeedSweep(base.Segments) {
		a.sweepPages(ctx)
	}
	return result, nil
}

// restageSegments adds the segments of view, which may be nil, to the next head as they are.
// It rebuilds and stages their pages, and uploads nothing.
func (a *attempt) restageSegments(ctx context.Context, view *reader.View) error {
	for i := 0; view != nil && i < len(view.Segments); i++ {
		a.Report.Progress("indexing", i, len(view.Segments))
		built, err := builder.Rebuild(&view.LazyView, i, a.Matcher, a.target.Key)
		if err == nil {
			err = a.stagePages(ctx, built)
		}
		if err != nil {
			return err
		}
		a.appendSegment(view.Segments[i])
	}
	return nil
}
