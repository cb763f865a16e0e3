package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A typoGenerator mistypes a word. It may return the word unchanged, to be tried again.
type typoGenerator func(r *rand.Rand, word string) string

func drawLetter(r *rand.Rand) string { return string(rune('a' + r.IntN(26))) }

func substituteLetter(r *rand.Rand, w string) string {
	i := r.IntN(len(w))
	return w[:i] + drawLetter(r) + w[i+1:]
}

func omitLetter(r *rand.Rand, w string) string {
	i := r.IntN(len(w))
	return w[:i] + w[i+1:]
}

func insertLetter(r *rand.Rand, w string) string {
	i := r.IntN(len(w) + 1)
	return w[:i] + drawLetter(r) + w[i:]
}

func swapLetters(r *rand.Rand, w string) string {
	i := r.IntN(len(w) - 1)
	return w[:i] + w[i+1:i+2] + w[i:i+1] + w[i+2:]
}

func makeRandomTypo(r *rand.Rand, w string) string {
	return []typoGenerator{substituteLetter, omitLetter, insertLetter, swapLetters}[r.IntN(4)](r, w)
}

// inflectWord returns another form of the word that the corpus has. It goes by
// spelling, not by the stemmer, which would only agree with itself.
func (c *corpus) inflectWord(r *rand.Rand, w string) string {
	base, ending := strings.TrimSuffix(w, "e"), []string{"s", "ed", "ing"}[r.IntN(3)]
	if ending == "s" {
		base = w
	}
	if c.byWord[base+ending] == nil {
		return w
	}
	return base + ending
}

// sameRoot is the title of the column whose queries are dictionary words.
const sameRoot = "Same root"

type column struct {
	title    string
	keywords int
	makeTypo typoGenerator
	target   float64
}

// measurePaperTable redoes the paper's accuracy table, and adds the false matches.
func (e *evaluation) measurePaperTable(c *corpus, matchers []string) error {
	columns := []column{
		{"Substitution", 1, substituteLetter, 97}, {"Omission", 1, omitLetter, 97}, {"Addition", 1, insertLetter, 97}, {"Swap", 1, swapLetters, 97},
		{sameRoot, 1, c.inflectWord, 0},
		{"1 keyword", 1, makeRandomTypo, 97}, {"2 keywords", 2, makeRandomTypo, 95}, {"5 keywords", 5, makeRandomTypo, 90},
	}
	fmt.Print("\n| Found / false matches |")
	for _, col := range columns {
		fmt.Printf(" %s |", col.title)
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("---|", len(columns)))
	for _, matcher := range matchers {
		err := e.withCollection(matcher, c.files, func(collection *gateway.Collection) error {
			fmt.Printf("| %s |", matcher)
			defer fmt.Println()
			for n, col := range columns {
				trials := e.trials
				if matcher != "lexicon" {
					trials, col.target = max(1, trials/10), 0
				}
				s, err := e.measureColumn(c, collection, col, trials, rand.New(rand.NewPCG(e.getSeed(), uint64(n))))
				if err != nil {
					return err
				}
				falseMatches := "–"
				if s.found > 0 {
					falseMatches = fmt.Sprintf("%.0f%%", 100-s.precisionPercent())
				}
				fmt.Printf(" %s / %s |", e.formatAtLeast("%.1f%%", s.foundPercent(), col.target), falseMatches)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// measureColumn draws each query's words from one random document.
func (e *evaluation) measureColumn(c *corpus, collection *gateway.Collection, col column, trials int, r *rand.Rand) (s score, err error) {
	for draws := 0; s.queries < trials && err == nil; draws++ {
		if draws > 1000*trials {
			return s, fmt.Errorf("the corpus has too few long words: %d draws gave %d queries", draws, s.queries)
		}
		words := c.longWords[r.IntN(len(c.longWords))]
		var typed, intended []string
		for i := 0; i < col.keywords && len(words) > 0; i++ {
			word := words[r.IntN(len(words))]
			if typo := col.makeTypo(r, word); typo != word && (col.title == sameRoot || !e.dictionary[typo]) && !slices.Contains(intended, word) {
				typed, intended = append(typed, typo), append(intended, word)
			}
		}
		if len(typed) == col.keywords {
			err = e.scoreQuery(&s, c, collection, typed, intended)
		}
	}
	return s, err
}
