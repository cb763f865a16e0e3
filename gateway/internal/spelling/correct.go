package spelling

import (
	"cmp"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

const (
	lettersPerEdit  = 3
	maxEditedLength = 20 // letters; of a word whose edits are all stemmed

	highScore       = 1.0  // from this best score, two edits and splits are not tried
	sufficientScore = -2.0 // from this one, more distant words are not tried

	// From this document count, most relevant words are common. If a word is one edit away,
	// only common words are then tried at greater distances.
	largeCollectionDocs = 1000
	maxLengthDifference = 2 // letters; between the typed word and a purely phonetic match
)

// A corrector collects and scores the candidates for one typed word.
type corrector struct {
	Speller
	word, folded   string
	length         int
	includeAll     bool
	isInDictionary bool // the dictionary accepts the word
	isUnknown      bool // the language has a dictionary, which does not

	ownLabels     []keys.Label // the typed word's own, if documents have them
	ownDocs       int          // that have those; a misspelling may share a common stem
	exactDocs     int          // documents with the exact word
	inflectedDocs int          // the same, summed over its inflections too
	topForm       reader.Word  // of its stem

	costModel   *fuzzy.TypoCostModel // created on first use, with phoneticKey
	phoneticKey string

	isExhaustive bool          // rare words are candidates at any distance
	nearby       []reader.Word // the words at one edit and the common ones at two, if both were looked up

	candidates []candidate
	bestScore  float64 // the highest score so far
}

// Correct returns the interpretations of a plain word. With includeAll, it returns every
// near word, and not only the likely ones.
func (s Speller) Correct(word string, includeAll bool) Result {
	c := s.loadCorrector(word, includeAll)
	if c == nil {
		return Result{OwnShare: 1, StopWord: s.findStopWord(word, nil)}
	}
	c.collectCandidates()
	r := c.selectCandidates()
	r.StopWord = s.findStopWord(word, r.Corrections)
	c.addIndirectCorrections(&r)
	return r
}

// addIndirectCorrections adds the corrections of each correction, which may be a
// document's own misspelling. A search for a typo then finds all that its correction finds.
func (c *corrector) addIndirectCorrections(r *Result) {
	speller := Speller{Catalog: c.Catalog, Matcher: c.Matcher}
	extend := func(via Correction) {
		if c.isStandard(via.Word) {
			return
		}
		next := speller.loadCorrector(via.Word, false)
		if next == nil {
			return
		}
		next.collectCandidates()
		for _, g := range next.selectCandidates().Corrections {
			if !slices.Contains(c.ownLabels, g.Label) && !slices.ContainsFunc(r.Corrections, func(known Correction) bool { return known.Label == g.Label }) {
				g.Share *= via.Share
				r.Corrections = append(r.Corrections, g)
			}
		}
	}
	for i := 0; i < len(r.Corrections); i++ {
		extend(r.Corrections[i])
	}
	slices.SortStableFunc(r.Corrections, func(a, b Correction) int { return cmp.Compare(b.Share, a.Share) })
}

// newCorrector returns a corrector without lookups, or nil if word is too short or long.
func (s Speller) newCorrector(word string, includeAll bool) *corrector {
	c := &corrector{Speller: s, word: word, folded: tokenizer.Fold(word), includeAll: includeAll, bestScore: math.Inf(-1)}
	if c.length = utf8.RuneCountInString(c.folded); c.length < lettersPerEdit || c.length > fuzzy.MaxWordLength {
		return nil
	}
	return c
}

// loadCorrector returns a corrector with the counts of word, or nil if it is not to be corrected.
func (s Speller) loadCorrector(word string, includeAll bool) *corrector {
	c := s.newCorrector(word, includeAll)
	if c == nil {
		return nil
	}
	spelled := s.Catalog.FindFolded(c.folded)
	for _, w := range spelled {
		c.exactDocs += w.Docs
	}
	if !includeAll && c.exactDocs > 0 && (!c.mayBeOutweighed() || s.Matcher.IsStop(word)) {
		return nil
	}
	c.ownLabels, c.isInDictionary = s.Matcher.Labels(nil, word), c.lookUpInDictionary()
	c.isUnknown = !c.isInDictionary && s.Matcher.Dictionary() != nil
	for _, w := range spelled {
		if w.Text != word {
			c.ownLabels = s.Matcher.Labels(c.ownLabels, w.Text)
		}
	}
	slices.Sort(c.ownLabels)
	c.ownLabels = slices.DeleteFunc(slices.Compact(c.ownLabels), func(label keys.Label) bool { return !c.countOwnLabel(label) })
	if c.inflectedDocs > 0 {
		c.bestScore = c.scoreOwnLabels()
	}
	return c
}

// countOwnLabel counts the documents of one of the word's labels, and reports whether it has any.
func (c *corrector) countOwnLabel(label keys.Label) bool {
	forms, docs := c.Catalog.FindLabel(label)
	if docs <= 0 {
		return false
	}
	c.ownDocs += docs
	for _, w := range forms {
		if form := tokenizer.Fold(w.Text); form == c.folded || c.Matcher.Inflects(c.folded, form) {
			c.inflectedDocs += w.Docs
		}
		if w.Docs > c.topForm.Docs {
			c.topForm = w
		}
	}
	return true
}

// collectCandidates finds and scores all candidates.
func (c *corrector) collectCandidates() {
	c.addDirectCandidates()
	c.addTransitiveCandidates()
}

// addDirectCandidates widens the search only while the best score is low.
func (c *corrector) addDirectCandidates() {
	near := c.Catalog.FindNear(c.folded, 1)
	c.addWords(near, oneEdit)
	hasNoNeighbour := c.inflectedDocs+len(c.candidates) == 0
	c.isExhaustive = c.includeAll || hasNoNeighbour || c.Catalog.Docs() < largeCollectionDocs
	if c.exactDocs == 0 {
		c.addCompletions()
	}
	switch {
	case c.length < 2*lettersPerEdit:
	case c.includeAll || hasNoNeighbour:
		c.addWords(c.Catalog.FindNear(c.folded, 2), twoEdits)
	case c.bestScore < highScore:
		common := c.Catalog.FindNearCommon(c.folded, 2)
		c.addWords(common, twoEdits)
		c.nearby = append(near, common...)
	}
	if c.exactDocs > 0 || c.bestScore >= highScore {
		return
	}
	c.addSplits()
	if hasNoNeighbour && len(c.ownLabels) == 0 {
		c.addUnseenForms()
	}
	switch {
	case c.bestScore >= sufficientScore:
	case c.isExhaustive:
		c.addDistantWords()
	case c.length < 3*lettersPerEdit && !slices.ContainsFunc(c.candidates, func(m candidate) bool { return m.isHomophone }):
		c.addWords(c.Catalog.FindPhoneticCommon(c.folded, maxLengthDifference), manyEdits)
	}
}

func (c *corrector) initCostModel() {
	if c.costModel == nil {
		c.costModel, c.phoneticKey = fuzzy.NewTypoCostModel(c.folded), fuzzy.PhoneticKey(c.folded)
	}
}

// computeCost returns the cost of typing the word instead of intended, in nats.
func (c *corrector) computeCost(intended string) float64 {
	c.initCostModel()
	return c.costModel.Cost(tokenizer.Fold(intended)).Nats()
}

func (c *corrector) addWords(words []reader.Word, k candidateKind) {
	// The commonest come first, so that more of the rest are pruned.
	slices.SortStableFunc(words, func(a, b reader.Word) int { return b.Docs - a.Docs })
	for _, w := range words {
		c.addWord(w, k, c.computeCost(w.Text))
	}
}

// addWord adds a word of the vocabulary as a candidate, unless it is pruned.
func (c *corrector) addWord(w reader.Word, k candidateKind, cost float64) {
	if first, _ := utf8.DecodeRuneInString(w.Text); unicode.IsUpper(first) {
		return // a stop word that a document has in capitals
	}
	m := candidate{Correction: Correction{Word: w.Text}, kind: k, cost: cost, docs: float64(w.Docs), isStopWord: c.Matcher.IsStop(w.Text)}
	if m.isHomophone = k != completion; c.isPrunable(m) {
		return
	}
	if m.isHomophone = m.isHomophone && fuzzy.PhoneticKey(tokenizer.Fold(w.Text)) == c.phoneticKey; !c.isPrunable(m) {
		m.Label, m.isNonstandard = c.Matcher.Labels(nil, w.Text)[0], c.isNonstandard(w.Text)
		c.addCandidate(m)
	}
}

// countResults returns the number of documents that a search for a candidate returns.
func (c *corrector) countResults(m candidate) float64 {
	if m.Word == "" {
		return m.docs
	}
	return float64(c.Catalog.CountLabelDocs(m.Label))
}

// addUnseenForms adds words that may be in no document, if their stem is in one: the
// typed word without a repeated syllable, and the words at one edit. So encryptoin
// finds encrypted, through encryption.
func (c *corrector) addUnseenForms() {
	try := func(words []string, cost func(string) float64) {
		for _, word := range words {
			label := c.Matcher.Labels(nil, word)[0]
			if docs := float64(c.Catalog.CountLabelDocs(label)); docs > 0 && !c.Matcher.IsStop(word) {
				c.addCandidate(candidate{Correction: Correction{Label: label}, kind: unseenForm, cost: cost(word), docs: docs, isNonstandard: c.isNonstandard(word)})
			}
		}
	}
	try(fuzzy.RemoveRepeats(c.word), func(string) float64 { return repeatCost })
	if c.bestScore < sufficientScore && c.length <= maxEditedLength {
		try(fuzzy.ListEdits(c.word, c.Matcher.Alphabet), c.computeCost)
	}
}

func (c *corrector) addCandidate(m candidate) {
	if slices.Contains(c.ownLabels, m.Label) || !c.includeAll && c.exactDocs > 0 && !c.outweighsTyped(m, c.countResults(m)) {
		return
	}
	m.score = m.computeScore()
	c.bestScore = max(c.bestScore, m.score)
	c.candidates = append(c.candidates, m)
}
