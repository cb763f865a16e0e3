// Command makefilters writes the dictionary package's filters into the working directory,
// from a directory of SCOWL's word lists in UTF-8, as Debian's scowl package installs them.
package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/spelling/dictionary"
)

// filters lists each file, the SCOWL levels of its words, and its size. A word in
// the first two by accident loses its corrections, so they are more exact.
var filters = []struct {
	name                            string
	minLevel, maxLevel, bitsPerWord int
}{
	{"english_standard.bin", 10, standardLevel, 20},
	{"english_uncommon.bin", 70, 70, 20},
	{"english_rare.bin", 80, 95, 10},
}

const standardLevel = 60

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: makefilters SCOWL_DIRECTORY")
		os.Exit(2)
	}
	if err := writeFilters(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "makefilters:", err)
		os.Exit(1)
	}
}

func writeFilters(directory string) error {
	levels, err := readLevels(directory)
	if err != nil {
		return err
	}
	for _, f := range filters {
		words := slices.DeleteFunc(slices.Collect(maps.Keys(levels)), func(word string) bool { return levels[word] < f.minLevel || levels[word] > f.maxLevel })
		if len(words) == 0 {
			return fmt.Errorf("%s has no list of level %d, such as english-words.%[2]d", directory, f.maxLevel)
		}
		if err := os.WriteFile(f.name, []byte(dictionary.NewFilter(words, f.bitsPerWord)), 0o644); err != nil {
			return err
		}
		fmt.Printf("%s: %d words\n", f.name, len(words))
	}
	return nil
}

// readLevels returns the lowest level of each folded word of the lists in directory. A
// list's level is its file's extension.
func readLevels(directory string) (map[string]int, error) {
	paths, err := filepath.Glob(filepath.Join(directory, "*-*.[1-9][05]"))
	if err != nil {
		return nil, err
	}
	levels := map[string]int{}
	for _, path := range paths {
		level, _ := strconv.Atoi(filepath.Ext(path)[1:]) // the pattern admits only digits
		if level > standardLevel && strings.Contains(filepath.Base(path), "abbreviations") {
			continue // a rare abbreviation is the start of a word, and is completed
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		for word := range strings.FieldsSeq(strings.ToLower(string(text))) {
			if !strings.HasSuffix(word, "'s") { // the tokenizer cuts a possessive off
				word = tokenizer.Fold(word)
				levels[word] = min(level, cmp.Or(levels[word], level))
			}
		}
	}
	return levels, nil
}
