package spelling

import (
	"cmp"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

const (
	minPrefixLength  = 4    // letters, of a word that is completed
	fullPrefixLength = 7    // each letter short of this length adds a nat to the cost
	completionCost   = 2.5  // the cost of omitting the rest of a word
	maxPrefixMatches = 2000 // words; a prefix of more is not completed
	maxCompletions   = 16
)

// addCompletions adds the words that have the typed word as a prefix.
func (c *corrector) addCompletions() {
	if c.length < minPrefixLength {
		return
	}
	words := slices.DeleteFunc(c.Catalog.FindCompletions(c.folded, maxPrefixMatches), func(w reader.Word) bool { return !tokenizer.IsPlain(w.Text) })
	slices.SortStableFunc(words, func(a, b reader.Word) int { return b.Docs - a.Docs })
	for _, w := range words[:min(len(words), maxCompletions)] {
		c.addWord(w, completion, completionCost+float64(max(0, fullPrefixLength-c.length)))
	}
}

const (
	minPartLength  = 2 // letters
	fullPartLength = 4
	maxParts       = 4
	maxSplits      = 2
	splitMargin    = 3.0 // splits that score this far below the best are pruned

	// The costs of a split:
	missingSpaceCost = 8.0 // for each omitted space
	shortPartCost    = 1.5 // for each letter that a part has short of fullPartLength
	partRarityWeight = 0.7 // times each part's rarity
	stemOnlyCost     = 3.0 // if documents have only other forms of the last part
)

// A segmentation divides a prefix of the typed word into words.
type segmentation struct {
	words           []string
	cost            float64
	docs            float64 // that have the rarest
	stopWordLetters int     // letters that are in stop words
}

// addSplits adds the segmentations of the typed word. Unless c.isExhaustive is set,
// it tries only those into two exact words of the vocabulary.
func (c *corrector) addSplits() {
	typed := []rune(c.word)
	segmentations := make([][]segmentation, len(typed)+1) // the best that end at each letter
	segmentations[0] = []segmentation{{cost: -missingSpaceCost, docs: float64(c.Catalog.Docs())}}
	for from := range typed {
		// The words that start here are looked up only if two more parts are within the cost limit.
		canExtend := (c.isExhaustive || from == 0) && c.isWithinBudget(segmentations[from], 2*missingSpaceCost)
		for to := from + minPartLength; canExtend && to <= len(typed)-minPartLength; to++ {
			var part segmentation
			if part, canExtend = c.lookUpPart(typed[from:to], false); part.docs > 0 {
				segmentations[to] = extendSegmentations(segmentations[to], segmentations[from], part)
			}
		}
		if rest := typed[from:]; from > 0 && c.isWithinBudget(segmentations[from], computePartCost(rest)) {
			byStem := c.isExhaustive && len(rest) >= fullPartLength && c.isWithinBudget(segmentations[from], computePartCost(rest)+stemOnlyCost)
			if part, _ := c.lookUpPart(rest, byStem); part.docs > 0 {
				segmentations[len(typed)] = extendSegmentations(segmentations[len(typed)], segmentations[from], part)
			}
		}
	}
	for _, p := range segmentations[len(typed)] {
		if p.cost <= c.computeCostLimit() && 2*p.stopWordLetters < len(typed) {
			m := c.newSplitCandidate(p)
			m.isNonstandard = slices.ContainsFunc(m.split, c.isNonstandard)
			c.addCandidate(m)
		}
	}
}

// newSplitCandidate returns p as a candidate. The score counts the rarest part's documents, so
// its rarity is not counted twice.
func (c *corrector) newSplitCandidate(p segmentation) candidate {
	return candidate{split: p.words, kind: concatenation, cost: p.cost - partRarityWeight*c.computeRarity(p.docs), docs: p.docs}
}

// isWithinBudget reports whether one of segmentations is still viable with extraCost added.
func (c *corrector) isWithinBudget(segmentations []segmentation, extraCost float64) bool {
	return slices.ContainsFunc(segmentations, func(p segmentation) bool {
		p.cost += extraCost
		return p.cost <= c.computeCostLimit() && c.newSplitCandidate(p).computeScore() >= c.bestScore-splitMargin
	})
}

// computePartCost returns the minimum cost of letters as one part.
func computePartCost(letters []rune) float64 {
	return missingSpaceCost + shortPartCost*float64(max(0, fullPartLength-len(letters)))
}

// lookUpPart returns letters as a segmentation of one word, and whether a word may start with them.
func (c *corrector) lookUpPart(letters []rune, byStem bool) (p segmentation, isPrefix bool) {
	word := string(letters)
	isPrefix, docs := c.Catalog.ProbePrefix(tokenizer.Fold(word))
	if p.cost = computePartCost(letters); docs <= 0 && byStem {
		docs, p.cost = c.Catalog.CountLabelDocs(c.Matcher.Labels(nil, word)[0]), p.cost+stemOnlyCost
	}
	if docs <= 0 {
		return segmentation{}, isPrefix
	}
	p.words, p.docs = []string{word}, float64(docs)
	if c.Matcher.IsStop(word) {
		p.stopWordLetters = len(letters)
	}
	p.cost += partRarityWeight * c.computeRarity(p.docs)
	return p, isPrefix
}

// extendSegmentations returns the cheapest among segmentations and each of prefixes followed by part.
func extendSegmentations(segmentations, prefixes []segmentation, part segmentation) []segmentation {
	for _, p := range prefixes {
		if len(p.words) < maxParts {
			segmentations = append(segmentations, segmentation{slices.Concat(p.words, part.words), p.cost + part.cost, min(p.docs, part.docs), p.stopWordLetters + part.stopWordLetters})
		}
	}
	slices.SortStableFunc(segmentations, func(a, b segmentation) int { return cmp.Compare(a.cost, b.cost) })
	return segmentations[:min(len(segmentations), maxSplits)]
}
