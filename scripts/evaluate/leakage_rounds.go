package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
)

// wholeFetch stands for the round count of a search that fetches whole segments instead.
const wholeFetch = 0

// A roundHistogram counts one kind of query by round count, which is all that tells two
// default searches apart at one organisation.
type roundHistogram struct {
	kind        string
	queryCounts map[int]int
}

// measureRounds searches for the words one by one, for their prefixes, and in random groups.
func (r *recorder) measureRounds(ctx context.Context, c *gateway.Collection, words []string, random *rand.Rand) (histograms []roundHistogram, err error) {
	listPrefixes := func(length int) []string {
		prefixes := map[string]bool{}
		for _, word := range words {
			if len(word) >= length {
				prefixes[word[:length]+"*"] = true
			}
		}
		return slices.Sorted(maps.Keys(prefixes))
	}
	drawGroups := func(size int) (queries []string) {
		for range len(words) / 4 {
			var group []string
			for range size {
				group = append(group, words[random.IntN(len(words))])
			}
			queries = append(queries, strings.Join(group, " "))
		}
		return queries
	}
	for _, set := range []struct {
		kind    string
		queries []string
	}{
		{"One word", words},
		{"Two words", drawGroups(2)},
		{"Ten words", drawGroups(10)},
		{"Four letters and `*`", listPrefixes(4)},
	} {
		histogram := roundHistogram{set.kind, map[int]int{}}
		for _, query := range set.queries {
			calls, err := r.search(ctx, c, query, gateway.SearchOptions{NoSnippets: true})
			rounds := len(slices.DeleteFunc(calls[0], func(e exchange) bool { return e.Function != wire.FnRead }))
			if errors.Is(err, errWholeFetch) {
				rounds = wholeFetch
			} else if err != nil {
				return nil, fmt.Errorf("searching for %q: %w", query, err)
			}
			histogram.queryCounts[rounds]++
		}
		histograms = append(histograms, histogram)
	}
	return histograms, nil
}

// printRounds prints each histogram. An observer who knows every query's round count
// names one query of each count, and is sure only of a query that is alone with its count.
func printRounds(histograms []roundHistogram) {
	fmt.Print("\n| Queries | Number | By round count | Named by the best guess | Identified for certain |\n|---|---|---|---|---|\n")
	for _, h := range histograms {
		var classes []string
		total, unique := 0, 0
		for _, rounds := range slices.Sorted(maps.Keys(h.queryCounts)) {
			name := fmt.Sprint(rounds)
			if rounds == wholeFetch {
				name = "whole segments"
			}
			count := h.queryCounts[rounds]
			classes, total = append(classes, fmt.Sprintf("%s: %d", name, count)), total+count
			if count == 1 {
				unique++
			}
		}
		fmt.Printf("| %s | %d | %s | %.2f%% | %d |\n", h.kind, total, strings.Join(classes, "; "), 100*float64(len(classes))/float64(total), unique)
	}
}
