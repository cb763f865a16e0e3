package main

import (
	"context"
	"syscall"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
)

// quiesce writes out what earlier work left in the page cache, so that the next
// measurement does not wait for it.
func quiesce() { syscall.Sync() }

// collection makes a collection of docs, in this process and by one bulk add.
func (b *bench) collection(ctx context.Context, settings gateway.Settings, docs []corpus.Document) (*product.Collection, error) {
	c, err := product.Create(ctx, b.newPath(), settings)
	if err != nil {
		return nil, err
	}
	if b.atEnd(c.Close); len(docs) == 0 {
		return c, nil
	}
	return c, c.Add(ctx, docs...)
}

// verifuzzy runs the command on a home, from the corpus's folder.
func (b *bench) verifuzzy(ctx context.Context, home string, args ...string) (process.Usage, error) {
	return b.programs.Run(ctx, b.corpus.Dir, "verifuzzy", append([]string{"--home", home}, args...)...)
}

// A commandLoad is a collection that the command is to make.
type commandLoad struct {
	initFlags []string
	dir       string // to run in
	paths     []string
	documents int
}

func (b *bench) wholeCorpus(initFlags ...string) commandLoad {
	return commandLoad{initFlags, b.corpus.Dir, []string{"."}, len(b.corpus.Docs)}
}

// loadByCommand runs `init`, measures `add`, and opens the result.
func (b *bench) loadByCommand(ctx context.Context, load commandLoad) (c *product.Collection, usage process.Usage, err error) {
	home := b.newPath()
	if _, err := b.verifuzzy(ctx, home, append([]string{"init"}, load.initFlags...)...); err != nil {
		return nil, usage, err
	}
	quiesce()
	if usage, err = b.programs.Run(ctx, load.dir, "verifuzzy", append([]string{"--home", home, "add"}, load.paths...)...); err != nil {
		return nil, usage, err
	}
	if c, err = product.Open(ctx, home); err != nil {
		return nil, usage, err
	}
	b.atEnd(c.Close)
	_, err = b.checkCount(ctx, c, load.documents)
	return c, usage, err
}

// checkCount returns the status of a collection that should have so many documents.
func (b *bench) checkCount(ctx context.Context, c *product.Collection, documents int) (*gateway.Status, error) {
	status, err := c.Status(ctx)
	if err == nil && status.Documents != documents {
		b.wrong("a collection has %d documents, not %d", status.Documents, documents)
	}
	return status, err
}
