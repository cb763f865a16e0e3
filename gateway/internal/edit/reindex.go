package edit

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A reindex batch takes no more documents once it reaches one of these limits.
const (
	maxReindexDocuments = 2000
	maxReindexTextBytes = 64 << 20
	maxReindexDuration  = time.Minute
)

// A reindexItem is one document whose text has been extracted again.
type reindexItem struct {
	name, warning string
	before, after document.Document
	hasNewText    bool  // in a dry run, after does not show it
	isWorse       bool  // the extraction would lose words, so the text stays
	damage        error // irrelevant if the document has been replaced meanwhile
	isOffered     bool  // some attempt's change has included it
}

// listUploads returns the text object that was uploaded for the item, if any.
func (item *reindexItem) listUploads() []objectstore.Object {
	return listDropped(&item.before, &item.after)
}

// Reindex extracts again the text of the selected documents, or of all if none is selected, in as
// many updates as they need. With isUnreadOnly, it takes only those that are not fully indexed.
// It returns a result for each document that it has finished, even with an error.
func (e *Editor) Reindex(ctx context.Context, selected []string, isUnreadOnly, isDryRun bool) ([]ingest.Result, error) {
	base, err := e.Begin(ctx, wire.KindReindex, "reindexing")
	if err != nil {
		return nil, err
	}
	ids, err := findAll(selected, base.LookupName)
	if err != nil {
		return nil, err
	} else if len(selected) == 0 {
		ids = slices.Collect(base.View.IDs())
	}
	var names []string
	for _, id := range ids {
		if d := base.View.Document(id); !isUnreadOnly || d.IncompleteReason() != "" {
			names = append(names, d.Name)
		}
	}
	slices.Sort(names)
	return runBatches(len(names), func(first int) ([]ingest.Result, error) { return e.reindexBatch(ctx, names, first, isDryRun) })
}

// reindexBatch reindexes as many of names[first:] as fit one batch.
func (e *Editor) reindexBatch(ctx context.Context, names []string, first int, isDryRun bool) (results []ingest.Result, err error) {
	base, err := e.Begin(ctx, wire.KindReindex, "reindexing")
	if err != nil {
		return nil, err
	}
	items, err := e.extractBatch(ctx, base, names, first, isDryRun)
	if err == nil {
		j := job{kind: wire.KindReindex, action: "reindexing", isDryRun: isDryRun}
		results, err = e.runJob(ctx, j, func(current *snapshot.Snapshot) (*commit.Change, []ingest.Result, error) {
			if current.Head.Generation != base.Head.Generation {
				return nil, nil, snapshot.ErrNewGeneration
			}
			return e.planReindex(ctx, current, items, isDryRun)
		})
	}
	var unoffered []objectstore.Object
	for i := range items {
		if !items[i].isOffered {
			unoffered = append(unoffered, items[i].listUploads()...)
		}
	}
	e.Writer.WithdrawObjects(ctx, unoffered)
	return results, err
}

// extractBatch extracts and uploads the texts of names[first:] until the batch is full. It
// returns the items even with an error, since some texts may be uploaded.
func (e *Editor) extractBatch(ctx context.Context, base *snapshot.Snapshot, names []string, first int, isDryRun bool) ([]reindexItem, error) {
	var itemCount, textBytes atomic.Int64
	target, startTime, items := e.Writer.Snapshots.NewTarget(base.Head, base.Key), time.Now(), make([]reindexItem, min(len(names)-first, maxReindexDocuments))
	err := e.Writer.Store.ForEach(ctx, len(items), func(ctx context.Context, _ int) error {
		if itemCount.Load() > 0 && (textBytes.Load() >= maxReindexTextBytes || time.Since(startTime) >= maxReindexDuration) {
			return nil
		}
		i := int(itemCount.Add(1)) - 1 // so that the batch is a prefix
		e.Writer.Report.Progress("reading again", first+i, len(names))
		item := &items[i]
		item.name = names[first+i]
		id, found := base.View.Find(item.name)
		if !found {
			return nil
		}
		item.before = base.View.Document(id)
		item.after = item.before // so that listUploads is empty until a text is stored
		extraction, err := e.Ingester.ExtractAgain(ctx, target, &item.before)
		if errkind.IsVerification(err) {
			item.damage = err
			return nil
		} else if err != nil {
			return err
		}
		textBytes.Add(max(int64(len(extraction.Text)), item.before.Text.Size))
		item.hasNewText, item.isWorse, item.warning = extraction.ReplacesText(), extraction.IsWorse, extraction.Warning
		if isDryRun && item.hasNewText {
			return nil
		}
		return e.Ingester.StoreExtraction(ctx, target, &item.after, extraction)
	})
	if err == nil && !isDryRun {
		err = target.Guard(ctx)
	}
	return items[:itemCount.Load()], err
}

// planReindex returns the change that gives documents their new texts and words, and the
// result of each item. It takes all other fields from base, so that concurrent edits stay.
// It sets isOffered in the items that the change includes.
func (e *Editor) planReindex(ctx context.Context, base *snapshot.Snapshot, items []reindexItem, isDryRun bool) (*commit.Change, []ingest.Result, error) {
	type candidate struct { // an item whose record may change
		*reindexItem
		id     wire.DocID
		result *ingest.Result
	}
	var candidates []candidate
	var garbage []objectstore.Object
	results := make([]ingest.Result, len(items))
	for i := range items {
		item, result := &items[i], &results[i]
		*result = ingest.Result{Name: item.name, Outcome: ingest.Skipped, Warning: item.warning}
		switch id, found := base.View.Find(item.name); {
		case !found || base.View.Document(id).Content != item.before.Content || base.View.Document(id).Text != item.before.Text:
			result.Warning = ingest.JoinWarnings("another command has changed or removed it meanwhile", item.warning)
			garbage = append(garbage, item.listUploads()...)
		case item.damage != nil:
			result.Outcome, result.Err = ingest.Failed, item.damage
		case item.isWorse:
			result.Warning = ingest.JoinWarnings("it keeps its text, since reading it now would lose words", item.warning)
		case isDryRun && item.hasNewText:
			result.Outcome = ingest.Reindexed
		default:
			result.Outcome, candidates = ingest.Unchanged, append(candidates, candidate{item, id, result})
		}
	}
	getEntry := func(_ context.Context, i int) (reader.Entry, error) {
		c, entry := candidates[i], base.View.Entry(candidates[i].id)
		// Under a keyword limit, counting the same text in another batch would choose other words.
		if c.hasNewText || e.Ingester.MaxKeywords == 0 {
			entry = reader.Entry{Document: entry.Document}
		}
		entry.Text, entry.Metadata, entry.Unread, entry.Unindexed = c.after.Text, c.after.Metadata, c.after.Unread, c.after.Unindexed
		return entry, nil
	}
	var drafts []*document.Draft
	first, changedCount := 0, uint32(0)
	for packed, err := range e.Ingester.PackDrafts(ctx, e.Writer.Snapshots.NewTarget(base.Head, base.Key), len(candidates), getEntry) {
		if err != nil {
			return nil, nil, err
		}
		draft := &document.Draft{Words: packed.Words}
		for i, record := range packed.Added {
			c := candidates[first+i]
			if !c.hasNewText {
				if isSame, err := isSameRecord(base, c.id, record, draft.Words); err != nil {
					return nil, nil, err
				} else if isSame {
					continue
				}
			}
			c.result.Outcome, c.isOffered, changedCount = ingest.Reindexed, true, changedCount+1
			record.RecordUpdate(base.Head.Seq + 1)
			draft.Added, draft.Removed = append(draft.Added, record), append(draft.Removed, c.id)
			garbage = append(garbage, listDropped(&record.Document, new(base.View.Document(c.id)))...)
		}
		slices.Sort(draft.Removed)
		first, drafts = first+len(packed.Added), append(drafts, draft)
	}
	if changedCount == 0 {
		return nil, results, nil
	}
	change := commit.NewChange(wire.Change{Kind: wire.KindReindex, Added: changedCount, Removed: changedCount}, drafts...)
	change.Garbage = garbage
	return change, results, nil
}

// isSameRecord reports whether record has the metadata and the words of document id in base.
func isSameRecord(base *snapshot.Snapshot, id wire.DocID, record *document.Record, words *tokenizer.Dictionary) (bool, error) {
	if old := base.View.Document(id); old.Length != record.Length || old.Metadata != record.Metadata || old.IncompleteReason() != record.IncompleteReason() {
		return false, nil
	}
	old, err := base.View.ReadRecord(id, words)
	if errkind.IsVerification(err) {
		return false, nil // its forward index is lost
	}
	return slices.Equal(slices.Sorted(slices.Values(old.Terms)), slices.Sorted(slices.Values(record.Terms))), err
}
