package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/paper"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plaintext"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

// runs are the runs of one program.
type runs []process.Usage

func (r runs) times() []time.Duration {
	return column(r, func(u process.Usage) time.Duration { return u.Time })
}

func (r runs) median() time.Duration { return stats.Median(r.times()) }

func (r runs) peak() int64 {
	return slices.Max(column(r, func(u process.Usage) int64 { return u.Peak }))
}

// cells are Median, Range and Peak memory.
func (r runs) cells() []string {
	return []string{report.Time(r.median()), report.Time(slices.Min(r.times())) + " to " + report.Time(slices.Max(r.times())), report.Bytes(r.peak())}
}

func (b *bench) load(ctx context.Context) error {
	var (
		collection *product.Collection
		bleveDir   string
	)
	baseline := func(args ...string) (process.Usage, error) {
		quiesce()
		return b.programs.Run(ctx, b.corpus.Dir, "load", args...)
	}
	loaders := [...]func() (process.Usage, error){
		func() (usage process.Usage, err error) {
			collection, usage, err = b.loadByCommand(ctx, b.wholeCorpus())
			return usage, err
		},
		func() (process.Usage, error) {
			bleveDir = b.newPath()
			return baseline("bleve", bleveDir)
		},
	}
	var all [len(loaders)]runs
	if _, err := stats.Interleave(len(loaders), b.rounds, 1, func(c, _ int) error {
		usage, err := loaders[c]()
		all[c] = append(all[c], usage)
		return err
	}); err != nil {
		return err
	}
	ours, bleve := all[0], all[1]
	layout, err := baseline("paper")
	if err != nil {
		return err
	}

	state, file, err := collection.LedgerBytes(ctx)
	if err != nil {
		return err
	}
	home, err := corpus.List(collection.Home)
	if err != nil {
		return err
	}
	settled, err := b.settledBytes(ctx, bleveDir)
	if err != nil {
		return err
	}
	table, err := strconv.ParseInt(strings.TrimSpace(string(layout.Stdout)), 10, 64)
	if err != nil {
		return err
	}
	b.figures.loadSpeed = ratio(bleve.median(), ours.median())
	b.figures.state = report.Measured(state, fmt.Sprintf("file %s; Bleve here %s", report.Bytes(file), report.Bytes(settled)))
	b.body.Paragraph("Each load is a process of its own, and VeriFuzzy and Bleve take turns (rounds: %d). VeriFuzzy's is `verifuzzy add`, which also seals and stores the documents durably. "+
		"Bleve's ends when its batches of %d are on disk; its merge into one segment is not timed. The paper's layout is loaded once, in memory, on one thread, with %d keywords a document.",
		b.rounds, plaintext.BatchSize, paper.Keywords)
	b.body.Table([][]string{
		{"Engine", "Median", "Range", "Peak memory", "Index", "On disk"},
		row("VeriFuzzy", ours.cells(), report.Bytes(state)+" of keys and values",
			fmt.Sprintf("ledger file %s; %s with the store and the local repository", report.Bytes(file), report.Bytes(corpus.Bytes(home)))),
		row("Bleve", bleve.cells(), report.Bytes(settled)+" in one segment", "no documents"),
		row("Paper's layout", runs{layout}.cells(), report.Bytes(table)+" of keys and values", "nothing"),
	})
	return nil
}

// settledBytes checks the Bleve index in dir, and returns its size once merged.
func (b *bench) settledBytes(ctx context.Context, dir string) (int64, error) {
	index, err := plaintext.Open(dir)
	if err != nil {
		return 0, err
	}
	b.atEnd(index.Close)
	size, settleErr := index.Settle(ctx)
	n, err := index.Count()
	if err == nil && n != len(b.corpus.Docs) {
		b.wrong("Bleve has %d documents, not %d", n, len(b.corpus.Docs))
	}
	return size, errors.Join(settleErr, err)
}
