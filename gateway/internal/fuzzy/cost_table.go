package fuzzy

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
)

// A Cost is the negative log-likelihood of a typo, in tenths of a nat.
type Cost int32

// Nats returns the cost as minus the natural logarithm of a likelihood.
func (c Cost) Nats() float64 { return float64(c) / 10 }

// The default costs of typos, in any alphabet. The fitted table lowers those of common typos.
const (
	undoublingCost    Cost = 30
	doublingCost      Cost = 50
	transpositionCost Cost = 50
	deletionCost      Cost = 50
	homophoneCost     Cost = 45 // one spelling of a sound for another
	confusionCost     Cost = 65 // a vowel for a vowel, or a key for its neighbour
	defaultCost       Cost = 85

	infiniteCost Cost = 1 << 20
)

// A letterCode is the table index of a letter or of a word boundary.
type letterCode uint8

const (
	otherLetter  letterCode = 0 // a letter that the table lacks
	wordBoundary letterCode = alphabetSize + 1
	codeCount               = alphabetSize + 2

	anyLetter letterCode = codeCount // in a rule, any letter or none

	maxNgramLength = 3
)

func encodeLetter(r rune) letterCode {
	switch {
	case r >= 'a' && r <= 'z':
		return letterCode(r-'a') + 1
	case r == '^' || r == '$':
		return wordBoundary
	}
	return otherLetter
}

// An ngram packs up to four letter codes, one per byte, with the last in the lowest byte.
type ngram uint32

func (g ngram) appendCode(c letterCode) ngram { return g<<8 | ngram(c) }

func (g ngram) suffix(n int) ngram { return g & (1<<(8*n) - 1) }

func encodeNgram(text string) (g ngram) {
	for _, r := range text {
		g = g.appendCode(encodeLetter(r))
	}
	return g
}

// A rule is the cost of substituting one n-gram for another.
type rule struct {
	intended                    ngram
	typed                       [maxNgramLength]letterCode // padded with anyLetter
	intendedLength, typedLength uint8                      // of intended, and of typed
	cost                        uint8
}

// A costTable holds the costs of insertions, deletions and substitutions.
type costTable struct {
	insertions, deletions [codeCount]Cost
	substitutions         [codeCount][codeCount]Cost   // by intended letter, then typed letter
	rules                 [codeCount][codeCount][]rule // by last intended letter, then the previous one, or otherLetter if none
}

//go:embed typo_costs.txt
var fittedCosts string

var loadCostTable = sync.OnceValue(func() *costTable {
	t := new(costTable)
	for a := range codeCount {
		t.insertions[a], t.deletions[a] = defaultCost, deletionCost
		for b := range codeCount {
			t.substitutions[a][b] = defaultCost
		}
		t.substitutions[a][wordBoundary], t.substitutions[wordBoundary][a] = infiniteCost, infiniteCost
	}
	t.insertions[wordBoundary], t.deletions[wordBoundary] = infiniteCost, infiniteCost
	for _, row := range []string{"qwertyuiop", "asdfghjkl", "zxcvbnm"} {
		for i := range len(row) - 1 {
			t.addRule(row[i:i+1], row[i+1:i+2], confusionCost)
			t.addRule(row[i+1:i+2], row[i:i+1], confusionCost)
		}
	}
	for key := range strings.SplitSeq(homophones, ",") {
		for intended := range strings.FieldsSeq(key) {
			for typed := range strings.FieldsSeq(key) {
				if intended != typed && len(intended)+len(typed) > 2 {
					t.addRule(intended, typed, homophoneCost)
				} else if intended != typed {
					t.addRule(intended, typed, confusionCost)
				}
			}
		}
	}
	for line := range strings.Lines(fittedCosts) {
		fields := strings.Fields(line)
		for i := 1; fields[0] != "#" && i < len(fields); i += 2 {
			cost, _ := strconv.Atoi(fields[i+1]) // a test reads the whole table
			t.addRule(fields[0], fields[i], Cost(cost))
		}
	}
	return t
})

func (t *costTable) addRule(intended, typed string, cost Cost) {
	m, y := encodeNgram(intended), encodeNgram(typed)
	switch {
	case intended == "-":
		t.insertions[y] = min(t.insertions[y], cost)
	case typed == "-":
		t.deletions[m] = min(t.deletions[m], cost)
	case len(intended) == 1 && len(typed) == 1:
		t.substitutions[m][y] = min(t.substitutions[m][y], cost)
	default:
		r := rule{m, [...]letterCode{anyLetter, anyLetter, anyLetter}, uint8(len(intended)), uint8(len(typed)), uint8(cost)}
		for i, letter := range typed {
			r.typed[i] = encodeLetter(letter)
		}
		rules := &t.rules[m.suffix(1)][m.suffix(2)>>8]
		*rules = append(*rules, r)
	}
}
