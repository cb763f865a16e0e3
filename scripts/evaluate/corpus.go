package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kljensen/snowball/english"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// readFiles returns the files of a directory, or of an archive of one, by their
// paths within it.
func readFiles(path string) (map[string][]byte, error) {
	files := map[string][]byte{}
	if !strings.HasSuffix(path, ".tar.gz") {
		dir := os.DirFS(path)
		return files, fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Type().IsRegular() {
				files[name], err = fs.ReadFile(dir, name)
			}
			return err
		})
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err == nil && header.Typeflag == tar.TypeReg {
			_, name, _ := strings.Cut(header.Name, "/")
			files[name], err = io.ReadAll(archive)
		}
		if err != nil {
			return nil, err
		}
	}
}

// withCollection calls use with a new collection of the files.
func (e *evaluation) withCollection(matcher string, files []gateway.File, use func(*gateway.Collection) error, options ...gateway.Option) error {
	home, err := os.MkdirTemp(e.tempDirectory, "")
	if err != nil {
		return err
	}
	c, err := gateway.Create(e.ctx, home, gateway.Settings{Matcher: matcher}, options...)
	if err != nil {
		return err
	}
	if _, err = c.Add(e.ctx, files...); err == nil {
		err = use(c)
	}
	return errors.Join(err, c.Close(), os.RemoveAll(home))
}

func newFile(name string, data []byte) gateway.File {
	return gateway.File{Name: name, Content: bytes.NewReader(data), Size: int64(len(data))}
}

// A corpus is the ground truth, made without the product's own word analysis.
// Documents are named by their numbers.
type corpus struct {
	files     []gateway.File
	longWords [][]string       // each document's words of five letters or more
	byWord    map[string][]int // ascending
	byStem    map[string][]int
}

func isLower(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool { return r < 'a' || r > 'z' })
}

func newCorpus(files map[string][]byte) *corpus {
	c := &corpus{byWord: map[string][]int{}, byStem: map[string][]int{}}
	for n, name := range slices.Sorted(maps.Keys(files)) {
		c.files = append(c.files, newFile(strconv.Itoa(n), files[name]))
		var long []string
		separates := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != unicode.ReplacementChar }
		for word := range strings.FieldsFuncSeq(strings.ToLower(string(files[name])), separates) {
			if docs := c.byWord[word]; len(docs) == 0 || docs[len(docs)-1] != n {
				c.byWord[word] = append(docs, n)
				if len(word) >= 5 && isLower(word) && !english.IsStopWord(word) {
					long = append(long, word)
				}
			}
		}
		c.longWords = append(c.longWords, long)
	}
	for word, docs := range c.byWord {
		if isLower(word) {
			stem := english.Stem(word, true)
			c.byStem[stem] = append(c.byStem[stem], docs...)
		}
	}
	for stem, docs := range c.byStem {
		slices.Sort(docs)
		c.byStem[stem] = slices.Compact(docs)
	}
	return c
}

func containsDoc(docs []int, doc int) bool {
	_, ok := slices.BinarySearch(docs, doc)
	return ok
}

// A score adds up queries.
type score struct {
	queries, found int
	suggested      int     // queries that did not find their first word, but offered a form of it
	precision      float64 // summed over the queries that found their words
}

func (s score) foundPercent() float64 { return 100 * float64(s.found) / float64(max(1, s.queries)) }

func (s score) foundOrSuggestedPercent() float64 {
	return 100 * float64(s.found+s.suggested) / float64(max(1, s.queries))
}

func (s score) precisionPercent() float64 { return 100 * s.precision / float64(max(1, s.found)) }

// scoreQuery searches for typed. The intended words are found if every document that has
// them all is returned; a returned document is right if it has a form of each.
func (e *evaluation) scoreQuery(s *score, c *corpus, collection *gateway.Collection, typed, intended []string) error {
	results, err := collection.Search(e.ctx, strings.Join(typed, " "), gateway.SearchOptions{Limit: gateway.NoLimit, NoSnippets: true})
	if err != nil {
		return err
	}
	returned := make([]int, len(results.Hits))
	for i, h := range results.Hits {
		if returned[i], err = strconv.Atoi(h.Name); err != nil {
			return err
		}
	}
	slices.Sort(returned)
	s.queries++
	for _, doc := range c.byWord[intended[0]] {
		lacks := func(word string) bool { return !containsDoc(c.byWord[word], doc) }
		if !containsDoc(returned, doc) && !slices.ContainsFunc(intended, lacks) {
			isIntended := func(word string) bool { return english.Stem(word, true) == english.Stem(intended[0], true) }
			if slices.ContainsFunc(results.Terms[0].Suggestions, isIntended) {
				s.suggested++
			}
			return nil
		}
	}
	right := slices.Clone(returned)
	for _, word := range intended {
		holders := c.byStem[english.Stem(word, true)]
		right = slices.DeleteFunc(right, func(doc int) bool { return !containsDoc(holders, doc) })
	}
	s.found++
	s.precision += float64(len(right)) / float64(len(returned))
	return nil
}
