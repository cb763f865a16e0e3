// Package corpus reads a folder of plain English text, and derives seeded
// queries and further documents from it.
package corpus

import (
	"cmp"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// A Document is a file, under the name that `verifuzzy add .` gives it.
type Document struct {
	Name, Path string
	Size       int64
}

// List returns the regular files below dir, in the order of a walk.
func List(dir string) (docs []Document, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			docs = append(docs, Document{name, filepath.Join(dir, name), info.Size()})
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", dir, err)
	}
	return docs, nil
}

// Bytes returns the total size of docs.
func Bytes(docs []Document) (total int64) {
	for _, d := range docs {
		total += d.Size
	}
	return total
}

// A Corpus is documents and their vocabulary.
type Corpus struct {
	Dir  string
	Docs []Document

	seed       uint64
	words      map[string]*word
	stems      map[string]int // the sum of each stem's words' documents
	tenthWords int            // the vocabulary of a random tenth of the documents
}

type word struct {
	stem       string
	docs, last int
}

// minDocuments leaves two documents in a tenth of the corpus.
const minDocuments = 20

// rareLimit is the most documents that a rare word's stem is in.
const rareLimit = 5

// Streams of random numbers, so that no choice depends on which others were made.
const (
	streamSample = iota
	streamCopies
	streamQueries
)

// Open reads every document below dir. All random choices follow from seed.
func Open(dir string, seed uint64) (*Corpus, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	c := &Corpus{Dir: dir, seed: seed, words: map[string]*word{}, stems: map[string]int{}}
	if c.Docs, err = List(dir); err != nil {
		return nil, err
	}
	if len(c.Docs) < minDocuments {
		return nil, fmt.Errorf("%s has %d documents, and the benchmark needs %d", dir, len(c.Docs), minDocuments)
	}
	for i, d := range c.Sample(len(c.Docs)) {
		if i == len(c.Docs)/10 {
			c.tenthWords = len(c.words)
		}
		text, err := os.ReadFile(d.Path)
		if err != nil {
			return nil, err
		}
		scan(text, func(lower []byte, _, _ int) {
			w := c.words[string(lower)]
			if w == nil {
				w = &word{stem: Stem(string(lower)), last: -1}
				c.words[string(lower)] = w
			}
			if w.last != i {
				w.last = i
				w.docs++
			}
		})
	}
	for _, w := range c.words {
		c.stems[w.stem] += w.docs
	}
	return c, nil
}

// Vocabulary returns the number of distinct runs of letters and digits, in lower case.
func (c *Corpus) Vocabulary() int { return len(c.words) }

// Sample returns n random documents. A smaller sample is the start of a larger one.
func (c *Corpus) Sample(n int) []Document {
	docs := slices.Clone(c.Docs)
	c.random(streamSample, 0).Shuffle(len(docs), func(i, j int) { docs[i], docs[j] = docs[j], docs[i] })
	return docs[:n:n]
}

// middle returns the n documents around the median size, or all if there are fewer.
func (c *Corpus) middle(n int) []Document {
	docs := slices.SortedStableFunc(slices.Values(c.Docs), func(a, b Document) int { return cmp.Compare(a.Size, b.Size) })
	n = min(n, len(docs))
	return docs[(len(docs)-n)/2:][:n]
}

func (c *Corpus) rare(lower string) bool {
	w := c.words[lower]
	return w != nil && c.stems[w.stem] <= rareLimit
}

func (c *Corpus) random(stream, part int) *rand.Rand {
	return rand.New(rand.NewPCG(c.seed, uint64(stream)<<32|uint64(part)))
}
