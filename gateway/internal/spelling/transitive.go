package spelling

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// addTransitiveCandidates corrects the best candidate in turn, since it may be a document's
// own misspelling. Its corrections inherit its score.
func (c *corrector) addTransitiveCandidates() {
	if !c.isExhaustive && c.length < 2*lettersPerEdit {
		return
	}
	via := candidate{Correction: Correction{Word: c.topForm.Text, score: c.scoreOwnLabels()}, docs: float64(c.topForm.Docs)}
	if c.exactDocs > 0 {
		via.Word = ""
	}
	for _, m := range c.candidates {
		if m.score > via.score {
			via = m
		}
	}
	switch via.kind {
	case completion:
		return
	case unseenForm:
		for _, w := range c.Catalog.FindForms(via.Label) {
			via.Word, via.docs = w.Text, float64(w.Docs) // any form will do, since a misspelled stem has few
		}
	}
	for _, m := range c.correctCandidate(via) {
		m.kind, m.cost, m.isHomophone, m.score = manyEdits, c.computeCost(m.Word), false, via.score
		if !slices.Contains(c.ownLabels, m.Label) && (c.exactDocs == 0 || c.outweighsTyped(m, c.countResults(m))) {
			c.candidates = append(c.candidates, m)
		}
	}
}

// correctCandidate returns the likeliest of the words that are one edit from via and more frequent.
func (c *corrector) correctCandidate(via candidate) []candidate {
	speller := Speller{Catalog: c.Catalog, Matcher: c.Matcher}
	next := speller.newCorrector(via.Word, false)
	if next == nil {
		return nil
	}
	if next.exactDocs = int(via.docs); !next.mayBeOutweighed() {
		return nil
	}
	var near []reader.Word
	// The common neighbours of a word one edit away are already in c.nearby.
	if measure := fuzzy.NewEditDistance(next.folded); !c.isExhaustive && c.nearby != nil && via.kind == oneEdit {
		near = slices.DeleteFunc(c.nearby, func(w reader.Word) bool { return measure.Distance([]byte(tokenizer.Fold(w.Text))) != 1 })
	} else {
		near = c.Catalog.FindNear(next.folded, 1)
	}
	if near = slices.DeleteFunc(near, func(w reader.Word) bool { return w.Docs <= next.exactDocs }); len(near) == 0 {
		return nil
	}
	if next = speller.loadCorrector(via.Word, false); next == nil {
		return nil
	}
	next.addWords(near, oneEdit)
	return slices.DeleteFunc(next.candidates, func(m candidate) bool { return m.score < next.bestScore || next.isShortStopWord(m) })
}
