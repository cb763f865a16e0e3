package main

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

const growth = 10

func (b *bench) scale(ctx context.Context) error {
	copies, n := b.newPath(), len(b.corpus.Docs)
	vocabulary, err := b.corpus.Grow(copies, growth, b.sets.rare.Queries)
	if err != nil {
		return err
	}
	loads := []commandLoad{b.wholeCorpus(), {dir: b.corpus.Dir, paths: []string{".", copies}, documents: growth * n}}
	var (
		collections [2]*product.Collection
		all         [2]runs
	)
	for _, i := range []int{0, 1, 0} {
		c, usage, err := b.loadByCommand(ctx, loads[i])
		if err != nil {
			return err
		}
		collections[i], all[i] = c, append(all[i], usage)
	}
	b.figures.scaleLoad, b.figures.scalePeak = ratio(all[1].median(), all[0].median()), report.Measured(all[1].peak())
	rows := [][]string{{"Documents", "Distinct words", "`add`", "Peak memory", "Ledger state", "Ledger file", "Segments"}}
	for i, words := range []int{b.corpus.Vocabulary(), vocabulary} {
		state, file, sizeErr := collections[i].LedgerBytes(ctx)
		status, err := collections[i].Status(ctx)
		if err := errors.Join(sizeErr, err); err != nil {
			return err
		}
		rows = append(rows, []string{report.Count(status.Documents), report.Count(words), report.Time(all[i].median()),
			report.Bytes(all[i].peak()), report.Bytes(state), report.Bytes(file), report.Count(status.Segments)})
	}
	b.body.Paragraph("Nine copies join the corpus. From a tenth of the corpus to all of it, the vocabulary grows as documents to the power %.2f (Heaps' law). "+
		"Each copy continues that curve by respelling so many random rare words, with vowels, consonants and digits permuted. "+
		"Every copy respells the words of the rare queries. The corpus alone is loaded before and after, and its time is the mean.", b.corpus.Heaps())
	b.body.Table(rows)
	return b.scaleSearch(ctx, collections[0], collections[1])
}

func (b *bench) scaleSearch(ctx context.Context, small, large *product.Collection) error {
	rare, err := b.equallyRare(ctx, b.sets.rare, small, large)
	if err != nil {
		return err
	}
	rows := [][]string{{"Words", "Corpus: median", "p99", "Matches", "Ten times: median", "p99", "Matches", "Ratio", "Ten times: trapdoor / search / verify", "Proof, median / p99"}}
	for i, set := range []corpus.Set{rare, b.sets.frequent, b.sets.frequentTypos} {
		heats, err := b.race(ctx, set, contender{"VeriFuzzy", small}, contender{"VeriFuzzy at ten times the documents", large})
		if err != nil {
			return err
		}
		var cells []string
		for _, h := range heats {
			cells = append(append(cells, spread(h.times)...), report.Count(h.matches()))
		}
		rows = append(rows, row(set.Name, append(cells, report.Times(stats.Ratio(heats[1].median(), heats[0].median()))), proofCells(heats[1])...))
		if i == 0 {
			b.figures.scaleSearch = ratio(heats[1].median(), heats[0].median())
		}
		if !set.Typos {
			if _, err := b.checkSources(ctx, heats[1]); err != nil {
				return err
			}
		}
	}
	b.body.Paragraph("In %d of the %d rare queries, the words are in the very same documents of both collections. Only those are timed. "+
		"Typo correction may still add a near word that has become ten times as common.", len(rare.Queries), b.queries)
	b.body.Table(rows)
	return nil
}

// equallyRare drops the queries with a word that the copies have too. That
// happens when the gateway joins it from two hyphenated parts.
func (b *bench) equallyRare(ctx context.Context, set corpus.Set, small, large *product.Collection) (corpus.Set, error) {
	kept := corpus.Set{Name: set.Name}
	for _, q := range set.Queries {
		either := q.Words[0] + " OR " + q.Words[1]
		before, smallErr := small.Matches(ctx, either, gateway.TyposOff)
		after, largeErr := large.Matches(ctx, either, gateway.TyposOff)
		if err := errors.Join(smallErr, largeErr); err != nil {
			return kept, err
		}
		if slices.Equal(before, after) {
			kept.Queries = append(kept.Queries, q)
		} else if slices.ContainsFunc(before, func(name string) bool { return !slices.Contains(after, name) }) {
			b.wrong("%q loses a match at ten times the documents", either)
		}
	}
	if len(kept.Queries) == 0 {
		return kept, errors.New("no query is equally rare in the copies")
	}
	return kept, nil
}
