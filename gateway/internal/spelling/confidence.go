package spelling

import (
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// MaxSuggestions is how many suggestions a word has at most.
const MaxSuggestions = 5

// partitionByConfidence divides candidates into those to search, and those only to suggest because
// the typed word may be correct. If one reaches the threshold, the others have a lower one.
func (c *corrector) partitionByConfidence(candidates []candidate) (searched, suggested []candidate) {
	if c.includeAll {
		return candidates, nil
	} else if c.isInDictionary {
		return nil, candidates
	}
	threshold := 0.0
	if slices.ContainsFunc(candidates, func(m candidate) bool { return c.computeConfidence(m) >= 0 }) {
		threshold = -secondaryMargin
	}
	for _, m := range candidates {
		if c.computeConfidence(m) >= threshold {
			searched = append(searched, m)
		} else {
			suggested = append(suggested, m)
		}
	}
	return searched, suggested
}

// A confidence is confidenceBase, less the candidate's cost, plus these, in nats. They are
// rounded from a logistic regression on the tuning halves that docs/accuracy.md describes.
const (
	confidenceBase         = 8.7
	letterConfidence       = 1.0
	fullWeightLength       = 12    // letters; each further one counts half
	rarityWeight           = -0.95 // times the candidate's rarity
	changedEndPenalty      = -2.5  // for each of the first and the last letter that differs, unless the words sound alike
	nonstandardWordPenalty = -3.2
	nonstandardPartPenalty = -12.0 // of a split
	rareWordPenalty        = -8.0  // the typed word is one in the dictionary
	secondaryMargin        = 6.0

	// A collection with fewer words of text has few that are near a typed one by chance.
	smallCollectionWords  = 1_000_000
	smallCollectionWeight = 0.6 // times the log of the ratio
)

var confidenceByKind = [...]float64{oneEdit: 3.2, twoEdits: 0.5, manyEdits: 0, unseenForm: -7.5, completion: -3.5, concatenation: 0}

// computeConfidence returns the evidence that the typed word is a typo for a candidate,
// and not a word that the collection lacks. Below zero, the candidate is only suggested.
func (c *corrector) computeConfidence(m candidate) float64 {
	if c.IsCapitalized && c.isShortStopWord(m) {
		return math.Inf(-1) // an acronym or a name is as likely
	}
	length := float64(c.length+min(c.length, fullWeightLength)) / 2
	confidence := confidenceBase + confidenceByKind[m.kind] - m.cost + letterConfidence*length + rarityWeight*c.computeRarity(m.docs)
	if m.kind <= manyEdits && !m.isHomophone {
		confidence += changedEndPenalty * float64(countChangedEnds(c.folded, tokenizer.Fold(m.Word)))
	}
	if d := c.Matcher.Dictionary(); d != nil && d.Rare.Contains(c.folded) {
		confidence += rareWordPenalty
	}
	confidence += smallCollectionWeight * max(0, math.Log(smallCollectionWords/(float64(c.Catalog.Docs())*c.Catalog.MeanLength())))
	if m.isNonstandard && m.kind == concatenation {
		confidence += nonstandardPartPenalty
	} else if m.isNonstandard {
		confidence += nonstandardWordPenalty
	}
	return confidence
}

// countChangedEnds returns in how many of their first and last letters two words differ.
func countChangedEnds(typed, intended string) (count int) {
	a, b := []rune(typed), []rune(intended)
	if a[0] != b[0] {
		count++
	}
	if a[len(a)-1] != b[len(b)-1] {
		count++
	}
	return count
}

// lookUpInDictionary reports whether the dictionary says that the typed word is correct. An uncommon
// word that a document or two have may be their typo: calender.
func (c *corrector) lookUpInDictionary() bool {
	d := c.Matcher.Dictionary()
	return d != nil && (d.Standard.Contains(c.folded) || (c.exactDocs == 0 || c.exactDocs > maxTypoDocs) && d.Uncommon.Contains(c.folded))
}

// isStandard reports whether the language has a dictionary, and word is a standard word in it.
func (s Speller) isStandard(word string) bool {
	d := s.Matcher.Dictionary()
	return d != nil && d.Standard.Contains(tokenizer.Fold(word))
}

// isNonstandard reports whether the language has a dictionary, and word is no standard word in it.
func (s Speller) isNonstandard(word string) bool {
	return s.Matcher.Dictionary() != nil && !s.isStandard(word)
}
