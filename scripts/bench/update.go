package main

import (
	"context"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

func (b *bench) update(ctx context.Context) error {
	sizes := []int{len(b.corpus.Docs) / 10, len(b.corpus.Docs)}
	collections := make([]*product.Collection, len(sizes))
	for i, n := range sizes {
		var err error
		if collections[i], err = b.collection(ctx, gateway.Settings{}, b.corpus.Sample(n)); err != nil {
			return err
		}
	}
	quiesce()
	times, err := stats.Interleave(len(sizes), len(b.typical), 1, func(c, i int) error { return collections[c].Add(ctx, b.typical[i]) })
	if err != nil {
		return err
	}
	rows := [][]string{updateHeader("Documents at first")}
	for i, n := range sizes {
		if _, err := b.checkCount(ctx, collections[i], n+len(b.typical)); err != nil {
			return err
		}
		rows = append(rows, updateRow(report.Count(n), times[i]))
	}
	b.figures.add = report.Measured(stats.Median(times[1]))
	b.figures.addGrowth = ratio(stats.Median(times[1]), stats.Median(times[0]))
	b.body.Paragraph("%d new documents of about %s go one by one into two open collections in turn, durably and with the merges that they cause. "+
		"They are the corpus's median-sized ones, with the words that no other document has respelt.",
		len(b.typical), report.Bytes(stats.Median(column(b.typical, func(d corpus.Document) int64 { return d.Size }))))
	b.body.Table(rows)
	return nil
}

func updateHeader(first string) []string { return []string{first, "Median", "p99", "Mean", "Slowest"} }

func updateRow(name string, times []time.Duration) []string {
	return row(name, spread(times), report.Time(stats.Mean(times)), report.Time(slices.Max(times)))
}
