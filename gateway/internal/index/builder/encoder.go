package builder

import (
	"fmt"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// A TermEncoder numbers the words of one draft's records. It is safe for concurrent use.
type TermEncoder struct {
	Words *tokenizer.Dictionary // to be used directly only while no method runs

	mu        sync.Mutex
	mapper    *reader.WordMapper
	termCount int
}

// NewTermEncoder returns an encoder with no words.
func NewTermEncoder() *TermEncoder {
	words := new(tokenizer.Dictionary)
	return &TermEncoder{Words: words, mapper: reader.NewWordMapper(words)}
}

// lock spins for some microseconds before it blocks. A short document holds the lock
// for less time than waking a goroutine takes.
func (e *TermEncoder) lock() {
	for range 1 << 15 {
		if e.mu.TryLock() {
			return
		}
	}
	e.mu.Lock()
}

// IsFull reports whether the draft should take no more records.
func (e *TermEncoder) IsFull() bool {
	e.lock()
	defer e.mu.Unlock()
	return e.termCount >= document.MaxDraftTerms || e.Words.Len() >= document.MaxDraftWords
}

// EncodeEntry returns the terms that entry has in its manifest.
func (e *TermEncoder) EncodeEntry(entry reader.Entry) ([]document.TermFrequency, error) {
	terms, err := entry.ReadTerms()
	if err != nil {
		return nil, err
	}
	e.lock()
	defer e.mu.Unlock()
	e.termCount += len(terms)
	return e.mapper.MapTerms(entry, terms), nil
}

// EncodeCounts returns the terms of counter, with capacity for extraCapacity more.
func (e *TermEncoder) EncodeCounts(counter *tokenizer.Counter, extraCapacity int) ([]document.TermFrequency, error) {
	terms := make([]document.TermFrequency, 0, counter.Len()+extraCapacity)
	e.lock()
	defer e.mu.Unlock()
	if total := e.Words.Len() + counter.Len(); total > document.MaxWords {
		return nil, fmt.Errorf("too many distinct words came at once: up to %d, and a segment holds %d", total, document.MaxWords)
	}
	for word, count := range counter.All() {
		terms = append(terms, document.NewTermFrequency(e.Words.Add(word), count))
	}
	e.termCount += len(terms)
	return terms, nil
}

// WithWords calls use with exclusive access to Words.
func (e *TermEncoder) WithWords(use func(*tokenizer.Dictionary)) {
	e.lock()
	defer e.mu.Unlock()
	use(e.Words)
}
