package main

import (
	"context"
	"fmt"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

// turn is how many queries a contender answers before the next one does. With
// one, each would be timed on the processor caches that another had left.
const turn = 20

// A contender is a way to search.
type contender struct {
	name string
	engine.Searcher
}

// A heat is how one contender did on one set.
type heat struct {
	contender
	set     corpus.Set
	times   []time.Duration
	answers []engine.Answer
}

// race times the contenders on one set.
func (b *bench) race(ctx context.Context, set corpus.Set, contenders ...contender) ([]heat, error) {
	heats := column(contenders, func(c contender) heat { return heat{contender: c, set: set} })
	return heats, b.runHeats(ctx, heats)
}

// runHeats warms the contenders up, and times them in turns. Their sets must be
// equally long.
func (b *bench) runHeats(ctx context.Context, heats []heat) error {
	n := len(heats[0].set.Queries)
	for i, h := range heats {
		heats[i].answers = make([]engine.Answer, n)
		for _, q := range b.warmUp {
			if _, err := h.Search(ctx, q); err != nil {
				return fmt.Errorf("%s, %q: %w", h.name, q, err)
			}
		}
	}
	times, err := stats.Interleave(len(heats), n, turn, func(c, i int) (err error) {
		h := &heats[c]
		if h.answers[i], err = h.Search(ctx, h.set.Queries[i]); err != nil {
			return fmt.Errorf("%s, %q: %w", h.name, h.set.Queries[i], err)
		}
		return nil
	})
	for c := range times {
		heats[c].times = times[c]
	}
	return err
}

func (h heat) median() time.Duration { return stats.Median(h.times) }

func (h heat) matches() int {
	return stats.Median(column(h.answers, func(a engine.Answer) int { return a.Total }))
}

func (h heat) proofs() []int {
	return column(h.answers, func(a engine.Answer) int { return a.ProofBytes })
}

// phases returns the median times of trapdoor, search and verification.
func (h heat) phases() [3]time.Duration {
	return [...]time.Duration{
		stats.Median(column(h.answers, func(a engine.Answer) time.Duration { return a.Trapdoor })),
		stats.Median(column(h.answers, func(a engine.Answer) time.Duration { return a.Search })),
		stats.Median(column(h.answers, func(a engine.Answer) time.Duration { return a.Verify })),
	}
}

func column[R, T any](rows []R, field func(R) T) []T {
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}

// spread is the cells Median and p99.
func spread(times []time.Duration) []string {
	return []string{report.Time(stats.Median(times)), report.Time(stats.Percentile(times, 99))}
}

// row joins a table's cells.
func row(first string, middle []string, last ...string) []string {
	return append(append([]string{first}, middle...), last...)
}

// worst keeps the largest of the ratios of several sets.
type worst struct {
	ratio  float64
	figure report.Figure
}

// compare returns the cell for the median of a over that of b.
func (w *worst) compare(a, b heat) string {
	r := stats.Ratio(a.median(), b.median())
	if r > w.ratio {
		*w = worst{r, ratio(a.median(), b.median(), "worst set: "+a.set.Name)}
	}
	return report.Times(r)
}
