package corpus

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/blevesearch/bleve/v2/analysis"
	"github.com/blevesearch/bleve/v2/analysis/lang/en"
	"github.com/kljensen/snowball/english"
)

// scan calls yield for each run of letters and digits, in lower case. The word is
// valid until the next call.
func scan(text []byte, yield func(lower []byte, start, end int)) {
	var lower []byte
	start := 0
	for i := 0; i < len(text); {
		r, size := rune(text[i]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRune(text[i:])
		}
		switch {
		case 'a' <= r && r <= 'z':
			lower = append(lower, byte(r))
		case r != ' ' && (unicode.IsLetter(r) || unicode.IsDigit(r)):
			lower = utf8.AppendRune(lower, unicode.ToLower(r))
		default:
			if len(lower) > 0 {
				yield(lower, start, i)
			}
			lower, start = lower[:0], i+size
		}
		i += size
	}
	if len(lower) > 0 {
		yield(lower, start, len(text))
	}
}

func alphabetic(lower string) bool {
	return !strings.ContainsFunc(lower, func(r rune) bool { return r < 'a' || r > 'z' })
}

// Stem returns the English stem of a lower-case word.
func Stem(lower string) string {
	if !alphabetic(lower) {
		return lower
	}
	return english.Stem(lower, true)
}

var bleveStopWords = sync.OnceValue(func() analysis.TokenMap {
	words := analysis.NewTokenMap()
	_ = words.LoadBytes(en.EnglishStopWords) // reading from memory cannot fail
	return words
})

// stop reports whether any engine leaves the word out.
func stop(lower string) bool { return english.IsStopWord(lower) || bleveStopWords()[lower] }

// typable counts the words that every engine's tokeniser agrees on: 4 to 20 ASCII
// letters that stand alone, but for ordinary punctuation, and are no stop word.
func typable(text []byte) map[string]int {
	counts := map[string]int{}
	for field := range bytes.FieldsSeq(text) {
		lower := strings.ToLower(string(bytes.Trim(field, `.,;:!?()[]"`)))
		if len(lower) >= 4 && len(lower) <= 20 && alphabetic(lower) && !stop(lower) {
			counts[lower]++
		}
	}
	return counts
}

// byCount returns the keys of counts, the most frequent first.
func byCount(counts map[string]int) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}

// An Extractor finds documents' keywords. It remembers the stems it has computed.
type Extractor struct{ stems map[string]string }

// Keywords returns the n most frequent stems of text, without stop words and numbers.
func (e *Extractor) Keywords(text []byte, n int) []string {
	if e.stems == nil {
		e.stems = map[string]string{}
	}
	counts := map[string]int{}
	scan(text, func(lower []byte, _, _ int) {
		stem, known := e.stems[string(lower)]
		if !known {
			w := string(lower)
			if len(w) > 1 && alphabetic(w) && !stop(w) {
				stem = Stem(w)
			}
			e.stems[w] = stem
		}
		if stem != "" {
			counts[stem]++
		}
	})
	stems := byCount(counts)
	return slices.Clone(stems[:min(n, len(stems))])
}
