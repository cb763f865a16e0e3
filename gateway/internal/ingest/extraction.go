package ingest

import (
	"bytes"
	"context"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/internal/spool"
)

// SpoolObject returns the verified plaintext of object for random access.
func (in *Ingester) SpoolObject(ctx context.Context, key *keys.Key, object objectstore.Object) (file *spool.Spool, err error) {
	err = in.Store.Read(ctx, key, object, func(_ objectstore.Label, plaintext io.Reader) (err error) {
		file, err = spool.New(plaintext)
		return err
	})
	if err != nil && file != nil {
		file.Discard()
	}
	return file, err
}

// ListCurrentObjects returns the content and text objects of the current version of d.
func ListCurrentObjects(d document.Document) []objectstore.Object {
	d.Earlier = nil
	return objectstore.ObjectsOf(&d)
}

// IsIntact reads the current objects of d, and reports whether they all decrypt and verify.
func (in *Ingester) IsIntact(ctx context.Context, key *keys.Key, d document.Document) (bool, error) {
	for _, object := range ListCurrentObjects(d) {
		if err := in.Store.Fetch(ctx, key, object, io.Discard); errkind.IsVerification(err) {
			return false, nil
		} else if err != nil {
			return false, err
		}
	}
	return true, nil
}

func (in *Ingester) extractStored(ctx context.Context, key *keys.Key, d *document.Document) (extract.Result, error) {
	file, err := in.SpoolObject(ctx, key, objectstore.Document(d.Name, d.Content))
	if err != nil {
		return extract.Result{}, err
	}
	defer file.Discard()
	return in.Extractor.File(ctx, d.Name, file, file.Size)
}

// ExtractText extracts the text of the stored content of d, uploads it, and records it in d.
func (in *Ingester) ExtractText(ctx context.Context, target objectstore.Target, d *document.Document) error {
	text, err := in.extractStored(ctx, target.Key, d)
	if err != nil {
		return err
	}
	return in.uploadText(ctx, target, d, text)
}

// An Extraction is a fresh extraction of a stored document, compared with its stored text.
type Extraction struct {
	extract.Result
	IsSame  bool // it equals the stored text
	IsWorse bool // it would lose words, so the stored text should stay
}

// ReplacesText reports whether the extraction should replace the stored text.
func (e *Extraction) ReplacesText() bool { return !e.IsSame && !e.IsWorse }

// ExtractAgain extracts the text of d again, and compares it with the stored text. A damaged
// stored text counts as different, unless the extraction was hindered.
func (in *Ingester) ExtractAgain(ctx context.Context, target objectstore.Target, d *document.Document) (e Extraction, err error) {
	if e.Result, err = in.extractStored(ctx, target.Key, d); err != nil {
		return e, err
	}
	if !d.HasOwnText() {
		e.IsSame = e.Verbatim && d.Text == d.Content || d.Text.Size == 0 && !e.Verbatim && len(bytes.TrimSpace(e.Text)) == 0
		return e, nil
	}
	stored, release := objectstore.GetBuffer()
	defer release()
	if err := in.Store.Fetch(ctx, target.Key, objectstore.Document(d.Name, d.Text), stored); errkind.IsVerification(err) && !e.Hindered {
		return e, nil
	} else if err != nil {
		return e, err
	}
	e.IsSame = !e.Verbatim && bytes.Equal(e.Text, stored.Bytes())
	e.IsWorse = !e.IsSame && (e.Unread != "" && len(e.Text) < stored.Len() || e.Hindered && lacksWords(in.Matcher.Analyzer, e.Text, stored.Bytes()))
	return e, nil
}

// lacksWords reports whether stored has a word that text lacks. Extra tokens, whose Span is
// 0, do not count.
func lacksWords(analyzer tokenizer.Analyzer, text, stored []byte) (lacks bool) {
	words := new(tokenizer.Dictionary)
	analyzer.Scan(text, func(t *tokenizer.Token) bool { return t.Span == 0 || words.Add(t.Word) < tokenizer.MaxWords })
	wordCount := words.Len()
	analyzer.Scan(stored, func(t *tokenizer.Token) bool {
		lacks = t.Span != 0 && int(words.Add(t.Word)) >= wordCount
		return !lacks
	})
	return lacks
}

// StoreExtraction records the extraction e in d. If e replaces the text, it uploads a new text
// object, which d references even if that fails.
func (in *Ingester) StoreExtraction(ctx context.Context, target objectstore.Target, d *document.Document, e Extraction) (err error) {
	if e.ReplacesText() {
		return in.uploadText(ctx, target, d, e.Result)
	}
	if !e.IsWorse || d.Metadata == (document.Metadata{}) {
		d.Metadata = deriveMetadata(e.Result)
	}
	// The earlier extraction may have covered what a hindered one has missed. A record with
	// unpacked content does not say, so there it counts as missed.
	if !d.Content.Packed || e.IsSame && (!e.Hindered || d.Unread != "") {
		d.Unread = e.Unread
	}
	if e.IsSame && in.MaxKeywords > 0 { // its words are not counted again
		d.Unindexed, err = in.findUnindexedReason(e.Text)
	}
	return err
}
