// Package ingest turns files into encrypted objects in the store, and into the records
// that an update indexes.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// MaxFileSize is the size in bytes of the largest document.
const MaxFileSize = 1 << 40

// An Ingester reads files into the store. It commits and deletes nothing.
type Ingester struct {
	Store       *objectstore.Uploader
	Extractor   *extract.Extractor
	Matcher     *fuzzy.Matcher
	MaxKeywords int
	Report      report.Reporter

	packRecords int
}

// An Outcome says what an operation did with a file. The values are those of gateway.Outcome.
type Outcome string

// The outcomes.
const (
	Added     Outcome = "added"
	Replaced  Outcome = "replaced"
	Repaired  Outcome = "repaired"
	Reindexed Outcome = "reindexed"
	Unchanged Outcome = "unchanged"
	Skipped   Outcome = "skipped"
	Excluded  Outcome = "excluded"
	Failed    Outcome = "failed"
)

// A Result reports on one file.
type Result struct {
	Name    string
	Outcome Outcome
	Warning string
	Err     error       // a failure of this file alone
	Hash    wire.Digest // of its content, if that was uploaded
}

// JoinWarnings joins two warnings, either of which may be empty.
func JoinWarnings(first, second string) string { return strings.Trim(first+"; "+second, "; ") }

// An Item is one file of a batch.
type Item struct {
	Result                     // final only if Record is nil
	Record    *document.Record // nil unless there is something to commit
	Condition Condition
	IsOnDisk  bool
	DamagedID [16]byte // the content object that the file repairs

	uploaded *document.Document // references each object from before its upload starts
}

// ListObjects returns every object that was uploaded for the item, also if it failed.
func (item *Item) ListObjects() []objectstore.Object {
	if item.uploaded == nil {
		return nil
	}
	return objectstore.ObjectsOf(item.uploaded)
}

// A Batch is the files of one update: read, analysed, encrypted and uploaded.
type Batch struct {
	Base  *snapshot.Lazy // that the files were compared with, and encrypted for
	Items []Item
	Words *tokenizer.Dictionary // numbers the words of every record

	ingester    *Ingester
	target      *objectstore.Target // nil in a dry run
	encoder     *builder.TermEncoder
	streamMutex sync.Mutex // one streamed file at a time, since its text can be large
}

// A fileError is a failure that concerns one file only.
type fileError struct{ error }

func (e fileError) Unwrap() error { return e.error }

// ReadBatch ingests sources[first:] until the batch is full. It returns the batch even with
// an error, since some objects may be uploaded. A nil target makes a dry run, whose records
// have no objects and no words.
func (in *Ingester) ReadBatch(ctx context.Context, base *snapshot.Lazy, target *objectstore.Target, sources []Source, first int) (*Batch, error) {
	b := &Batch{Base: base, ingester: in, target: target, encoder: builder.NewTermEncoder()}
	b.Items, b.Words = make([]Item, min(len(sources)-first, document.MaxDraftRecords)), b.encoder.Words
	count, err := in.runUntilFull(ctx, len(b.Items), b.encoder, func(ctx context.Context, i int, counter *tokenizer.Counter) error {
		in.Report.Progress("reading", first+i, len(sources))
		item, source := &b.Items[i], &sources[first+i]
		item.Name, item.Condition, item.IsOnDisk = source.name, source.Condition, source.path != ""
		err := b.readFile(ctx, item, source, counter)
		if fileErr, ok := errors.AsType[fileError](err); ok && ctx.Err() == nil {
			item.Result, item.Record = Result{Name: item.Name, Outcome: Failed, Err: fileErr.error}, nil
			return nil
		}
		return err
	})
	if b.Items = b.Items[:count]; err != nil || target == nil {
		return b, err
	}
	var records []*document.Record
	for i := range b.Items {
		if record := b.Items[i].Record; record != nil {
			records = append(records, record)
		}
	}
	if err := in.applyKeywordLimit(records, b.Words, base.View); err != nil {
		return b, err
	}
	return b, target.Guard(ctx) // a stalled upload may have outlasted a rekey
}

// runUntilFull calls work concurrently for 0, 1, ..., until limit or until encoder is full.
// It returns the number of calls.
func (in *Ingester) runUntilFull(ctx context.Context, limit int, encoder *builder.TermEncoder, work func(context.Context, int, *tokenizer.Counter) error) (int, error) {
	var next atomic.Int64
	group, groupCtx := errgroup.WithContext(ctx)
	for range min(in.Store.Concurrency()+1, limit) { // the extra worker computes while another waits
		group.Go(func() (err error) {
			var counter tokenizer.Counter
			for err == nil && groupCtx.Err() == nil && !encoder.IsFull() {
				i := int(next.Add(1)) - 1
				if i >= limit {
					break
				}
				err = work(groupCtx, i, &counter)
			}
			return err
		})
	}
	err := cmp.Or(group.Wait(), ctx.Err())
	return min(int(next.Load()), limit), err
}
