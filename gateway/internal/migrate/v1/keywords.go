package v1

import (
	"bytes"
	"context"
	"iter"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

// tokenSeparators replaces the characters that end a token in format 1, but that format 2
// joins across: zero-width spaces, and the separators of an amount's digits.
var tokenSeparators = strings.NewReplacer(
	"\u200b", "|", "\u200e", "|", "\u200f", "|", ",", "|", "\u00a0", "|", "\u2009", "|", "\u202f", "|", "٬", "|", "٫", "|")

// scanWords is the format 1 tokenizer, with words spelled as in format 2. Format 2 finds
// the same tokens, apart from tokenSeparators, and adds extra ones that span no position.
func scanWords(analyzer tokenizer.Analyzer, text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		seen := new(tokenizer.Dictionary)
		analyzer.Scan([]byte(tokenSeparators.Replace(text)), func(token *tokenizer.Token) bool {
			count := seen.Len()
			if token.Span == 0 || int(seen.Add(token.Word)) < count {
				return true
			}
			return (analyzer.IsStop(string(token.Word)) || yield(string(token.Word))) && count < tokenizer.MaxWords
		})
	}
}

// countIndexedWords returns the words that r is indexed by, spelled as in format 2.
func (r *record) countIndexedWords(analyzer tokenizer.Analyzer) map[string]int {
	counts := make(map[string]int, len(r.terms)/4)
	for _, term := range parseNumbers(r.terms) {
		entry := r.manifest.words[term>>8]
		if word := analyzer.Word(string(entry[bytes.IndexByte(entry, 0)+1:])); word != "" {
			counts[word] += int(term & 0xff)
		}
	}
	return counts
}

// findRemovedKeywords returns the fingerprints of the stems that r's text, file name or tags
// have, and that it is not indexed by. Format 1 records removed keywords in no other way.
func (m *Migrator) findRemovedKeywords(ctx context.Context, key *keys.Key, r *record) (fingerprints []uint64, _ error) {
	var content strings.Builder
	if r.Text.Size > 0 {
		if err := m.Store.Fetch(ctx, key, objectstore.Document(r.Name, r.Text), &content); err != nil {
			return nil, err
		}
	}
	analyzer := m.Matcher.Analyzer
	indexed := r.countIndexedWords(analyzer)
	// Most documents have no unindexed word, and need no stemming.
	listStems := sync.OnceValue(func() map[string]bool {
		stems := map[string]bool{}
		for word := range indexed {
			stems[analyzer.Stem(word)] = true
		}
		return stems
	})
	for _, text := range append([]string{path.Base(r.Name), content.String()}, r.Tags...) {
		for word := range scanWords(analyzer, text) {
			if indexed[analyzer.Word(word)] > 0 {
				continue
			}
			if stem, stems := analyzer.Stem(word), listStems(); !stems[stem] {
				fingerprints, stems[stem] = append(fingerprints, tags.Editor{Matcher: m.Matcher}.Fingerprint(word)), true
			}
		}
	}
	return fingerprints, nil
}

// carryIndexedWords replaces converted's words with r's, and those of its directories, which
// format 1 does not index.
func (m *Migrator) carryIndexedWords(r *record, converted *document.Record, dictionary *tokenizer.Dictionary) {
	counts := r.countIndexedWords(m.Matcher.Analyzer)
	for _, word := range (tags.Editor{Matcher: m.Matcher}).Tokenize(tokenizer.NameText(path.Dir(r.Name))) {
		counts[word]++
	}
	converted.Terms = nil
	for _, word := range slices.Sorted(maps.Keys(counts)) {
		converted.Terms = append(converted.Terms, document.NewTermFrequency(dictionary.Add([]byte(word)), counts[word]))
	}
}
