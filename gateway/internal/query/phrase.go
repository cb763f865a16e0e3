package query

import (
	"slices"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// A Phrase is a sequence of positions, each with the folded words that may fill it.
type Phrase [][]string

// NewPhrase returns the phrase of exactly these words.
func NewPhrase(words []string) (p Phrase) {
	for _, word := range words {
		p = append(p, []string{tokenizer.Fold(word)})
	}
	return p
}

// Find returns the byte range of the first occurrence of p in text, or zeros. One word of
// p may span several tokens, as encryp-tion does at a line end.
func (p Phrase) Find(analyzer tokenizer.Analyzer, text []byte) (start, end int) {
	type partialMatch struct{ start, length, nextPos int }
	var active []partialMatch
	analyzer.Scan(text, func(t *tokenizer.Token) bool {
		word := foldToken(t)
		if len(active) > 0 && active[0].nextPos < t.Pos-tokenizer.MaxSpan {
			active = slices.DeleteFunc(active, func(m partialMatch) bool { return m.nextPos < t.Pos-tokenizer.MaxSpan })
		}
		extendMatch := func(m partialMatch) {
			switch {
			case !slices.ContainsFunc(p[m.length], func(expected string) bool { return expected == string(word) }), t.Span == 0 && len(p) > 1:
			case m.length+1 == len(p):
				start, end = m.start, t.End
			default:
				active = append(active, partialMatch{m.start, m.length + 1, t.Pos + t.Span})
			}
		}
		for _, m := range active {
			if m.nextPos == t.Pos {
				extendMatch(m)
			}
		}
		extendMatch(partialMatch{start: t.Start})
		return end == 0
	})
	return start, end
}

func foldToken(t *tokenizer.Token) []byte {
	if slices.ContainsFunc(t.Word, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return []byte(tokenizer.Fold(string(t.Word)))
	}
	return t.Word
}
