package ingest

import (
	"fmt"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

func (in *Ingester) getTagEditor() tags.Editor { return tags.Editor{Matcher: in.Matcher} }

// countWords gives record the words of text, and sets its Length and Unindexed. The words of
// its name and title are added too, unless applyKeywordLimit must first choose among the others.
func (in *Ingester) countWords(record *document.Record, text []byte, counter *tokenizer.Counter, encoder *builder.TermEncoder) (err error) {
	counter.Reset()
	if record.Unindexed = ""; !counter.Count(in.Matcher.Analyzer, text) {
		record.Unindexed = document.WordLimitReason
	}
	record.Length = counter.Finish(in.Matcher.Analyzer, in.MaxKeywords == 0)
	var headings []string
	if in.MaxKeywords == 0 {
		headings = in.getTagEditor().TokenizeHeadings(&record.Document)
	}
	if record.Terms, err = encoder.EncodeCounts(counter, len(headings)); err == nil {
		encoder.WithWords(func(words *tokenizer.Dictionary) { in.getTagEditor().AddHeadings(record, headings, words) })
	}
	return err
}

// applyKeywordLimit keeps the MaxKeywords best words of each record's text, and then adds
// those of its name and title. It does nothing if there is no limit.
func (in *Ingester) applyKeywordLimit(records []*document.Record, words *tokenizer.Dictionary, base *reader.LazyView) error {
	if in.MaxKeywords == 0 {
		return nil
	}
	wordLists := make([]*[]document.TermFrequency, len(records))
	for i, record := range records {
		wordLists[i] = &record.Terms
	}
	isTruncated, err := builder.KeepTopTFIDF(in.MaxKeywords, wordLists, words, base, in.Matcher)
	if err != nil {
		return err
	}
	editor := in.getTagEditor()
	for i, record := range records {
		if record.IsLimitChecked = true; isTruncated[i] {
			record.Unindexed = fmt.Sprintf("only its best keywords are indexed, since the collection's limit is %d", in.MaxKeywords)
		}
		editor.AddHeadings(record, editor.TokenizeHeadings(&record.Document), words)
	}
	return nil
}

// findUnindexedReason returns the Document.Unindexed that indexing text gives.
func (in *Ingester) findUnindexedReason(text []byte) (string, error) {
	record, encoder := new(document.Record), builder.NewTermEncoder()
	err := in.countWords(record, text, new(tokenizer.Counter), encoder)
	if err == nil {
		err = in.applyKeywordLimit([]*document.Record{record}, encoder.Words, new(reader.LazyView))
	}
	return record.Unindexed, err
}
