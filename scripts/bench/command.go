package main

import (
	"context"
	"errors"
	"strings"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

const (
	commandQueries = 100 // of each set
	exitNotFound   = 1
)

func (b *bench) command(ctx context.Context) error {
	c, _, err := b.loadByCommand(ctx, b.wholeCorpus())
	if err != nil {
		return err
	}
	sets := []corpus.Set{b.sets.frequent, b.sets.frequentTypos, b.sets.rare}
	n, all := min(b.queries, commandQueries), make([]runs, len(sets)+1)
	if _, err := stats.Interleave(len(all), n, 1, func(s, i int) error {
		args := []string{"--help"}
		if s < len(sets) {
			args = append([]string{"search"}, sets[s].Queries[i].Words...)
		}
		usage, err := b.verifuzzy(ctx, c.Home, args...)
		all[s] = append(all[s], usage)
		if exit, ok := errors.AsType[*process.ExitError](err); ok && exit.Status == exitNotFound {
			return nil
		}
		return err
	}); err != nil {
		return err
	}

	rows, slowest := [][]string{{"Command", "Median", "p99", "Peak memory"}}, 0
	for s, set := range sets {
		for i, usage := range all[s] {
			want, err := c.Snippets().Search(ctx, set.Queries[i])
			if err != nil {
				return err
			}
			if !shows(string(usage.Stdout), want.Hits) {
				b.wrong("the command's hits for %q are not the gateway's", set.Queries[i])
			}
		}
		if rows = append(rows, row("`search`: "+set.Name, spread(all[s].times()), report.Bytes(all[s].peak()))); all[s].median() > all[slowest].median() {
			slowest = s
		}
	}
	b.figures.command = report.Measured(all[slowest].median(), "worst set:", sets[slowest].Name)
	b.figures.commandOverHelp = ratio(all[slowest].median(), all[len(sets)].median(), "worst set: "+sets[slowest].Name)
	b.body.Paragraph("From start to exit, with a warm page cache, on %d queries of each set in turn. Each run prints the ten best with snippets, "+
		"which must be those that the gateway gives. `--help` is the cost of starting at all.", n)
	b.body.Table(append(rows, row("`--help`", spread(all[len(sets)].times()), report.Bytes(all[len(sets)].peak()))))
	return nil
}

// shows reports whether output has each hit's name and then its snippet, in order.
// The brackets that mark words are ignored.
func shows(output string, hits []engine.Hit) bool {
	unmark := strings.NewReplacer("[", "", "]", "").Replace
	output = unmark(output)
	for _, hit := range hits {
		for _, part := range []string{hit.Name, hit.Snippet} {
			var found bool
			if _, output, found = strings.Cut(output, unmark(part)); !found {
				return false
			}
		}
	}
	return true
}
