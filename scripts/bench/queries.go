package main

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
)

const warmUpQueries = 10

// querySets are what every section and engine searches for.
type querySets struct{ frequent, frequentTypos, rare, rareTypos corpus.Set }

func (s querySets) all() []corpus.Set {
	return []corpus.Set{s.frequent, s.frequentTypos, s.rare, s.rareTypos}
}

// drawQueries sets some aside for warming up, so that no timed query repeats one.
func (b *bench) drawQueries(docs []corpus.Document) (sets querySets, warmUp []corpus.Query, err error) {
	frequent, err := b.corpus.Frequent(docs, warmUpQueries+b.queries, 2)
	if err != nil {
		return sets, nil, err
	}
	rare, err := b.corpus.Rare(docs, b.queries)
	if err != nil {
		return sets, nil, err
	}
	spare := corpus.Set{Queries: frequent.Queries[:warmUpQueries]}
	frequent.Queries = frequent.Queries[warmUpQueries:]
	warmUp = slices.Concat(spare.Queries, b.corpus.Misspelt(spare).Queries)
	return querySets{frequent, b.corpus.Misspelt(frequent), rare, b.corpus.Misspelt(rare)}, warmUp, nil
}
