package v1

import (
	"context"
	"encoding/json"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/recovery"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/reencrypt"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// An extraction is what reading a document again has found, besides a text object. It is the
// metadata of that object's copy, so a resumed conversion extracts nothing twice.
type extraction struct {
	About  document.Metadata
	Unread string
}

// verbatimText is the copy of a text that is the content itself.
var verbatimText = document.Object{Size: -1}

// convertEntries stores durable format 2 copies of the entries' format 1 objects, each of which
// is read back, and returns the drafts that index the entries. If isIntact is nil, a missing or
// damaged object is an error.
func (c *conversion) convertEntries(ctx context.Context, copier *reencrypt.Copier, entries []reader.Entry, isIntact func(objectstore.Object) bool) (commit.Drafts, error) {
	carried := make([]*record, len(entries))
	var doneCount atomic.Int64
	err := c.Store.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		if !entries[i].Content.Packed {
			carried[i], err = c.convertEntry(ctx, copier, &entries[i], isIntact)
			c.Report.Progress("encrypting again", int(doneCount.Add(1)), len(entries))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	drafts := c.Ingester.PackDrafts(ctx, copier.Target, len(entries), func(_ context.Context, i int) (reader.Entry, error) { return entries[i], nil })
	return func(yield func(*document.Draft, error) bool) {
		rest := carried
		for draft, err := range drafts {
			for i := 0; err == nil && i < len(draft.Added); i, rest = i+1, rest[1:] {
				if rest[0] != nil {
					c.carryIndexedWords(rest[0], draft.Added[i], draft.Words)
				}
			}
			if !yield(draft, err) {
				return
			}
		}
	}, copier.Sync(ctx)
}

// convertEntry gives entry its record's keywords, and copies of its objects. If its content is
// lost, it keeps the originals, so that the object can be copied back.
//
// It returns the record if the words are to be carried over instead of counted again. Removed
// keywords cannot be determined without the text, nor under a keyword limit, where they look
// like the words that were left out.
func (c *conversion) convertEntry(ctx context.Context, copier *reencrypt.Copier, entry *reader.Entry, isIntact func(objectstore.Object) bool) (carried *record, err error) {
	d, r := &entry.Document, c.records[entry.Content.ID]
	if entry.HasTerms() {
		r = nil // a format 2 record is later
	} else if r != nil {
		d.Text, d.Tags = r.Text, r.Tags
	}
	isTextIntact := true
	if isIntact != nil && d.Text.Size > 0 {
		if isTextIntact, err = c.Store.IsIntact(ctx, objectstore.Document(d.Name, d.Text)); !isTextIntact {
			d.Text, d.Unread = document.Object{}, recovery.LostTextReason
		}
	}
	if !isTextIntact || c.Ingester.MaxKeywords > 0 && d.Text.Size > 0 {
		carried = r
	} else if r != nil {
		d.RemovedStems, err = c.findRemovedKeywords(ctx, copier.Target.Key, r)
	}
	if err != nil || isIntact != nil && !isIntact(objectstore.Document(d.Name, d.Content)) {
		return carried, err
	}
	return carried, c.copyObjects(ctx, copier, d)
}

// copyObjects replaces d's content with a copy, and its text with the one that it yields today.
func (m *Migrator) copyObjects(ctx context.Context, copier *reencrypt.Copier, d *document.Document) error {
	content, err := copier.CopyObject(ctx, copier.Target.Key, d.Name, d.Content, objectstore.Label{Name: d.Name, Added: time.Unix(d.Added, 0)})
	if err != nil {
		return err
	}
	text, err := copier.CopyOnce(ctx, d.Name, reencrypt.Source{ID: d.Content.ID, IsText: true}, func() (reencrypt.Copy, error) {
		return m.extractText(ctx, copier.Target, *d)
	})
	if err != nil {
		return err
	}
	var extracted extraction
	if len(text.Metadata) > 0 {
		err = json.Unmarshal(text.Metadata, &extracted)
	}
	d.Content, d.Checkpoints, d.Text, d.Metadata, d.Unread = content.Object, content.Checkpoints, text.Object, extracted.About, extracted.Unread
	if d.Text == verbatimText {
		d.Text = d.Content
	}
	return err
}

// extractText reads d again. It stores the new text, or a copy of the old
// one if that is as good.
func (m *Migrator) extractText(ctx context.Context, target objectstore.Target, d document.Document) (text reencrypt.Copy, err error) {
	oldText := d.Text
	reading, err := m.Ingester.ExtractAgain(ctx, target, &d)
	if err == nil {
		err = m.Ingester.StoreExtraction(ctx, target, &d, reading)
	}
	switch {
	case d.Text == d.Content:
		text.Object = verbatimText
	case err != nil || !d.HasOwnText():
	case d.Text == oldText:
		text.Object, _, err = m.Store.Reencrypt(ctx, target.Key, target, d.Name, d.Text, objectstore.Label{})
	default:
		text.Object = d.Text
	}
	if extracted := (extraction{d.Metadata, d.Unread}); extracted != (extraction{}) {
		text.Metadata, _ = json.Marshal(extracted) // of strings and numbers
	}
	return text, err
}
