package main

import (
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// maxDraws is how many unsuitable documents in a row make the corpus unsuitable.
const maxDraws = 200

// A corpus is the collection that the benchmark searches.
type corpus struct {
	*gateway.Collection
	documents []gateway.Document
}

// loadCorpus adds a folder's files in shrinking batches, so that the collection
// has several segments, as one in use does, and trapdoors have BR links to follow.
func loadCorpus(ctx context.Context, home string, settings gateway.Settings, folder string) (_ *corpus, err error) {
	paths, err := listFiles(folder)
	if err != nil {
		return nil, err
	}
	c := new(corpus)
	if c.Collection, err = gateway.Create(ctx, home, settings, gateway.WrapLedger(listen)); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			closeOrWarn(c)
		}
	}()
	for len(paths) > 0 {
		batch := len(paths) - len(paths)/8
		if _, err := c.AddPaths(ctx, paths[:batch]...); err != nil {
			return nil, err
		}
		paths = paths[batch:]
	}
	if c.documents, err = c.List(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

func listFiles(folder string) (paths []string, err error) {
	if folder, err = filepath.EvalSymlinks(folder); err != nil {
		return nil, err
	}
	err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			paths = append(paths, path)
		}
		return err
	})
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%s holds no file", folder)
	}
	return paths, err
}

// draw picks a document, and up to n of its distinct words.
func (c *corpus) draw(ctx context.Context, random *rand.Rand, n int) (name string, words []string, err error) {
	name = c.documents[random.IntN(len(c.documents))].Name
	var text strings.Builder
	if err := c.GetText(ctx, name, &text); err != nil {
		return "", nil, err
	}
	words = plainWords(text.String())
	random.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
	return name, words[:min(n, len(words))], nil
}

// plainWords returns the distinct runs of 3 to 20 letters that stand by themselves.
// The gateway's analyser can neither split nor join those.
func plainWords(text string) []string {
	seen := map[string]bool{}
	var words []string
	for word := range strings.FieldsSeq(text) {
		word = strings.TrimRight(word, ".,;:!?")
		if seen[word] {
			continue
		}
		seen[word] = true
		length := utf8.RuneCountInString(word)
		if length >= 3 && length <= 20 && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) }) {
			words = append(words, strings.ToLower(word))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}
