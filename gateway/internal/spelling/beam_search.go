package spelling

import (
	"cmp"
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

const (
	beamWidth      = 100 // the prefixes kept for each length
	maxBeamResults = 30
	beamMargin     = 6.0 // words that score this far below the best are pruned

	// The credits that are subtracted from a hypothesis's cost to rank it:
	letterCredit    = 20   // for each typed letter that it accounts for, as a fuzzy.Cost
	sizeCredit      = 0.75 // times the log of its number of words
	maxCreditedSize = 64   // the cap on that number
	phoneticCredit  = 2.0  // if it may have the typed word's phonetic key
)

// A hypothesis is a prefix of words that the typed one may be a typo of.
type hypothesis struct {
	branch        reader.Branch
	prefix        fuzzy.Prefix
	phoneticState fuzzy.PhoneticState
	cost          float64
}

func compareCosts(a, b hypothesis) int { return cmp.Compare(a.cost, b.cost) }

// A beamSearch traverses the vocabulary's trie level by level. It extends only the best
// hypotheses, so its cost is nearly independent of the vocabulary's size.
type beamSearch struct {
	trie      *reader.Trie
	costModel *fuzzy.TypoCostModel
	phonetics *fuzzy.PhoneticMatcher
	costLimit float64 // on a word's cost
	maxLetter rune    // greater letters are skipped, which excludes other scripts

	results []hypothesis // whole words
}

// addDistantWords adds words at any edit distance, which finds phonetic spellings.
func (c *corrector) addDistantWords() {
	c.initCostModel()
	w := beamSearch{
		trie: c.Catalog.NewTrie(), costModel: c.costModel, phonetics: fuzzy.NewPhoneticMatcher(c.phoneticKey),
		costLimit: min(c.computeCostLimit(), (beamMargin+c.computeRarity(1)/2-c.bestScore)/costWeight),
		maxLetter: slices.Max([]rune("z" + c.folded + tokenizer.Fold(c.Matcher.Alphabet))),
	}
	for hypotheses, next := []hypothesis{{phoneticState: fuzzy.InitialPhoneticState}}, []hypothesis(nil); len(hypotheses) > 0; hypotheses, next = next, hypotheses[:0] {
		for _, l := range hypotheses {
			next = w.expandHypothesis(next, l)
		}
		if len(next) > beamWidth {
			slices.SortFunc(next, compareCosts)
			next = next[:beamWidth]
		}
	}
	slices.SortStableFunc(w.results, compareCosts)
	for _, e := range w.results[:min(len(w.results), maxBeamResults)] {
		for _, word := range w.trie.Words(e.branch) {
			if tokenizer.IsPlain(word.Text) {
				c.addWord(word, manyEdits, e.cost)
			}
		}
	}
}

// expandHypothesis appends to hypotheses the extensions of l by one letter.
func (w *beamSearch) expandHypothesis(hypotheses []hypothesis, l hypothesis) []hypothesis {
	for letter, branch := range w.trie.Branches(l.branch) {
		switch {
		case letter > w.maxLetter:
			return hypotheses
		case letter == 0:
			if cost := w.costModel.WordCost(l.prefix).Nats(); cost <= w.costLimit {
				w.results = append(w.results, hypothesis{branch: branch, cost: cost})
			}
		case letter >= 'a' || letter == '\'':
			start := w.costModel.Extend(l.prefix, letter)
			minCost, credited := w.costModel.MinCost(start, letterCredit)
			if minCost.Nats() > w.costLimit {
				w.costModel.Discard(start)
				continue
			}
			next := hypothesis{branch, start, w.phonetics.Next(l.phoneticState, letter), credited.Nats() - sizeCredit*math.Log(float64(w.trie.CountWords(branch, maxCreditedSize)))}
			if next.phoneticState != 0 {
				next.cost -= phoneticCredit
			}
			hypotheses = append(hypotheses, next)
		}
	}
	return hypotheses
}
