package planner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

func (p *Plan) newMatch(w reader.Word, label keys.Label, labelDocs int, distance query.Distance) query.Match {
	m := query.Match{Text: w.Text, Docs: w.Docs, Label: label, LabelDocs: labelDocs, PostingList: w.Text, Distance: distance, Share: 1}
	if !p.Matcher.IsLexicon() {
		m.PostingList = string(label)
	}
	return m
}

func containsWord(matches []query.Match, word string) bool {
	return slices.ContainsFunc(matches, func(m query.Match) bool { return m.Text == word })
}

func isCorrection(m query.Match) bool { return m.Distance >= query.Corrected }

// addMatches appends the words that matches lacks, under each of their labels.
func (p *Plan) addMatches(matches []query.Match, distance query.Distance, words []reader.Word) []query.Match {
	known := matches
	for _, w := range words {
		if !containsWord(known, w.Text) {
			for _, label := range p.Matcher.Labels(nil, w.Text) {
				matches = append(matches, p.newMatch(w, label, p.catalog.CountLabelDocs(label), distance))
			}
		}
	}
	return matches
}

// addSpelled appends the words that differ from word at most in accents.
func (p *Plan) addSpelled(matches []query.Match, distance query.Distance, word string) []query.Match {
	return p.addMatches(matches, distance, p.catalog.FindFolded(tokenizer.Fold(word)))
}

// addForms appends the words of label that matches lacks, and that classify accepts.
func (p *Plan) addForms(matches []query.Match, label keys.Label, classify func(folded string) (query.Distance, bool)) []query.Match {
	forms, docs := p.catalog.FindLabel(label)
	known := map[string]bool{}
	for _, m := range matches {
		known[m.Text] = known[m.Text] || m.Label == label
	}
	for _, w := range forms {
		if distance, ok := classify(tokenizer.Fold(w.Text)); ok && !known[w.Text] {
			matches = append(matches, p.newMatch(w, label, docs, distance))
		}
	}
	return matches
}

// classifyForm returns the distance from folded to a form with its stem, and whether it is in r.forms.
func (r resolver) classifyForm(folded, form string) (query.Distance, bool) {
	switch {
	case form == folded:
		return query.Exact, true
	case r.forms == excludedForms:
		return query.Inflected, r.Matcher.Covers(folded, form)
	case r.Matcher.Inflects(folded, form):
		return query.Inflected, true
	}
	return query.Related, true
}

// matchStem returns the forms under word's own labels.
func (r resolver) matchStem(word string) (matches []query.Match) {
	if r.forms == exactForm || !tokenizer.IsPlain(word) {
		return r.addSpelled(nil, query.Exact, word)
	}
	folded, labels := tokenizer.Fold(word), r.Matcher.Labels(nil, word)
	for _, w := range r.catalog.FindFolded(folded) {
		if w.Text != word {
			labels = r.Matcher.Labels(labels, w.Text)
		}
	}
	for _, label := range labels {
		if r.Matcher.IsLexicon() {
			matches = r.addForms(matches, label, func(form string) (query.Distance, bool) { return r.classifyForm(folded, form) })
		} else {
			matches = r.addBucket(matches, label, folded)
		}
	}
	return matches
}

// maxBucketWords is the limit on a bucket's words that are listed and highlighted, the most frequent first.
const maxBucketWords = 1000

// addBucket appends the words of an LSH bucket, all as exact matches.
func (r resolver) addBucket(matches []query.Match, label keys.Label, folded string) []query.Match {
	words, docs := r.catalog.FindLabel(label)
	if len(words) > maxBucketWords {
		slices.SortFunc(words, func(a, b reader.Word) int { return cmp.Or(b.Docs-a.Docs, strings.Compare(a.Text, b.Text)) })
		words = append(words[:maxBucketWords], r.catalog.FindFolded(folded)...)
	}
	for _, w := range words {
		matches = append(matches, r.newMatch(w, label, docs, query.Exact))
	}
	return matches
}

// isWordPrefix reports whether a word of the vocabulary may start with a folded prefix.
func (p *Plan) isWordPrefix(prefix string) bool {
	isPrefix, _ := p.catalog.ProbePrefix(prefix)
	return isPrefix
}

// addVariants appends word's irregular forms and other spellings.
func (r resolver) addVariants(matches []query.Match, word string) []query.Match {
	folded := tokenizer.Fold(word)
	for _, form := range append(r.Matcher.ListIrregularForms(folded), language.ListAffixedForms(folded)...) {
		if !r.Matcher.IsStop(form) {
			matches = r.addMatches(matches, query.Inflected, r.catalog.FindFolded(form))
		}
	}
	for _, spelling := range r.Matcher.ListSpellings(word, folded, r.isWordPrefix) {
		matches = r.addMatches(matches, query.Inflected, r.catalog.FindFolded(spelling))
		matches = r.addForms(matches, r.Matcher.Labels(nil, spelling)[0], func(form string) (query.Distance, bool) {
			distance, ok := r.classifyForm(spelling, form)
			return query.Inflected, ok && distance <= query.Inflected
		})
	}
	return matches
}

// addCompounds appends every compound that has word as an element.
func (r resolver) addCompounds(matches []query.Match, word string) []query.Match {
	folded, stem := tokenizer.Fold(word), r.Matcher.Stem(word)
	if len(stem) < 3 {
		return matches
	}
	isKnown := func(word string) bool { return len(r.catalog.FindFolded(word)) > 0 }
	return r.addMatches(matches, query.Related, r.catalog.ScanWords("", "", stem, func(entry []byte) bool {
		compound := string(entry)
		return tokenizer.IsPlain(compound) && (r.Matcher.InCompound(folded, compound, isKnown) || r.Matcher.InCompound(stem, compound, isKnown))
	}))
}

// resolveWord resolves one word that is no stop word.
func (r resolver) resolveWord(word string) *query.Expr {
	matches := r.matchStem(word)
	if r.forms == exactForm || !r.Matcher.IsLexicon() || !tokenizer.IsPlain(word) {
		return r.confirmForms(matches)
	}
	stemCount := len(matches)
	matches = r.addVariants(matches, word)
	if r.Matcher.HasCompounds() && r.forms == allForms {
		matches = r.addCompounds(matches, word)
	}
	// A word that documents have only in another spelling, an irregular form or a compound is no typo.
	// One that is theirs with an s may be: valus.
	isVariant := len(matches) > stemCount && !slices.ContainsFunc(matches, func(m query.Match) bool { return m.Distance == query.Exact || m.Text+"s" == word })
	if r.typos == TyposOff || isVariant && r.typos != TyposAll {
		return newWordExpr(matches)
	}
	return r.addCorrections(matches, stemCount, word)
}

// confirmForms returns matches as an expression. A bucket's posting list includes other
// words, so an exact word is then confirmed on the text, as a phrase.
func (r resolver) confirmForms(matches []query.Match) *query.Expr {
	e := newWordExpr(matches)
	if r.Matcher.IsLexicon() || r.forms != exactForm || r.inPhrase {
		return e
	}
	var forms []string
	hasOthers := false
	for _, m := range matches {
		forms = append(forms, tokenizer.Fold(m.Text))
		hasOthers = hasOthers || slices.ContainsFunc(r.catalog.FindForms(m.Label), func(w reader.Word) bool { return !containsWord(matches, w.Text) })
	}
	if hasOthers {
		e.Phrase = query.Phrase{forms}
	}
	return e
}
