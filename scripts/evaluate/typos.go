package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/kljensen/snowball/english"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A typo is a real misspelling, and the word that was meant.
type typo struct{ typed, word string }

// A typoList is a published list of them, with its thresholds.
type typoList struct {
	name                        string
	typos                       []typo
	found, suggested, precision float64
	nonWordsOnly                bool // typos that are in the dictionary are left out
}

// readCodespell reads lines of typo->word.
func readCodespell(path string) (typoList, error) {
	list := typoList{name: "codespell", found: 97, precision: 88, nonWordsOnly: true}
	text, err := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		typed, word, _ := strings.Cut(strings.TrimSpace(line), "->")
		list.typos = append(list.typos, typo{typed, word})
	}
	return list, err
}

// readBirkbeck reads lines of $word, each followed by its misspellings.
func readBirkbeck(path string) (typoList, error) {
	list, word := typoList{name: "Birkbeck", suggested: 68, precision: 70}, ""
	text, err := os.ReadFile(path)
	for line := range strings.Lines(strings.ToLower(string(text))) {
		if typed, isWord := strings.CutPrefix(strings.TrimSpace(line), "$"); isWord {
			word = typed
		} else if typed != word {
			list.typos = append(list.typos, typo{typed, word})
		}
	}
	return list, err
}

// measureCorrection reports both sides of correction: typos that are found, and correct
// words that are taken for others.
func (e *evaluation) measureCorrection(c *corpus, lists []typoList) error {
	return e.withCollection("lexicon", c.files, func(collection *gateway.Collection) error {
		if err := e.measureTypos(c, collection, lists); err != nil {
			return err
		}
		return e.measureFalseHits(c, collection)
	})
}

// isInHalf reports whether word is in the half that is evaluated. The halves are split by
// a hash of the stem, so that no word is in both.
func (e *evaluation) isInHalf(word string) bool {
	isTuning := sha256.Sum256([]byte(english.Stem(word, true)))[0]%2 == 0
	return isTuning == (e.half == "tune")
}

// measureTypos searches for each typo whose word is in the corpus.
func (e *evaluation) measureTypos(c *corpus, collection *gateway.Collection, lists []typoList) error {
	if len(lists) > 0 {
		fmt.Printf("\n| Real typos, %s half | Typos | Word found | Found or suggested | Returned documents that hold it |\n|---|---|---|---|---|\n", e.half)
	}
	for _, list := range lists {
		var s score
		for _, t := range list.typos {
			if !isLower(t.typed) || !isLower(t.word) || c.byWord[t.word] == nil || !e.isInHalf(t.word) || list.nonWordsOnly && e.dictionary[t.typed] {
				continue
			}
			if err := e.scoreQuery(&s, c, collection, []string{t.typed}, []string{t.word}); err != nil {
				return err
			}
		}
		if s.queries == 0 {
			return fmt.Errorf("the %s list has no typo of a word in the corpus; is it the right file?", list.name)
		}
		fmt.Printf("| %s | %d | %s | %s | %s |\n", list.name, s.queries, e.formatAtLeast("%.1f%%", s.foundPercent(), list.found),
			e.formatAtLeast("%.1f%%", s.foundOrSuggestedPercent(), list.suggested), e.formatAtLeast("%.1f%%", s.precisionPercent(), list.precision))
	}
	return nil
}
