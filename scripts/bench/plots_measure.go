package main

import (
	"context"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/paper"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plaintext"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plot"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

// The most measurements behind a point.
const plottedQueries, plottedUpdates = 100, 15

// mostQueryWords is the paper's longest query.
const mostQueryWords = 5

// A subject is an index that gives one point to each of the plots of updates.
type subject struct {
	plot.Series
	engine.Index
	input, documents, keywords int
	panels                     panels
}

func (b *bench) newIndex(ctx context.Context, s *subject) (engine.Index, error) {
	switch s.Series {
	case seriesProduct:
		return b.collection(ctx, gateway.Settings{}, nil)
	case seriesProductLimited:
		return b.collection(ctx, gateway.Settings{MaxKeywords: s.keywords}, nil)
	case seriesPaper:
		return paper.New(s.keywords)
	}
	index, err := plaintext.Create(b.newPath())
	if err == nil {
		b.atEnd(index.Close)
	}
	return index, err
}

func (b *bench) plotIndexing(ctx context.Context, subjects []*subject) (err error) {
	for _, s := range subjects {
		if s.Index, err = b.newIndex(ctx, s); err != nil {
			return err
		}
		docs := b.corpus.Sample(s.documents)
		quiesce()
		start := time.Now()
		if err := s.Add(ctx, docs...); err != nil {
			return err
		}
		s.panels[0].Add(s.Series, s.input, time.Since(start))
		if bleve, ok := s.Index.(*plaintext.Index); ok {
			if _, err := bleve.Settle(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) plotUpdates(ctx context.Context, subjects []*subject) error {
	for i, update := range []func(s, d int) error{
		func(s, d int) error { return subjects[s].Add(ctx, b.typical[d]) },
		func(s, d int) error { return subjects[s].Remove(ctx, b.typical[d].Name) },
	} {
		quiesce()
		times, err := stats.Interleave(len(subjects), min(len(b.typical), plottedUpdates), 1, update)
		if err != nil {
			return err
		}
		for j, s := range subjects {
			s.panels[1+i].Add(s.Series, s.input, stats.Median(times[j]))
		}
	}
	return nil
}

// A point is where a heat goes in the plots of queries.
type point struct {
	plot.Series
	documents, words int
}

// plotQueries takes subjects by ascending size.
func (b *bench) plotQueries(ctx context.Context, subjects []*subject, byDocs, byKeywords panels) error {
	sources, largest := b.corpus.Sample(subjects[0].documents), subjects[len(subjects)-1].documents
	var (
		heats  []heat
		points []point
	)
	for words := 1; words <= mostQueryWords; words++ {
		set, err := b.corpus.Frequent(sources, min(b.queries, plottedQueries), words)
		if err != nil {
			return err
		}
		for _, s := range subjects {
			if s.Series == seriesProductLimited || words != 2 && s.documents != largest {
				continue
			}
			enter := func(series plot.Series, searcher engine.Searcher) {
				heats = append(heats, heat{contender: contender{series.Name, searcher}, set: set})
				points = append(points, point{series, s.documents, words})
			}
			enter(s.Series, s.Index)
			switch index := s.Index.(type) {
			case *product.Collection:
				enter(seriesProductReading, index.Snippets())
			case *paper.Index:
				enter(seriesPaperReading, index.Reading())
			}
		}
	}
	if err := b.runHeats(ctx, heats); err != nil {
		return err
	}
	for i, p := range points {
		phases := heats[i].phases()
		if p.Series == seriesProductReading || p.Series == seriesPaperReading {
			phases[0], phases[1] = 0, 0 // reading changes only verification
		} else if _, err := b.checkSources(ctx, heats[i]); err != nil {
			return err
		}
		for phase, d := range phases {
			if p.words == 2 {
				byDocs[phase].Add(p.Series, p.documents, d)
			}
			if p.documents == largest {
				byKeywords[phase].Add(p.Series, p.words, d)
			}
		}
	}
	return nil
}
