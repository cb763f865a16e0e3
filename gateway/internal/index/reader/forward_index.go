package reader

import (
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// A FetchFunc returns the verified plaintext of an object of a forward index.
type FetchFunc func(document.Object) ([]byte, error)

// cachedObjectCount is how many objects of a forward index stay in memory, for sequential readers.
const cachedObjectCount = 3

type forwardCache struct {
	mu      sync.Mutex
	objects []forwardObject // oldest first
}

type forwardObject struct {
	index int
	terms []document.TermFrequency
}

// fetchTerms returns the terms of one object of the forward index. The caller must not modify them.
func (m *Manifest) fetchTerms(index int) ([]document.TermFrequency, error) {
	cache := &m.forwardCache
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if i := slices.IndexFunc(cache.objects, func(o forwardObject) bool { return o.index == index }); i >= 0 {
		return cache.objects[i].terms, nil
	}
	plaintext, err := m.fetch(m.ListForwardObjects()[index])
	if err != nil {
		return nil, err
	}
	terms, wordCount := format.DecodeTerms(plaintext), m.catalog.Words.Len()
	if expected := min(format.TermsPerObject, m.catalog.TermCount()-index*format.TermsPerObject); len(terms) != expected {
		return nil, format.Malformedf("forward index object %d has %d terms, expected %d", index, len(terms), expected)
	} else if slices.ContainsFunc(terms, func(t document.TermFrequency) bool { return int(t.Word()) >= wordCount }) {
		return nil, format.Malformedf("forward index object %d has a word outside the vocabulary of %d", index, wordCount)
	}
	cache.objects = append(cache.objects[max(0, len(cache.objects)-cachedObjectCount+1):], forwardObject{index, terms})
	return terms, nil
}

// readTerms returns a range of the forward index, and loads the vocabulary that numbers its words.
func (m *Manifest) readTerms(start, end int) ([]document.TermFrequency, error) {
	if err := m.catalog.LoadVocabulary(); err != nil {
		return nil, err
	}
	terms := make([]document.TermFrequency, 0, end-start)
	for ; start < end; start += format.TermsPerObject - start%format.TermsPerObject {
		object, err := m.fetchTerms(start / format.TermsPerObject)
		if err != nil {
			return nil, err
		}
		object = object[start%format.TermsPerObject:]
		terms = append(terms, object[:min(len(object), end-start)]...)
	}
	return terms, nil
}

// An Entry is a document whose terms are still in its manifest's forward index.
type Entry struct {
	document.Document
	manifest   *Manifest
	start, end int // in the forward index
}

// HasTerms reports whether the entry is from a manifest, and not just a Document.
func (e Entry) HasTerms() bool { return e.manifest != nil }

// TermCount returns the number of the entry's terms.
func (e Entry) TermCount() int { return e.end - e.start }

// ReadTerms returns the entry's terms, with the word numbers of its manifest.
func (e Entry) ReadTerms() ([]document.TermFrequency, error) {
	return e.manifest.readTerms(e.start, e.end)
}

// ReadWordCounts returns the entry's words with their counts.
func (e Entry) ReadWordCounts() (map[string]int, error) {
	terms, err := e.ReadTerms()
	counts := make(map[string]int, len(terms))
	for _, t := range terms {
		counts[string(e.manifest.getWord(t.Word()))] = t.Count()
	}
	return counts, err
}

// getWord returns a word as documents write it. The vocabulary must be loaded.
func (m *Manifest) getWord(number uint32) []byte {
	return format.WrittenWord(m.catalog.Words.At(int(number)))
}

// ReadRecord returns a document with its terms, whose words it adds to words.
func (v *LazyView) ReadRecord(id wire.DocID, words *tokenizer.Dictionary) (document.Record, error) {
	e, err := v.ReadEntry(id)
	if err != nil {
		return document.Record{}, err
	}
	terms, err := e.ReadTerms()
	for i, t := range terms {
		terms[i] = t.WithWord(words.Add(e.manifest.getWord(t.Word())))
	}
	return document.Record{Document: e.Document, Terms: terms}, err
}

// A WordMapper translates the word numbers of manifests to those of one dictionary, for
// many entries. It is not safe for concurrent use.
type WordMapper struct {
	words   *tokenizer.Dictionary
	numbers map[*Manifest][]uint32 // each word's number in words plus one, or zero
}

// NewWordMapper returns a mapper that adds to words.
func NewWordMapper(words *tokenizer.Dictionary) *WordMapper {
	return &WordMapper{words, map[*Manifest][]uint32{}}
}

// MapTerms translates the result of e.ReadTerms in place, and returns it.
func (w *WordMapper) MapTerms(e Entry, terms []document.TermFrequency) []document.TermFrequency {
	numbers := w.numbers[e.manifest]
	if numbers == nil {
		numbers = make([]uint32, e.manifest.catalog.Words.Len())
		w.numbers[e.manifest] = numbers
	}
	for i, t := range terms {
		if numbers[t.Word()] == 0 {
			numbers[t.Word()] = w.words.Add(e.manifest.getWord(t.Word())) + 1
		}
		terms[i] = t.WithWord(numbers[t.Word()] - 1)
	}
	return terms
}
