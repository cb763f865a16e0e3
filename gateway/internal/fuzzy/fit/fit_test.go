package main

import (
	"slices"
	"testing"
)

func TestOnlyTyposOfSeveralWordsAreKept(t *testing.T) {
	var pairs []pair
	for _, rest := range []string{"antom", "ysics", "oton", "rasal", "armacy", "oenix"} {
		pairs = append(pairs, pair{"ph" + rest, "f" + rest})
	}
	for range 50 {
		pairs = append(pairs, pair{"yachts", "yotts"})
	}
	costs := fitTable(pairs)
	_, common := costs.align(pair{"^phone$", "^fone$"}, maxNgramLength)
	_, single := costs.align(pair{"^yachts$", "^yotts$"}, maxNgramLength)
	if common > defaultCost/2 || single < 2*defaultCost {
		t.Errorf("ph costs %.1f, and one word's typos %.1f, in\n%v", common, single, costs)
	}
}

func TestBothListsAreSplitAlike(t *testing.T) {
	var arrows, headed string
	words := []string{"apple", "bridge", "candle", "desert", "engine", "forest", "garden", "harbor"}
	for _, word := range words {
		arrows += word + "x->" + word + "\n" + word + "y->" + word + ", other,\n"
		headed += "$" + word + "\n" + word + "X\n" + word + "_y\n"
	}
	if got := parseTuningPairs(arrows); len(got) == 0 || len(got) == len(words) || !slices.Equal(got, parseTuningPairs(headed)) {
		t.Errorf("%v and %v", got, parseTuningPairs(headed))
	}
}
