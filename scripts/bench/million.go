package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plaintext"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

// A cutCorpus is the corpus in pieces, with queries that were drawn from them.
type cutCorpus struct {
	*corpus.Pieces
	sets querySets
}

// cut writes n pieces, unless an earlier section has.
func (b *bench) cut(n int) (*cutCorpus, error) {
	if b.cuts[n] != nil {
		return b.cuts[n], nil
	}
	b.progress.Printf("cutting the corpus into %s pieces", report.Count(n))
	pieces, err := b.corpus.Cut(filepath.Join(b.work, fmt.Sprint("pieces-", n)), n)
	if err != nil {
		return nil, err
	}
	c := &cutCorpus{Pieces: pieces}
	if c.sets, _, err = b.drawQueries(pieces.Docs); err != nil {
		return nil, err
	}
	b.cuts[n] = c
	return c, pieces.Fill(c.sets.rare.Queries)
}

func (c *cutCorpus) load(initFlags ...string) commandLoad {
	return commandLoad{initFlags, c.Dir, []string{"."}, len(c.Docs)}
}

func (b *bench) million(ctx context.Context) error {
	pieces, err := b.cut(b.pieces)
	if err != nil {
		return err
	}
	b.body.Paragraph("The corpus is cut at white space into pieces of up to %d bytes, and so are respelt copies of it, until there are %s (%s). "+
		"Queries are drawn from the pieces of the corpus itself. VeriFuzzy and Bleve each load them once, as a process.",
		corpus.PieceSize, report.Count(len(pieces.Docs)), report.Bytes(corpus.Bytes(pieces.Docs)))
	c, ours, err := b.loadByCommand(ctx, pieces.load())
	if err != nil {
		return err
	}
	if err := b.millionBesideBleve(ctx, pieces, c, ours); err != nil {
		return err
	}
	held, _, err := b.newReaders(ctx, c)
	if err != nil {
		return err
	}
	b.figures.millionHeld = report.Measured(held)
	if err := b.millionAsProcesses(ctx, pieces, c); err != nil {
		return err
	}
	return b.millionUpkeep(ctx, pieces, c, ours)
}

func (b *bench) millionBesideBleve(ctx context.Context, pieces *cutCorpus, c *product.Collection, ours process.Usage) error {
	quiesce()
	dir := b.newPath()
	theirs, err := b.programs.Run(ctx, pieces.Dir, "load", "bleve", dir)
	if err != nil {
		return err
	}
	bleve, err := plaintext.Open(dir)
	if err != nil {
		return err
	}
	size, settleErr := bleve.Settle(ctx)
	status, err := c.Status(ctx)
	if err = errors.Join(settleErr, err); err == nil {
		b.figures.millionLoad = ratio(theirs.Time, ours.Time)
		b.body.Table([][]string{
			{"Engine", "Loading", "Peak memory", "Index", "Segments"},
			{"VeriFuzzy", report.Time(ours.Time), report.Bytes(ours.Peak), report.Bytes(status.IndexBytes), report.Count(status.Segments)},
			{"Bleve", report.Time(theirs.Time), report.Bytes(theirs.Peak), report.Bytes(size), "1"},
		})
		quiesce()
		b.figures.millionTypos, err = b.searchBeside(ctx, pieces.sets, contender{"VeriFuzzy", c}, contender{"Bleve, fuzziness 1", bleve.Fuzzy(1)}, contender{"VeriFuzzy, snippets", c.Snippets()})
	}
	return errors.Join(err, bleve.Close(), os.RemoveAll(dir))
}

// millionUpkeep runs the commands that go through a whole collection, and searches after each.
func (b *bench) millionUpkeep(ctx context.Context, pieces *cutCorpus, c *product.Collection, added process.Usage) error {
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	probe := corpus.Set{Queries: pieces.sets.frequentTypos.Queries[:min(b.queries, turn)]}
	before, err := b.race(ctx, probe, contender{"VeriFuzzy", c})
	if err != nil {
		return err
	}
	rows, most := [][]string{{"Command", "Time", "Peak memory"}}, report.Measured(added.Peak, "`add`")
	peak, recovered := added.Peak, b.newPath()
	for _, run := range []struct {
		home string
		args []string
	}{
		{c.Home, []string{"check"}},
		{recovered, []string{"recover", filepath.Join(c.Home, "key"), "--store", status.Location.Store}},
		{c.Home, []string{"compact"}},
		{c.Home, []string{"rekey"}},
	} {
		name := "`" + run.args[0] + "`"
		b.progress.Printf("million: %s ...", run.args[0])
		quiesce()
		usage, err := b.verifuzzy(ctx, run.home, run.args...)
		if err != nil {
			return err
		}
		if rows = append(rows, []string{name, report.Time(usage.Time), report.Bytes(usage.Peak)}); usage.Peak > peak {
			peak, most = usage.Peak, report.Measured(usage.Peak, name)
		}
		if err := b.checkUnchanged(ctx, run.home, name, status.Documents, before[0]); err != nil {
			return err
		}
	}
	b.figures.millionPeak = most
	b.body.Paragraph("Each command runs once. `recover` makes a new home and ledger from the store. After each, %d queries must have the answers that they had.", len(probe.Queries))
	b.body.Table(rows)
	return nil
}

// checkUnchanged requires a home to have so many documents, and to answer as it did.
func (b *bench) checkUnchanged(ctx context.Context, home, after string, documents int, before heat) error {
	c, err := product.Open(ctx, home)
	if err != nil {
		return err
	}
	heats, err := b.race(ctx, before.set, contender{"the collection after " + after, c})
	if err == nil {
		b.checkSame(heats[0], before)
		_, err = b.checkCount(ctx, c, documents)
	}
	return errors.Join(err, c.Close())
}
