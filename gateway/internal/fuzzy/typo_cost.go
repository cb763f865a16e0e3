package fuzzy

import (
	"math/bits"
	"slices"
	"strings"
)

// A TypoCostModel computes the cost of one typed word as a typo of candidate words. It
// consumes a candidate letter by letter, so candidates with a common prefix share rows of
// the cost matrix. It is not safe for concurrent use.
type TypoCostModel struct {
	table *costTable
	typed []typedLetter // between ^ and $
	// For each letter, a bit for each position in typed. The last positions of the longest
	// words have no bit, so only the default costs apply to them.
	positions [codeCount + 1]uint64

	prefixes []prefixNode
	rows     []Cost // for each prefix, the cost of typing each prefix of typed instead
}

type typedLetter struct {
	letter         rune
	insertionCost  Cost // if it is an insertion
	code           letterCode
	isForeignVowel bool // of another alphabet
}

// A Prefix identifies a prefix of a candidate word. The zero value is the empty prefix.
type Prefix int32

type prefixNode struct {
	parent Prefix // without the last letter
	letter rune
	tail   ngram
}

// MaxWordLength is the maximum letter count of a word that is corrected.
const MaxWordLength = 64

// NewTypoCostModel preprocesses a folded word of at most MaxWordLength letters.
func NewTypoCostModel(typed string) *TypoCostModel {
	s := &TypoCostModel{table: loadCostTable(), typed: make([]typedLetter, 0, len(typed)+2)}
	for _, r := range "^" + typed + "$" {
		t, i := typedLetter{r, s.table.insertions[encodeLetter(r)], encodeLetter(r), isForeignVowel(r)}, len(s.typed)
		if i > 0 && r == s.typed[i-1].letter {
			t.insertionCost = min(t.insertionCost, doublingCost)
		} else if t.isForeignVowel {
			t.insertionCost = confusionCost
		}
		s.positions[t.code] |= 1 << i
		s.typed = append(s.typed, t)
	}
	s.positions[anyLetter] = ^uint64(0)
	n := len(s.typed)

	// The empty prefix is ^. It has a parent row, for the rules that include ^.
	s.prefixes = append(make([]prefixNode, 0, n+4), prefixNode{1, '^', ngram(wordBoundary)}, prefixNode{parent: 1})
	s.rows = make([]Cost, 2*(n+1), (n+4)*(n+1))
	for i := range s.rows {
		s.rows[i] = infiniteCost
	}
	s.row(1)[0] = 0
	s.computeRow(0)
	return s
}

func isForeignVowel(r rune) bool {
	return r > 'z' && strings.ContainsRune("аеиоуыэюяαεηιουω", r)
}

func (s *TypoCostModel) row(prefix Prefix) []Cost {
	width := len(s.typed) + 1
	return s.rows[int(prefix)*width:][:width]
}

// Extend returns prefix extended by letter.
func (s *TypoCostModel) Extend(prefix Prefix, letter rune) Prefix {
	s.prefixes = append(s.prefixes, prefixNode{prefix, letter, s.prefixes[prefix].tail.appendCode(encodeLetter(letter))})
	width := len(s.typed) + 1
	s.rows = slices.Grow(s.rows, width)[:len(s.rows)+width]
	s.computeRow(Prefix(len(s.prefixes) - 1))
	return Prefix(len(s.prefixes) - 1)
}

// Discard discards prefix and every prefix that was created after it.
func (s *TypoCostModel) Discard(prefix Prefix) {
	s.prefixes, s.rows = s.prefixes[:prefix], s.rows[:int(prefix)*(len(s.typed)+1)]
}

func (s *TypoCostModel) computeRow(prefix Prefix) {
	this := s.prefixes[prefix]
	before := s.prefixes[this.parent]
	earlier := [maxNgramLength + 1][]Cost{s.row(prefix), s.row(this.parent), s.row(before.parent), s.row(s.prefixes[before.parent].parent)}
	row, above, c := earlier[0], earlier[1], encodeLetter(this.letter)
	omit, changed, vowel := s.table.deletions[c], &s.table.substitutions[c], isForeignVowel(this.letter)
	if this.letter == before.letter {
		omit = min(omit, undoublingCost)
	}
	row[0] = infiniteCost
	for i, t := range s.typed {
		change := changed[t.code]
		if t.letter == this.letter {
			change = 0
		} else if vowel && t.isForeignVowel {
			change = confusionCost
		}
		cost := min(above[i]+change, above[i+1]+omit)
		if t.letter == before.letter && i > 0 && s.typed[i-1].letter == this.letter {
			cost = min(cost, earlier[2][i-1]+transpositionCost)
		}
		row[i+1] = cost
	}
	rules := &s.table.rules[c]
	s.applyRules(rules[otherLetter], this.tail, &earlier)
	if last := letterCode(before.tail); last != otherLetter {
		s.applyRules(rules[last], this.tail, &earlier)
	}
	minimum := infiniteCost
	for i, t := range s.typed {
		minimum = min(row[i+1], minimum+t.insertionCost)
		row[i+1] = minimum
	}
}

// applyRules lowers the costs in rows[0] by the rules whose intended letters end tail.
func (s *TypoCostModel) applyRules(rules []rule, tail ngram, rows *[maxNgramLength + 1][]Cost) {
	for i := range rules {
		r := &rules[i]
		positions := s.positions[r.typed[0]] & (s.positions[r.typed[1]] >> 1) & (s.positions[r.typed[2]] >> 2)
		for ; positions != 0 && tail.suffix(int(r.intendedLength)) == r.intended; positions &= positions - 1 {
			from := bits.TrailingZeros64(positions)
			to := &rows[0][from+int(r.typedLength)]
			*to = min(*to, rows[r.intendedLength][from]+Cost(r.cost))
		}
	}
}

// MinCost approximates the minimum cost of a word with this prefix. credited is that
// minimum with credit subtracted for each typed letter that the prefix accounts for.
func (s *TypoCostModel) MinCost(prefix Prefix, credit Cost) (minimum, credited Cost) {
	minimum, credited = infiniteCost, infiniteCost
	for i, cost := range s.row(prefix) {
		minimum, credited = min(minimum, cost), min(credited, cost-credit*Cost(i))
	}
	return minimum, credited
}

// WordCost returns the cost of the word that consists of prefix.
func (s *TypoCostModel) WordCost(prefix Prefix) Cost {
	end := s.Extend(prefix, '$')
	defer s.Discard(end)
	return s.row(end)[len(s.typed)]
}

// Cost returns the minimum cost of typing the model's word instead of intended, which is folded.
func (s *TypoCostModel) Cost(intended string) Cost {
	defer s.Discard(Prefix(len(s.prefixes)))
	var prefix Prefix
	for _, r := range intended {
		prefix = s.Extend(prefix, r)
	}
	return s.WordCost(prefix)
}
