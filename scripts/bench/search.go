package main

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/paper"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plaintext"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

func (b *bench) search(ctx context.Context) error {
	docs := b.corpus.Docs
	ours, err := b.collection(ctx, gateway.Settings{}, docs)
	if err != nil {
		return err
	}
	bleve, err := plaintext.Create(b.newPath())
	if err != nil {
		return err
	}
	b.atEnd(bleve.Close)
	layout, err := paper.New(paper.Keywords)
	if err != nil {
		return err
	}
	if err := errors.Join(bleve.Add(ctx, docs...), layout.Add(ctx, docs...)); err != nil {
		return err
	}
	if _, err := bleve.Settle(ctx); err != nil {
		return err
	}
	quiesce()

	b.body.Paragraph("A query is two words of one document, its source: two of its 20 most frequent, or two whose stems are in at most five documents. "+
		"A typo changes, drops, adds or swaps a letter of each word. The engines share one process, and take turns of %d queries for the ten best. "+
		"Bleve has been merged into one segment. The paper's layout does not rank, and checks the shape of its proof. "+
		"Matches and the three phases are medians; a proof is the search contract's whole answer.", turn)
	b.figures.typoSearch, err = b.searchBeside(ctx, b.sets, contender{"VeriFuzzy", ours}, contender{"Bleve, fuzziness 1", bleve.Fuzzy(1)},
		contender{"VeriFuzzy, snippets", ours.Snippets()}, contender{"Bleve, exact", bleve}, contender{"Bleve, fuzziness 2", bleve.Fuzzy(2)},
		contender{"Paper's layout", layout})
	return err
}

// searchBeside times contenders on every set. It returns the first over the second, on the
// worse of the sets with typos.
func (b *bench) searchBeside(ctx context.Context, sets querySets, contenders ...contender) (none report.Figure, _ error) {
	var withTypos worst
	for _, set := range sets.all() {
		heats, err := b.race(ctx, set, contenders...)
		if err != nil {
			return none, err
		}
		if set.Typos {
			withTypos.compare(heats[0], heats[1])
		}
		rows := [][]string{{"Words: " + set.Name, "Median", "p99", "Found something", "Found the source", "Matches", "Trapdoor / search / verify", "Proof, median / p99"}}
		for _, h := range heats {
			cells, err := b.searchCells(ctx, h)
			if err != nil {
				return none, err
			}
			rows = append(rows, row(h.name, spread(h.times), cells...))
		}
		b.body.Table(rows)
	}
	return withTypos.figure, nil
}

// searchCells checks a heat's answers, and describes them.
func (b *bench) searchCells(ctx context.Context, h heat) ([]string, error) {
	sources, err := b.checkSources(ctx, h)
	something := 0
	for _, a := range h.answers {
		something += min(a.Total, 1)
	}
	n := len(h.answers)
	return append([]string{report.Share(something, n), report.Share(sources, n), report.Count(h.matches())}, proofCells(h)...), err
}

// proofCells are the phases and the proof's size, if there is a proof.
func proofCells(h heat) []string {
	if slices.Max(h.proofs()) == 0 {
		return []string{"", ""}
	}
	phases := h.phases()
	return []string{
		report.Time(phases[0]) + " / " + report.Time(phases[1]) + " / " + report.Time(phases[2]),
		report.Bytes(stats.Median(h.proofs())) + " / " + report.Bytes(stats.Percentile(h.proofs(), 99)),
	}
}
