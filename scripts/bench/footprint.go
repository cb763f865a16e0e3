package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

func (b *bench) footprint(ctx context.Context) error {
	c, err := b.collection(ctx, gateway.Settings{}, b.corpus.Docs)
	if err != nil {
		return err
	}
	status, err := b.checkCount(ctx, c, len(b.corpus.Docs))
	if err != nil {
		return err
	}
	objects, err := corpus.List(status.Location.Store)
	if err != nil {
		return err
	}
	files := b.corpus.Docs
	stored, original, lone := corpus.Bytes(objects), corpus.Bytes(files), loneSizes(objects)
	b.figures.storeSize = report.Measured(float64(stored)/float64(original), report.Bytes(stored)+" / "+report.Bytes(original))
	b.figures.loneSizes = report.Measured(float64(lone)/float64(len(objects)), fmt.Sprintf("%s of %s", report.Count(lone), report.Count(len(objects))))
	b.body.Paragraph("The store's objects are the documents, the manifests and the copy of the head. It can single out one whose size no other has.")
	b.body.Table([][]string{
		{"Objects", "Count", "Size", "With a size of their own"},
		{"The files", report.Count(len(files)), report.Bytes(original), report.Share(loneSizes(files), len(files))},
		{"The store", report.Count(len(objects)), report.Bytes(stored), report.Share(lone, len(objects))},
	})

	held, fetched, err := b.newReaders(ctx, c)
	if err == nil {
		b.figures.readerHeld, b.figures.readerFetched = report.Measured(held), report.Measured(fetched)
	}
	return err
}

// loneSizes counts the files whose size no other has.
func loneSizes(files []corpus.Document) (lone int) {
	counts := map[int64]int{}
	for _, f := range files {
		counts[f.Size]++
	}
	for _, n := range counts {
		if n == 1 {
			lone++
		}
	}
	return lone
}

// newReaders has a new reader make each kind of search, and returns the most bytes
// that one then held, and had fetched.
func (b *bench) newReaders(ctx context.Context, c *product.Collection) (held int64, fetched int, err error) {
	q := b.sets.frequentTypos.Queries[0]
	want, err := c.Search(ctx, q)
	if err != nil {
		return 0, 0, err
	}
	rows := [][]string{{"A new reader's first search", "From the store", "From the ledger", "Local repository"}}
	for i, view := range []*product.Collection{c, c.Private()} {
		kind := []string{"token", "private"}[i]
		first, err := view.NewReader(ctx, b.newPath(), q)
		if err != nil {
			return 0, 0, fmt.Errorf("a new reader's %s search: %w", kind, err)
		}
		if !slices.Equal(first.Hits, want.Hits) {
			b.wrong("a new reader's %s search has other hits than the owner's for %q", kind, q)
		}
		held, fetched = max(held, first.Held), max(fetched, first.FromStore+first.FromLedger)
		rows = append(rows, []string{kind, report.Bytes(first.FromStore), report.Bytes(first.FromLedger), report.Bytes(first.Held)})
	}
	b.body.Paragraph("A reader joins from an empty home, and searches for two frequent words with typos, without snippets. All that it fetches from the start is counted.")
	b.body.Table(rows)
	return held, fetched, nil
}
