package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/kljensen/snowball/english"
)

const (
	maxNgramLength = 3
	minStems       = 5    // that a typo occurs in, so that the table encodes no single word
	minGain        = 2.5  // of an n-gram: its count times its saving over shorter rules
	defaultCost    = 9.0  // the cost of an edit that the table lacks
	weightExponent = 0.3  // each of a word's n misspellings counts n to the minus this
	smoothing      = 10.0 // is added to an n-gram's count, since a rare one is weak evidence
)

// A table gives the cost of typing one group of letters for another, in nats.
type table map[pair]float64

// fitTable counts the typos in the pairs, as Brill and Moore's error model does. It
// aligns them again by the costs of single letters that each pass has found.
func fitTable(pairs []pair) table {
	costs := table{}
	for _, maxLength := range []int{1, 1, maxNgramLength} {
		costs = countTypos(pairs, costs, maxLength).buildTable()
	}
	return costs
}

type counts struct {
	ngrams map[string]float64 // in the intended words
	typos  map[pair]float64
	stems  map[pair]map[string]bool
}

func countTypos(pairs []pair, costs table, maxLength int) counts {
	c := counts{map[string]float64{}, map[pair]float64{}, map[pair]map[string]bool{}}
	misspellings := map[string]float64{}
	for _, p := range pairs {
		misspellings[p.intended]++
	}
	for _, p := range pairs {
		intended := "^" + p.intended + "$"
		steps, cost := costs.align(pair{intended, "^" + p.typed + "$"}, 1)
		if cost > defaultCost*float64(len(intended))/3 {
			continue // a different word, not a typo
		}
		weight, stem := math.Pow(misspellings[p.intended], -weightExponent), english.Stem(p.intended, true)
		for i := range intended {
			for end := i; end <= min(i+maxLength, len(intended)); end++ {
				c.ngrams[intended[i:end]] += weight
			}
		}
		seen := map[pair]bool{}
		for i := range steps {
			var typo pair
			for _, step := range steps[i:] {
				typo = pair{typo.intended + step.intended, typo.typed + step.typed}
				if typo.size() > maxLength {
					break
				}
				if typo.intended == typo.typed || seen[typo] || typo.size() > 1 && (typo.intended == "" || typo.typed == "") {
					continue
				}
				if c.stems[typo] == nil {
					c.stems[typo] = map[string]bool{}
				}
				c.typos[typo] += weight
				c.stems[typo][stem], seen[typo] = true, true
			}
		}
	}
	return c
}

func (p pair) size() int { return max(len(p.intended), len(p.typed)) }

func comparePairs(a, b pair) int {
	return cmp.Or(cmp.Compare(a.intended, b.intended), cmp.Compare(a.typed, b.typed))
}

// buildTable keeps the typos that shorter ones do not explain.
func (c counts) buildTable() table {
	t := table{}
	for _, typo := range slices.SortedFunc(maps.Keys(c.typos), func(a, b pair) int {
		return cmp.Or(len(a.intended+a.typed)-len(b.intended+b.typed), comparePairs(a, b))
	}) {
		if len(c.stems[typo]) < minStems {
			continue
		}
		cost := math.Log((c.ngrams[typo.intended] + smoothing) / c.typos[typo])
		_, byParts := t.align(typo, maxNgramLength)
		if gain := c.typos[typo] * (byParts - cost - 0.5); gain >= minGain || typo.size() == 1 && cost < defaultCost {
			t[typo] = cost
		}
	}
	return t
}

// align returns the cheapest way to type a word, in n-grams of at most maxLength letters.
func (t table) align(p pair, maxLength int) (steps []pair, cost float64) {
	type cell struct {
		cost float64
		last pair
	}
	width := len(p.typed) + 1
	cells := make([]cell, (len(p.intended)+1)*width)
	for at := 1; at < len(cells); at++ {
		j, i := at/width, at%width
		cells[at].cost = math.Inf(1)
		for dj := range min(j, maxLength) + 1 {
			for di := range min(i, maxLength) + 1 {
				step := pair{p.intended[j-dj : j], p.typed[i-di : i]}
				if cost := cells[at-dj*width-di].cost + t.cost(step); cost < cells[at].cost {
					cells[at] = cell{cost, step}
				}
			}
		}
	}
	for at := len(cells) - 1; at > 0; at -= len(cells[at].last.intended)*width + len(cells[at].last.typed) {
		steps = append(steps, cells[at].last)
	}
	slices.Reverse(steps)
	return steps, cells[len(cells)-1].cost
}

func (t table) cost(step pair) float64 {
	switch cost, known := t[step]; {
	case known:
		return cost
	case step.size() != 1:
		return math.Inf(1)
	case step.intended == step.typed:
		return 0
	case strings.ContainsAny(step.intended+step.typed, "^$"):
		return 10 * defaultCost
	}
	return defaultCost
}

// String formats one line per intended n-gram, with each typed n-gram and its cost in tenths.
func (t table) String() string {
	var b strings.Builder
	b.WriteString("# Made by ./fit. Letters meant, then letters typed and the cost in tenths of a nat. ^ and $ are a word's ends, and - is nothing.")
	last := "#"
	for _, typo := range slices.SortedFunc(maps.Keys(t), comparePairs) {
		if typo.intended != last {
			b.WriteString("\n" + cmp.Or(typo.intended, "-"))
		}
		last = typo.intended
		fmt.Fprintf(&b, " %s %.0f", cmp.Or(typo.typed, "-"), 10*t[typo])
	}
	return b.String() + "\n"
}
