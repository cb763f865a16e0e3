package spelling

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// A candidate is a correction or a split.
type candidate struct {
	Correction
	split       []string
	kind        candidateKind
	cost        float64 // of the typos, in nats
	isHomophone bool    // it has the typed word's phonetic key
	isStopWord  bool
	docs        float64 // that have the exact word

	isNonstandard bool // the language has a dictionary, in which it is no standard word
}

// A candidateKind says how a candidate was generated.
type candidateKind int

const (
	oneEdit candidateKind = iota
	twoEdits
	manyEdits
	unseenForm
	completion
	concatenation
)

// A score is the log of a candidate's document count, less costWeight times its cost, plus
// these terms. docs/typos.md describes the rules of this file.
const (
	costWeight = 0.7 // below 1, since typos within a word are correlated

	homophoneBonus     = 1.5
	oneEditBonus       = 1.1
	stopWordPenalty    = -1.0
	nonstandardPenalty = -1.5 // a word that the dictionary lacks, such as a document's own typo
	unseenFormPenalty  = -3.0 // a form that no document has
	inflectionBonus    = 1.4  // the typed word, if documents have only its inflections
	unknownWordPenalty = -1.0 // and the dictionary lacks it
	sameStemPenalty    = -2.5 // or only other words of its stem, which may be an accident

	repeatCost = 4.0 // the cost of typing a syllable twice
)

func (m candidate) computeScore() float64 {
	score := math.Log(m.docs) - costWeight*m.cost
	if m.isHomophone {
		score += homophoneBonus
	}
	if m.isStopWord {
		score += stopWordPenalty
	}
	if m.isNonstandard {
		score += nonstandardPenalty
	}
	switch m.kind {
	case oneEdit:
		score += oneEditBonus
	case unseenForm:
		score += unseenFormPenalty
	}
	return score
}

// scoreOwnLabels scores the own labels of a word that no document has.
func (c *corrector) scoreOwnLabels() float64 {
	switch {
	case c.exactDocs > 0 || len(c.ownLabels) == 0:
		return math.Inf(-1)
	case c.inflectedDocs > 0 && c.isUnknown:
		return math.Log(float64(c.ownDocs)) + unknownWordPenalty
	case c.inflectedDocs > 0:
		return math.Log(float64(c.ownDocs)) + inflectionBonus
	}
	return math.Log(float64(c.ownDocs)) + sameStemPenalty
}

// The cost limit of a candidate that is more than two edits away. Above it, the typed word
// is likelier to be one that the collection lacks.
const (
	limitBase           = 11.0
	limitPerLetter      = 1.5
	shortLimitPerLetter = 3.2 // the limit for short words, which are all a few edits apart
	homophoneAllowance  = 4.0 // the part of the limit that only homophones get
	rarityCostWeight    = 0.9 // times its rarity counts as cost

	maxStopWordCost = 5.0 // the limit for a short stop word, since all short words are near one
)

// computeCostLimit returns the maximum cost of a common word that is a homophone of the typed one.
func (c *corrector) computeCostLimit() float64 {
	letters := float64(c.length)
	return min(limitBase+limitPerLetter*letters, shortLimitPerLetter*letters)
}

func (c *corrector) computeRarity(docs float64) float64 {
	return math.Log(float64(c.Catalog.Docs()) / docs)
}

// isShortStopWord reports whether a candidate is a stop word that the typed word may be near by
// chance. That is less likely if it has four letters or more, and the dictionary lacks it.
func (c *corrector) isShortStopWord(m candidate) bool {
	isTypo := c.isUnknown && c.length > lettersPerEdit && c.exactDocs <= maxTypoDocs && m.kind == oneEdit
	return m.isStopWord && c.length < 2*lettersPerEdit && !isTypo
}

func (c *corrector) isPlausible(m candidate) bool {
	switch {
	case c.isShortStopWord(m):
		return m.cost <= maxStopWordCost
	case m.kind != manyEdits:
		return true
	case m.isHomophone:
		return m.cost+rarityCostWeight*c.computeRarity(m.docs) <= c.computeCostLimit()
	}
	return m.cost+rarityCostWeight*c.computeRarity(m.docs) <= c.computeCostLimit()-homophoneAllowance
}

// The thresholds for correcting a word that documents have.
const (
	minFrequencyRatio    = 2    // the minimum ratio of a correction's documents to the word's
	maxKnownWordCost     = 13.0 // the maximum cost of a correction
	maxTypoDocs          = 2    // this many documents may share a typo by chance
	longNameLength       = 7    // letters; a name that long is seldom one common typo from a word
	maxCommonTypoCost    = 5.0  // the maximum cost of a common typo
	longWordLength       = 7    // letters; an unlisted word that long is seldom near a standard one by chance
	standardWordDiscount = 3.0  // so the log of the ratio of their documents may be this much less
)

// outweighsTyped reports whether m, which matches resultCount documents, is so frequent that
// the documents with the typed word may have misspelled it.
func (c *corrector) outweighsTyped(m candidate, resultCount float64) bool {
	exact, inflected, letters := float64(c.exactDocs), float64(max(c.exactDocs, c.inflectedDocs)), float64(c.length)
	if m.cost > maxKnownWordCost || resultCount < minFrequencyRatio*exact {
		return false
	}
	isCommonTypo := m.kind == oneEdit && m.cost <= min(maxCommonTypoCost, letters-2.5)
	if c.IsCapitalized && (!isCommonTypo || c.length < longNameLength) {
		return false
	}
	if isCommonTypo && c.exactDocs <= maxTypoDocs {
		return resultCount >= max(minFrequencyRatio, costWeight*m.cost)*inflected
	}
	// Short words are near others by chance, and a word that is used often, or inflected, is likely correct.
	minLogRatio := 1.3 + 0.5*m.cost + 3.6/(letters-2) + 0.3*math.Log(exact) + 0.5*math.Log(inflected/exact)
	if m.kind != oneEdit && !m.isHomophone {
		minLogRatio += 2.5
	}
	if c.length >= longWordLength && c.exactDocs <= maxTypoDocs && c.isUnknown && !m.isNonstandard {
		minLogRatio -= standardWordDiscount
	}
	// A large ratio is impossible in a small collection.
	return math.Log(resultCount/exact) >= minLogRatio*min(1, 0.4+c.computeRarity(1)/20)
}

// mayBeOutweighed reports whether any candidate could outweigh the typed word.
func (c *corrector) mayBeOutweighed() bool {
	return c.outweighsTyped(candidate{kind: oneEdit}, float64(c.Catalog.Docs()))
}

// pruningMargin is the distance below the best score at which no candidate reaches labelProbability.
var pruningMargin = -math.Log(labelProbability)

// isPrunable reports whether a candidate will not be chosen, whatever its label is.
func (c *corrector) isPrunable(m candidate) bool {
	switch {
	case !c.isPlausible(m):
		return true
	case c.includeAll:
		return false
	}
	return m.computeScore() < c.bestScore-pruningMargin || c.exactDocs > 0 && !c.outweighsTyped(m, float64(c.Catalog.Docs()))
}

// The minimum probability of a candidate that is selected.
const (
	baseProbability   = 0.12   // times its share of the documents returned so far
	nearProbability   = 0.018  // the same, if it is one edit away or a homophone
	labelProbability  = 0.0003 // times the square of the labels so far
	strictProbability = 0.2    // if documents have the typed word, or a stop word is the likeliest

	maxLabels = 8 // a private search reads as many in a round
)

// selectCandidates selects the candidates whose probability justifies the documents that they add.
// Those with enough confidence become corrections or splits, and the rest suggestions.
func (c *corrector) selectCandidates() Result {
	r := Result{OwnShare: 1, IsMisspelled: c.exactDocs == 0 && c.isUnknown}
	if len(c.candidates) == 0 {
		return r
	}
	best := max(c.bestScore, c.scoreOwnLabels())
	own := math.Exp(c.scoreOwnLabels() - best)
	total := own
	slices.SortStableFunc(c.candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(b.docs, a.docs)) })
	distinct := c.candidates[:0]
	for _, m := range c.candidates {
		covers := func(d candidate) bool { return d.Label == m.Label || slices.Contains(d.split, m.Word) }
		if m.split != nil || !slices.ContainsFunc(distinct, covers) {
			m.Share = math.Exp(m.score - best)
			total, distinct = total+m.Share, append(distinct, m)
		}
	}
	var selected, others []candidate
	resultCount, labels := float64(c.ownDocs), len(c.ownLabels)
	for _, m := range distinct {
		if !c.isSelected(m, m.Share/total, resultCount, labels) {
			others = append(others, m)
			continue
		}
		resultCount, labels = resultCount+c.countResults(m), labels+max(1, len(m.split))
		selected = append(selected, m)
	}
	searched, suggested := c.partitionByConfidence(selected)
	for _, m := range searched {
		if m.split != nil {
			r.Splits = append(r.Splits, m.split)
		} else {
			m.Word = c.formatCandidate(m)
			r.Corrections = append(r.Corrections, m.Correction)
		}
	}
	if len(searched) > 0 && own > 0 {
		r.OwnShare = own
	} else if len(searched) == 0 && c.inflectedDocs == 0 {
		suggested = append(suggested, others...) // no form of it is found, so any candidate may help
	}
	for _, m := range suggested[:min(len(suggested), MaxSuggestions)] {
		r.Suggestions = append(r.Suggestions, c.formatCandidate(m))
	}
	return r
}

// formatCandidate returns a candidate as documents write it.
func (c *corrector) formatCandidate(m candidate) string {
	switch {
	case m.split != nil:
		return strings.Join(m.split, " ")
	case m.Word == "":
		if forms := c.Catalog.FindForms(m.Label); len(forms) > 0 { // none after a read error
			return slices.MaxFunc(forms, func(a, b reader.Word) int { return a.Docs - b.Docs }).Text
		}
	}
	return m.Word
}

// isSelected reports whether m is selected, given its probability and the resultCount and
// labels of the candidates selected before it.
func (c *corrector) isSelected(m candidate, probability, resultCount float64, labels int) bool {
	switch {
	case c.exactDocs > 0 && c.isShortStopWord(m):
		return false // it would return every document; it only suppresses worse candidates
	case labels == 0, c.includeAll && m.kind <= twoEdits:
		return true
	case c.exactDocs > 0 || c.candidates[0].isStopWord:
		return probability >= strictProbability
	}
	threshold := baseProbability
	if m.kind == oneEdit || m.isHomophone {
		threshold = nearProbability
	}
	if probability -= labelProbability * float64(labels*labels); labels >= maxLabels || probability < 0 {
		return false
	}
	added := c.countResults(m)
	return probability >= threshold*added/(resultCount+added)
}
