package spelling

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

const (
	maxStopWordLength    = 8 // letters; of a typed word that is checked
	minUnambiguousLength = 3 // letters of a stop word; a shorter one is one edit from many acronyms
)

// findStopWord returns the stop word, if any, that a word such as "teh" or "anbd" is likelier
// to mean than its corrections. Nearly every document has a stop word, so the vocabulary need not.
func (s Speller) findStopWord(word string, corrections []Correction) (stop string) {
	c := &corrector{Speller: s, word: word, folded: tokenizer.Fold(word)}
	if c.length = utf8.RuneCountInString(c.folded); s.Context == Alone || c.length < 2 || c.length > maxStopWordLength {
		return ""
	}
	if c.length >= 2*lettersPerEdit && len(corrections) > 0 {
		return "" // a stop word that long competes with them as any word of the vocabulary does
	}
	for _, w := range s.Catalog.FindFolded(c.folded) {
		c.exactDocs += w.Docs
	}
	// Elsewhere, a word that is very short or that documents have is likelier to be an acronym.
	if c.exactDocs > maxTypoDocs || (c.exactDocs > 0 || c.length < lettersPerEdit) && s.Context != BetweenWords {
		return ""
	}
	if c.length >= lettersPerEdit && c.lookUpInDictionary() {
		return ""
	}
	best := math.Inf(-1)
	for _, g := range corrections {
		if !s.Matcher.IsStop(g.Word) {
			best = max(best, g.score)
		}
	}
	for _, edit := range fuzzy.ListEdits(word, s.Matcher.Alphabet) {
		if !s.Matcher.IsStop(edit) {
			continue
		}
		m := candidate{kind: oneEdit, cost: c.computeCost(edit), docs: float64(max(1, s.Catalog.Docs())), isStopWord: true}
		m.isHomophone = fuzzy.PhoneticKey(tokenizer.Fold(edit)) == c.phoneticKey
		if c.mayMeanStopWord(edit, m) && m.computeScore() > best {
			stop, best = edit, m.computeScore()
		}
	}
	if stop != "" && c.exactDocs == 0 && s.Catalog.CountLabelDocs(s.Matcher.Labels(nil, word)[0]) > 0 {
		return "" // documents have another form of the word
	}
	return stop
}

// mayMeanStopWord reports whether the typed word may be a typo of stop, which is candidate m.
func (c *corrector) mayMeanStopWord(stop string, m candidate) bool {
	switch {
	case c.exactDocs > 0:
		return m.cost <= maxStopWordCost && c.outweighsTyped(m, m.docs)
	case c.length < lettersPerEdit:
		letters := []rune(c.word)
		slices.Reverse(letters)
		return string(letters) == stop
	}
	return c.Context == BetweenWords || utf8.RuneCountInString(stop) >= minUnambiguousLength
}
