package ingest

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// An EntryFunc returns the entry of the stored document with an index.
type EntryFunc = func(ctx context.Context, index int) (reader.Entry, error)

// SetPackRecords sets the maximum number of documents in one draft of PackDrafts.
func (in *Ingester) SetPackRecords(count int) { in.packRecords = count }

// PackDrafts yields drafts of bounded size that add count stored documents. An entry keeps the
// words of its forward index. If it has none, or that is lost, it is indexed from its stored text.
func (in *Ingester) PackDrafts(ctx context.Context, target objectstore.Target, count int, getEntry EntryFunc) iter.Seq2[*document.Draft, error] {
	return func(yield func(*document.Draft, error) bool) {
		for first := 0; first < count; {
			draft, err := in.packDraft(ctx, target.Key, first, count, getEntry)
			if !yield(draft, err) || err != nil {
				return
			}
			first += len(draft.Added)
		}
	}
}

func (in *Ingester) packDraft(ctx context.Context, key *keys.Key, first, count int, getEntry EntryFunc) (*document.Draft, error) {
	encoder, limit := builder.NewTermEncoder(), min(count-first, cmp.Or(in.packRecords, document.MaxDraftRecords))
	records, recounted := make([]*document.Record, limit), make([]*document.Record, limit)
	packedCount, err := in.runUntilFull(ctx, limit, encoder, func(ctx context.Context, i int, counter *tokenizer.Counter) error {
		in.Report.Progress("gathering words", first+i, count)
		entry, err := getEntry(ctx, first+i)
		if err != nil {
			return err
		}
		record := &document.Record{Document: entry.Document}
		if records[i] = record; entry.HasTerms() {
			if record.Terms, err = encoder.EncodeEntry(entry); !errkind.IsVerification(err) {
				return err
			}
		}
		text, release := objectstore.GetBuffer()
		defer release()
		if recounted[i] = record; record.Text.Size > 0 {
			if err := in.Store.Fetch(ctx, key, objectstore.Document(record.Name, record.Text), text); err != nil {
				return err
			}
		}
		return in.countWords(record, text.Bytes(), counter, encoder)
	})
	if err != nil {
		return nil, err
	}
	recounted = slices.DeleteFunc(recounted, func(record *document.Record) bool { return record == nil })
	err = in.applyKeywordLimit(recounted, encoder.Words, new(reader.LazyView))
	for _, record := range recounted {
		in.getTagEditor().Reapply(record, encoder.Words)
	}
	return &document.Draft{Words: encoder.Words, Added: records[:packedCount]}, err
}
