package main

import (
	"context"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

// millionAsProcesses runs the same searches and adds on the pieces and on the corpus.
func (b *bench) millionAsProcesses(ctx context.Context, pieces *cutCorpus, large *product.Collection) error {
	small, _, err := b.loadByCommand(ctx, b.wholeCorpus())
	if err != nil {
		return err
	}
	homes := []string{small.Home, large.Home}
	rows := [][]string{{"As a process", "Corpus: median", "p99", "Peak memory", "Pieces: median", "p99", "Peak memory", "Ratio"}}
	compare := func(name string, n int, args func(i int) []string) (report.Figure, error) {
		quiesce()
		var all [2]runs
		_, err := stats.Interleave(len(homes), n, 1, func(c, i int) error {
			usage, err := b.verifuzzy(ctx, homes[c], args(i)...)
			all[c] = append(all[c], usage)
			return err
		})
		if err != nil {
			return report.Figure{}, err
		}
		var cells []string
		for _, r := range all {
			cells = append(append(cells, spread(r.times())...), report.Bytes(r.peak()))
		}
		rows = append(rows, row(name, cells, report.Times(stats.Ratio(all[1].median(), all[0].median()))))
		return ratio(all[1].median(), all[0].median()), nil
	}
	b.figures.millionSearch, err = compare("`search` for two rare words", min(b.queries, commandQueries), func(i int) []string {
		return append([]string{"search"}, pieces.sets.rare.Queries[i].Words...)
	})
	if err != nil {
		return err
	}
	b.figures.millionAdd, err = compare("`add` of one typical document", len(b.typical), func(i int) []string { return []string{"add", b.typical[i].Path} })
	b.body.Paragraph("The corpus as it is and its pieces take turns at the same commands. Every search must find something, and prints snippets.")
	b.body.Table(rows)
	return err
}
