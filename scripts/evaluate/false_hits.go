package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kljensen/snowball/english"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// The targets, in percent of the absent words.
const (
	maxEnglishFalseHits = 2
	maxForeignFalseHits = 8
)

// absentSampleSize is how many words of each list are searched.
const absentSampleSize = 4000

// A wordList is correctly spelled words, with the most false hits that they may have.
type wordList struct {
	name         string
	words        []string // sorted
	maxFalseHits float64
}

// readWords returns the first field of each line of a UTF-8 file, in lower case, if it is
// three letters or more and nothing else.
func readWords(path string) (map[string]bool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(text) {
		return nil, fmt.Errorf("%s is not UTF-8", path)
	}
	words := map[string]bool{}
	for line := range strings.Lines(strings.ToLower(strings.TrimPrefix(string(text), "\ufeff"))) {
		word, _, _ := strings.Cut(strings.TrimSpace(line), " ")
		if utf8.RuneCountInString(word) >= 3 && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) }) {
			words[word] = true
		}
	}
	if len(words) == 0 {
		return nil, fmt.Errorf("%s has no line that starts with a word", path)
	}
	return words, nil
}

func (e *evaluation) addAbsentList(path, language string, maxFalseHits float64) error {
	words, err := readWords(path)
	e.absentLists = append(e.absentLists, wordList{language + ": " + filepath.Base(path), slices.Sorted(maps.Keys(words)), maxFalseHits})
	return err
}

// sampleAbsent returns a seeded sample of the words of which the corpus has no form.
func (e *evaluation) sampleAbsent(c *corpus, words []string) (sample []string) {
	for _, i := range rand.New(rand.NewPCG(e.getSeed(), 0)).Perm(len(words)) {
		if word := words[i]; e.isInHalf(word) && c.byWord[word] == nil && c.byStem[english.Stem(word, true)] == nil {
			if sample = append(sample, word); len(sample) == absentSampleSize {
				break
			}
		}
	}
	return sample
}

// measureFalseHits counts the absent words that return a document by way of a correction.
func (e *evaluation) measureFalseHits(c *corpus, collection *gateway.Collection) error {
	if len(e.absentLists) > 0 {
		fmt.Printf("\n| Absent words, %s half | Words | False hits |\n|---|---|---|\n", e.half)
	}
	for _, list := range e.absentLists {
		sample, falseHits := e.sampleAbsent(c, list.words), 0
		if len(sample) == 0 {
			return fmt.Errorf("the corpus has every word of the list %q", list.name)
		}
		for _, word := range sample {
			results, err := collection.Search(e.ctx, word, gateway.SearchOptions{Limit: 1, NoSnippets: true})
			if err != nil {
				return err
			}
			if results.Total > 0 && results.Terms[0].Corrected {
				falseHits++
			}
		}
		percent := 100 * float64(falseHits) / float64(len(sample))
		fmt.Printf("| %s | %d | %s |\n", list.name, len(sample), e.formatFigure("%.1f%%", percent, list.maxFalseHits, percent <= list.maxFalseHits))
	}
	return nil
}
