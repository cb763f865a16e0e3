package main

import (
	"context"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

func (b *bench) singly(ctx context.Context) error {
	bulk, err := b.collection(ctx, gateway.Settings{}, b.corpus.Docs)
	if err == nil {
		b.figures.singly, err = b.singlyAgainst(ctx, bulk, gateway.Settings{})
	}
	return err
}

// singlyAgainst builds a collection by an add for each document, and compares its
// searches with those of one that was loaded in bulk.
func (b *bench) singlyAgainst(ctx context.Context, bulk *product.Collection, settings gateway.Settings) (none report.Figure, err error) {
	docs := b.corpus.Docs
	single, err := b.collection(ctx, settings, nil)
	if err != nil {
		return none, err
	}
	adds, err := stats.Interleave(1, len(docs), 1, func(_, i int) error { return single.Add(ctx, docs[i]) })
	if err != nil {
		return none, err
	}
	states := [][]string{{"Added", "Segments", "Index pages"}}
	for i, c := range []*product.Collection{single, bulk} {
		status, err := b.checkCount(ctx, c, len(docs))
		if err != nil {
			return none, err
		}
		states = append(states, []string{[]string{"singly", "in bulk"}[i], report.Count(status.Segments), report.Bytes(status.IndexBytes)})
	}
	quiesce()

	var slowest worst
	rows := [][]string{{"Words", "Singly: median", "p99", "In bulk: median", "p99", "Ratio"}}
	for _, set := range b.sets.all() {
		heats, err := b.race(ctx, set, contender{"VeriFuzzy added singly", single}, contender{"VeriFuzzy added in bulk", bulk})
		if err != nil {
			return none, err
		}
		b.checkSame(heats[0], heats[1])
		if err := b.checkSameMatches(ctx, heats[0], single, bulk); err != nil {
			return none, err
		}
		rows = append(rows, row(set.Name, append(spread(heats[0].times), spread(heats[1].times)...), slowest.compare(heats[0], heats[1])))
	}
	b.body.Paragraph("One collection gets each document by an add of its own, and is not compacted. It must give the same matches, ten best and scores as one that got them all at once.")
	b.body.Table([][]string{updateHeader("Adds"), updateRow(report.Count(len(docs)), adds[0])})
	b.body.Table(states)
	b.body.Table(rows)
	return slowest.figure, nil
}
