package planner

import (
	"slices"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// A Completion is a word of the vocabulary, and the query with that as its last word.
type Completion struct{ Word, Query string }

// maxFrequencyRatio limits the ratio of the first completion's document count to another's.
// Rarer words are mostly typos, and the rest are offered for a longer prefix.
const maxFrequencyRatio = 40

// Complete returns up to limit completions of the last word of text, the most frequent
// first. Every error is invalid input.
func Complete(text string, limit int, catalog *reader.Cursor, matcher *fuzzy.Matcher) (completions []Completion, err error) {
	start, isVerbatim, err := parser.FindLastWord(text)
	prefix := tokenizer.Fold(matcher.Word(text[start:]))
	if err != nil || utf8.RuneCountInString(prefix) < 2 {
		return nil, err
	}
	words := slices.DeleteFunc(catalog.FindPrefixed(prefix), func(w reader.Word) bool { return !isVerbatim && matcher.IsStop(w.Text) })
	// Codes and addresses would displace plain words, so they are offered only if there is none.
	if slices.ContainsFunc(words, func(w reader.Word) bool { return tokenizer.IsPlain(w.Text) }) {
		words = slices.DeleteFunc(words, func(w reader.Word) bool { return !tokenizer.IsPlain(w.Text) })
	}
	slices.SortStableFunc(words, func(a, b reader.Word) int { return b.Docs - a.Docs })
	offeredStems := map[string]bool{}
	for _, w := range words {
		if len(completions) == limit || w.Docs*maxFrequencyRatio < words[0].Docs {
			break
		}
		// Another form of a word would find the same documents.
		if stem := matcher.Stem(w.Text); isVerbatim || !offeredStems[stem] {
			completions, offeredStems[stem] = append(completions, Completion{w.Text, text[:start] + w.Text}), true
		}
	}
	return completions, nil
}
