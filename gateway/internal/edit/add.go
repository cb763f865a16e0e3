package edit

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A batch within these limits takes a few megabytes.
const (
	maxSmallBatchWords   = 1 << 16
	maxSmallBatchPairs   = 1 << 20
	maxSmallBatchRecords = 1000
)

// Add adds sources, in as many updates as they need. It returns a result for each source
// that it has finished, even with an error, and clears those sources to free their memory.
func (e *Editor) Add(ctx context.Context, sources []ingest.Source) ([]ingest.Result, error) {
	names := make([]string, len(sources))
	for i := range sources {
		names[i] = sources[i].Name()
	}
	lock, err := e.Writer.LockPaths(ctx, names)
	if err != nil {
		return nil, err
	}
	defer lock.Unlock()
	return runBatches(len(sources), func(first int) ([]ingest.Result, error) {
		return e.addBatch(ctx, lock, wire.KindAdd, sources, first)
	})
}

// addBatch adds as many of sources[first:] as fit one update.
func (e *Editor) addBatch(ctx context.Context, lock *commit.PathLock, kind wire.Kind, sources []ingest.Source, first int) (results []ingest.Result, err error) {
	base, err := e.beginLazy(ctx, kind, "adding")
	if err == nil && first == 0 { // refuses before the upload what planAdd would refuse after it
		err = ingest.ResolveNames(base, sources, newConflictChecker(base, kind).acceptName)
	}
	if err != nil {
		return nil, err
	}

	// Ingest and upload.
	if err := e.readSlots.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	releaseSlot := sync.OnceFunc(func() { e.readSlots.Release(1) })
	defer releaseSlot()
	batch, err := e.Ingester.ReadBatch(ctx, base, new(e.Writer.Snapshots.NewTarget(base.Head, base.Key)), sources, first)
	var unused, uploaded []objectstore.Object
	pairCount := 0
	for i := range batch.Items {
		if item := &batch.Items[i]; err != nil || item.Record == nil {
			unused = append(unused, item.ListObjects()...)
		} else {
			uploaded, pairCount = append(uploaded, item.ListObjects()...), pairCount+len(item.Record.Terms)
		}
	}
	if e.Writer.WithdrawObjects(ctx, unused); err != nil {
		return nil, err
	}
	if batch.Words.Len() <= maxSmallBatchWords && pairCount <= maxSmallBatchPairs && len(batch.Items) <= maxSmallBatchRecords {
		releaseSlot()
	}

	// Plan and commit. The remaining stages are those of commit.Writer.runPipeline.
	plan := func(base *snapshot.Lazy) (change *commit.Change, err error) {
		change, results, err = e.planAdd(base, batch, kind)
		return change, err
	}
	request := commit.Request{Lock: lock, Base: base, Kind: kind, Plan: plan, Uploaded: objectstore.NewListing(slices.Values(uploaded))}
	if err := e.Writer.Commit(ctx, request); err != nil {
		return nil, err
	}
	clear(sources[first:][:len(results)])
	return results, nil
}

// PreviewAdd is Add for a dry run.
func (e *Editor) PreviewAdd(ctx context.Context, sources []ingest.Source) ([]ingest.Result, error) {
	base, err := e.beginLazy(ctx, wire.KindAdd, "adding")
	if err == nil {
		err = ingest.ResolveNames(base, sources, newConflictChecker(base, wire.KindAdd).acceptName)
	}
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	return runBatches(len(sources), func(first int) (results []ingest.Result, _ error) {
		batch, err := e.Ingester.ReadBatch(ctx, base, nil, sources, first)
		if err == nil {
			_, results, err = e.planAdd(base, batch, wire.KindAdd)
		}
		return results, err
	})
}

// planAdd returns the change that adds batch to base, and the result of each item. It does
// not modify batch, except that it may intern words in batch.Words.
func (e *Editor) planAdd(base *snapshot.Lazy, batch *ingest.Batch, kind wire.Kind) (*commit.Change, []ingest.Result, error) {
	draft, conflicts := &document.Draft{Words: batch.Words}, newConflictChecker(base, kind)
	change, results := commit.NewChange(wire.Change{Kind: kind}, draft), make([]ingest.Result, len(batch.Items))
	for i := range batch.Items {
		item, result := &batch.Items[i], &results[i]
		if *result = item.Result; item.Record == nil {
			continue
		}
		if base.Head.Generation != batch.Base.Head.Generation {
			return nil, nil, snapshot.ErrNewGeneration
		}
		id, old, err := base.FindByName(item.Name)
		if err != nil {
			return nil, nil, err
		}
		if result.Outcome, result.Err = ingest.Added, item.Condition.Check(base, item.Name); result.Err == nil {
			result.Err = conflicts.acceptName(item.Name, item.Record.Followed.Location != "")
		}
		record := item.Record // shared if it needs no change, since a large batch's copies would be large too
		switch seq := base.Head.Seq + 1; {
		case errors.Is(result.Err, errkind.ErrChanged), errors.Is(result.Err, errkind.ErrExists):
			result.Outcome = ingest.Failed
		case result.Err != nil: // the catalog cannot be read
			return nil, nil, result.Err
		case old != nil:
			if record, err = e.inheritMetadata(base, id, old, item, result, batch.Words); err != nil {
				return nil, nil, err
			}
		case record.LastUpdate() != seq:
			record = new(*record)
			record.Updates = []uint64{seq}
		}
		if result.Outcome == ingest.Failed || result.Outcome == ingest.Unchanged {
			change.Garbage = append(change.Garbage, item.ListObjects()...)
			continue
		}
		if draft.Added = append(draft.Added, record); old != nil {
			draft.Removed, change.Garbage = append(draft.Removed, id), append(change.Garbage, listDropped(&record.Document, old, &item.Record.Document)...)
		}
	}
	if draft.IsEmpty() {
		return nil, results, nil
	}
	slices.Sort(draft.Removed)
	change.Added, change.Removed = uint32(len(draft.Added)), uint32(len(draft.Removed))
	return change, results, nil
}
