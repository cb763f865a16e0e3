package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func parseRows(table []byte) (all [][]string) {
	for line := range strings.Lines(string(table)) {
		if fields := strings.Split(strings.TrimSpace(line), "\t"); len(fields) > 1 {
			all = append(all, fields)
		}
	}
	return all
}

// measureCranfield scores the ranking against human judgements.
func (e *evaluation) measureCranfield(path string) error {
	data, err := readFiles(path)
	if err != nil {
		return err
	}
	var files []gateway.File
	for name, text := range data {
		if name, ok := strings.CutPrefix(name, "docs/"); ok {
			files = append(files, newFile(name, text))
		}
	}
	relevant := map[string]map[string]bool{}
	for _, row := range parseRows(data["qrels.tsv"]) {
		if relevant[row[0]] == nil {
			relevant[row[0]] = map[string]bool{}
		}
		if row[len(row)-1] > "0" {
			relevant[row[0]][row[1]+".txt"] = true
		}
	}
	queries := parseRows(data["queries.tsv"])
	if len(queries) == 0 || len(relevant) == 0 {
		return fmt.Errorf("%s needs queries.tsv and qrels.tsv with rows", path)
	}
	r := rand.New(rand.NewPCG(e.getSeed(), 0))
	return e.withCollection("lexicon", files, func(c *gateway.Collection) error {
		var clean, mistyped float64
		for _, q := range queries {
			for i, text := range []string{q[1], injectTypos(r, q[1])} {
				results, err := c.Search(e.ctx, text, gateway.SearchOptions{Any: true, NoSnippets: true})
				if err != nil {
					return err
				}
				*[]*float64{&clean, &mistyped}[i] += computeNDCG(results.Hits, relevant[q[0]]) / float64(len(queries))
			}
		}
		fmt.Printf("\n## Cranfield: %d documents, %d queries\n\n| nDCG@10 | With a typo in every third long word |\n|---|---|\n", len(files), len(queries))
		fmt.Printf("| %s | %s |\n", e.formatAtLeast("%.3f", clean, 0.40), e.formatAtLeast("%.3f", mistyped, 0.38))
		return nil
	})
}

var longWord = regexp.MustCompile(`\b[a-z]{5,}\b`)

// injectTypos puts a typo in the first long word, the fourth, and so on.
func injectTypos(r *rand.Rand, text string) string {
	n := -1
	return longWord.ReplaceAllStringFunc(text, func(word string) string {
		typo := word
		for n++; n%3 == 0 && typo == word; {
			typo = makeRandomTypo(r, word)
		}
		return typo
	})
}

// computeNDCG is the normalised discounted cumulative gain of ten hits, with binary relevance.
func computeNDCG(hits []gateway.Hit, relevant map[string]bool) float64 {
	var gain, ideal float64
	for rank := range 10 {
		discount := 1 / math.Log2(float64(rank+2))
		if rank < len(hits) && relevant[hits[rank].Name] {
			gain += discount
		}
		if rank < len(relevant) {
			ideal += discount
		}
	}
	return gain / max(ideal, 1)
}
