package corpus

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Heaps returns β in Heaps' law, vocabulary ∝ documents^β, as fitted between a
// random tenth of the corpus and all of it.
func (c *Corpus) Heaps() float64 {
	return math.Log(float64(len(c.words))/float64(max(c.tenthWords, 1))) / math.Log(float64(len(c.Docs))/float64(len(c.Docs)/10))
}

// Grow writes times-1 further copies of the corpus below dir, and returns the
// vocabulary of them all with the original. Each copy respells as many rare words
// as Heaps' law expects to be new in it. Every form of the words of keepRare is
// respelt in every copy, so those stay in just the documents they were in.
func (c *Corpus) Grow(dir string, times int, keepRare []Query) (vocabulary int, err error) {
	copies, vocabulary := c.respellings(times, keepRare)
	for _, d := range c.Docs {
		texts, err := c.rewrite(d, copies)
		if err != nil {
			return 0, err
		}
		for i, text := range texts {
			if err := write(filepath.Join(dir, fmt.Sprint(i+2), d.Name), text); err != nil {
				return 0, err
			}
		}
	}
	return vocabulary, nil
}

// respellings returns those of Grow's copies, and the vocabulary that they lead to.
func (c *Corpus) respellings(times int, keepRare []Query) (copies []map[string]string, vocabulary int) {
	r := c.respeller(0)
	for _, q := range keepRare {
		for _, w := range q.Words {
			r.keptStems[Stem(w)] = true
		}
	}
	var always, others []string
	for _, w := range slices.Sorted(maps.Keys(c.words)) {
		if r.keptStems[c.words[w].stem] {
			always = append(always, w)
		} else if c.rare(w) {
			others = append(others, w)
		}
	}
	copies = make([]map[string]string, times-1)
	for i := range copies {
		expected := int(float64(len(c.words)) * math.Pow(float64(i+2), c.Heaps()))
		n := min(max(expected-len(c.words)-len(r.coined)-len(always), 0), len(others))
		r.random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
		copies[i] = r.respell(slices.Concat(always, others[:n]))
	}
	return copies, len(c.words) + len(r.coined)
}

// Typical writes n new documents to dir: those around the median size, with the
// words that no other document has respelt. They bring a collection as many new
// words as a real newcomer would.
func (c *Corpus) Typical(dir string, n int) ([]Document, error) {
	r, middle := c.respeller(1), c.middle(n)
	r.random.Shuffle(len(middle), func(i, j int) { middle[i], middle[j] = middle[j], middle[i] })
	docs := make([]Document, n)
	for i := range docs {
		d := middle[i%len(middle)]
		text, err := os.ReadFile(d.Path)
		if err != nil {
			return nil, err
		}
		own := map[string]bool{}
		scan(text, func(lower []byte, _, _ int) {
			if w := c.words[string(lower)]; w != nil && w.docs == 1 {
				own[string(lower)] = true
			}
		})
		texts, err := c.rewrite(d, []map[string]string{r.respell(slices.Sorted(maps.Keys(own)))})
		if err != nil {
			return nil, err
		}
		name := fmt.Sprintf("typical-%d.txt", i)
		docs[i] = Document{name, filepath.Join(dir, name), int64(len(texts[0]))}
		if err := write(docs[i].Path, texts[0]); err != nil {
			return nil, err
		}
	}
	return docs, nil
}

// rewrite returns the document's text under each of the respellings of rare words.
func (c *Corpus) rewrite(d Document, respellings []map[string]string) ([][]byte, error) {
	text, err := os.ReadFile(d.Path)
	if err != nil {
		return nil, err
	}
	texts, done := make([][]byte, len(respellings)), 0
	scan(text, func(lower []byte, start, end int) {
		if w := c.words[string(lower)]; w == nil || w.docs > rareLimit {
			return
		}
		for i, respelt := range respellings {
			if coined, ok := respelt[string(lower)]; ok {
				texts[i] = append(append(texts[i], text[done:start]...), coined...)
			} else {
				texts[i] = append(texts[i], text[done:end]...)
			}
		}
		done = end
	})
	for i := range texts {
		texts[i] = append(texts[i], text[done:]...)
	}
	return texts, nil
}

func write(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}

// A respeller coins words that are in no document and that it has not coined before.
type respeller struct {
	*Corpus
	random    *rand.Rand
	coined    map[string]bool
	keptStems map[string]bool // that no coined word may have
}

func (c *Corpus) respeller(part int) *respeller {
	return &respeller{c, c.random(streamCopies, part), map[string]bool{}, map[string]bool{}}
}

// respell permutes vowels, consonants and digits among themselves, which keeps a
// word's length and shape. A word grows only if its new spelling is taken.
func (r *respeller) respell(words []string) map[string]string {
	classes, swap := []string{"aeiou", "bcdfghjklmnpqrstvwxyz", "0123456789"}, map[rune]rune{}
	for _, class := range classes {
		for i, j := range r.random.Perm(len(class)) {
			swap[rune(class[i])] = rune(class[j])
		}
	}
	respelt := make(map[string]string, len(words))
	for _, w := range words {
		coined := strings.Map(func(c rune) rune {
			if swapped, ok := swap[c]; ok {
				return swapped
			}
			return c
		}, w)
		for r.words[coined] != nil || r.coined[coined] || r.keptStems[Stem(coined)] {
			class := classes[1]
			if strings.Trim(w, classes[2]) == "" {
				class = classes[2]
			}
			coined += string(class[r.random.IntN(len(class))])
		}
		respelt[w], r.coined[coined] = coined, true
	}
	return respelt
}
