package highlight

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

const vocabulary = "secure secured securing security protocol protocols protect key keys data date database base network networks the of"

// matchWord returns the forms of word in the vocabulary.
func matchWord(matcher *fuzzy.Matcher, word string) *query.Expr {
	e := &query.Expr{IsOptional: matcher.IsStop(word)}
	for form := range strings.FieldsSeq(vocabulary) {
		if form == word {
			e.Matches = append(e.Matches, query.Match{Text: form})
		} else if matcher.Stem(form) == matcher.Stem(word) {
			e.Matches = append(e.Matches, query.Match{Text: form, Distance: query.Inflected})
		}
	}
	return e
}

// newHighlighter requires each word of text or, if the vocabulary has it, their concatenation.
func newHighlighter(text string) *Highlighter {
	matcher, _ := fuzzy.NewMatcher("lexicon", "english")
	words := &query.Expr{Op: query.OpAnd}
	for word := range strings.FieldsSeq(text) {
		words.Children = append(words.Children, matchWord(matcher, word))
	}
	joined := matchWord(matcher, strings.ReplaceAll(text, " ", ""))
	return New(&query.Query{Matcher: matcher, Root: &query.Expr{Op: query.OpBest, Children: []*query.Expr{words, joined}}})
}

// generateText returns wordCount words, of which one in rarity is from the vocabulary.
func generateText(r *rand.Rand, wordCount, rarity int) []byte {
	known, others := strings.Fields(vocabulary), strings.Fields("a an is seem prose kept dated sect, Then été 42 within information")
	var text []byte
	for range wordCount {
		word := others[r.IntN(len(others))]
		if r.IntN(rarity) == 0 {
			word = known[r.IntN(len(known))]
			word = []string{word, word, word + ".", "(" + word + ")", strings.ToUpper(word)}[r.IntN(5)]
		}
		text = append(append(text, []string{" ", " ", " ", "\r\n", "           "}[r.IntN(5)]...), word...)
	}
	return text[min(1, len(text)):]
}

func TestSnippetMarksTheBestPassage(t *testing.T) {
	padding := strings.Repeat("xxxxxxxxx ", 30)
	for _, c := range []struct {
		query, text, marked string
		proximity           float64
	}{
		{"secure protocol", "secure " + padding + "a SECURE\r\n\x1b protocol " + padding, "SECURE|protocol", 1},
		{"secure protocol", "protocols are secured", "protocols|secured", 0.4},
		{"data base", padding + "database", "database", 1},
		{"the key", "the lock and the key", "the|key", 1},
		{"protocol", padding + "pro-\ntocol", "pro- tocol", 0},
	} {
		snippet := newHighlighter(c.query).MakeSnippet([]byte(c.text))
		var marked []string
		for _, m := range snippet.Marks {
			marked = append(marked, snippet.Text[m.Start:m.End])
		}
		if strings.Join(marked, "|") != c.marked || snippet.Proximity != c.proximity || len(snippet.Text) > snippetSize+2*len("…") {
			t.Errorf("%s: the snippet is %+v, expected the marks %q and proximity %v", c.query, snippet, c.marked, c.proximity)
		}
	}
}

// In these texts each field is one word, so the prefilter must not change the result.
func TestPrefilteredScanFindsTheBestPassage(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, words := range []string{"secure protocol", "key data", "secured", "data base", "network key protocols"} {
		h := newHighlighter(words)
		if h.prefilter == nil {
			t.Fatalf("%s has no prefilter", words)
		}
		for range 400 {
			text := generateText(r, r.IntN(1+r.IntN(600)), 1+r.IntN(12))
			got, gotProximity, gotSlots := h.selectPassage(h.scanPrefiltered(text))
			expected, proximity, slots := h.selectPassage(h.scanText(text))
			if got != expected || gotProximity != proximity || gotSlots != slots {
				t.Fatalf("%s: the passage is %v with proximity %v, expected %v with %v, in %q", words, got, gotProximity, expected, proximity, text)
			}
		}
	}
}

func TestPrefixesAreFoundAtAnyOffset(t *testing.T) {
	f := newHighlighter("key data protocol").prefilter
	for _, word := range []string{"KEY", "data", "Proto"} {
		for before := range 40 {
			for after := range 20 {
				text := []byte(strings.Repeat("x", before) + word + strings.Repeat("\xff", after))
				offset, _ := f.findNext(text, 0)
				if second, _ := f.findNext(text, offset+1); offset != before || second != -1 {
					t.Fatalf("in %q, found at %d and %d", text, offset, second)
				}
			}
		}
	}
}

func TestPrefilterSkipsNoPrefix(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	generateBytes := func(length int, alphabet string) (text []byte) {
		for range length {
			text = append(text, alphabet[r.IntN(len(alphabet))])
		}
		return text
	}
	foundCount := 0
	for range 2000 {
		f := new(prefilter)
		for range 1 + r.IntN(maxPrefixes) {
			f.addPrefix(string(generateBytes(3+r.IntN(maxPrefixLength-2), "abqz")), 1)
		}
		text, expected := generateBytes(r.IntN(200), "abqzABQZ 1\xe1"), -1
		for start := len(text); start >= 0; start-- {
			lower := bytes.ToLower(text[start:min(start+maxPrefixLength, len(text))])
			if slices.ContainsFunc(f.prefixes, func(p prefix) bool { return bytes.HasPrefix(lower, p.text) }) {
				expected, foundCount = start, foundCount+1
			}
			if offset, _ := f.findNext(text, start); offset != expected {
				t.Fatalf("from %d in %q, found %d, expected %d", start, text, offset, expected)
			}
		}
	}
	if foundCount < 1000 {
		t.Errorf("the texts had only %d prefixes", foundCount)
	}
}

func BenchmarkMakeSnippet(b *testing.B) {
	// The words are never adjacent, so the whole text is read.
	r, text := rand.New(rand.NewPCG(1, 1)), []byte(nil)
	for len(text) < 50_000 {
		text = append(append(text, generateText(r, 80, 1<<30)...), []string{" protocol ", " Protocols, ", " (secure) "}[r.IntN(3)]...)
	}
	h := newHighlighter("secure protocol")
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		h.MakeSnippet(text)
	}
}
