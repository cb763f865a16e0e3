// Package engine is what the benchmark asks of each search engine.
package engine

import (
	"context"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
)

// Top is the number of hits that a search returns.
const Top = 10

// A Searcher answers conjunctive queries, one at a time.
type Searcher interface {
	// Search returns the Top best matches.
	Search(ctx context.Context, q corpus.Query) (Answer, error)

	// Finds reports whether the query's source is among all the matches.
	Finds(ctx context.Context, q corpus.Query) (bool, error)
}

// A Partial searcher indexes only some of each document's words.
type Partial interface {
	// Covers reports whether all the query's words were chosen from its source.
	Covers(q corpus.Query) bool
}

// An Index is a Searcher that can be changed. Add includes reading the files.
type Index interface {
	Searcher
	Add(ctx context.Context, docs ...corpus.Document) error
	Remove(ctx context.Context, name string) error
	Close() error
}

// An Answer is what a search found and what that took. An engine leaves the
// costs that it does not have at zero.
type Answer struct {
	Total int
	Hits  []Hit

	ProofBytes               int
	Trapdoor, Search, Verify time.Duration

	Rounds                   int // of private reads
	SentBytes, ReceivedBytes int // to and from the ledger
}

// A Hit is a matching document.
type Hit struct {
	Name    string
	Score   float64
	Snippet string
}
