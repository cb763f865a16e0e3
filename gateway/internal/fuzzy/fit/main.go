// Command fit prints the table of typo costs that package fuzzy embeds, from the tuning
// halves of two lists of misspellings. docs/typos.md has the method.
package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/kljensen/snowball/english"
)

// A pair is a word and a misspelling of it.
type pair struct{ intended, typed string }

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: fit dictionary.txt birkbeck.dat > typo_costs.txt")
		os.Exit(2)
	}
	var pairs []pair
	for _, path := range os.Args[1:] {
		text, err := os.ReadFile(path)
		if err != nil {
			fmt.Fprintln(os.Stderr, "fit:", err)
			os.Exit(1)
		}
		pairs = append(pairs, parseTuningPairs(string(text))...)
	}
	fmt.Print(fitTable(pairs))
}

// parseTuningPairs reads lines of typo->word, or a line $word and then its misspellings.
// It takes the half that scripts/evaluate does not report on.
func parseTuningPairs(text string) (pairs []pair) {
	heading := ""
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		typed, intended, ok := strings.Cut(line, "->")
		if word, isHeading := strings.CutPrefix(line, "$"); isHeading {
			heading = strings.ToLower(word)
			continue
		} else if !ok {
			typed, intended = strings.ToLower(line), heading
		}
		if isLower(typed) && isLower(intended) && typed != intended && sha256.Sum256([]byte(english.Stem(intended, true)))[0]%2 == 0 {
			pairs = append(pairs, pair{intended, typed})
		}
	}
	return pairs
}

func isLower(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool { return r < 'a' || r > 'z' })
}
