package main

import (
	"context"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

func (b *bench) private(ctx context.Context) error {
	c, err := b.collection(ctx, gateway.Settings{}, b.corpus.Docs)
	if err != nil {
		return err
	}
	quiesce()
	b.body.Paragraph("The embedded ledger answers both halves of each private read.")
	_, err = b.privateAgainstTokens(ctx, c)
	return err
}

// fabricPrivate must make the network's first private search.
func (b *bench) fabricPrivate(ctx context.Context, c *product.Collection) (err error) {
	start := time.Now()
	if _, err := c.Private().Search(ctx, b.warmUp[0]); err != nil {
		return err
	}
	b.body.Paragraph("The first private search took %s. The gateway was warm, but each organisation's chaincode had to read every page into its cache.", report.Time(time.Since(start)))
	b.figures.fabricPrivate, err = b.privateAgainstTokens(ctx, c)
	return err
}

// privateAgainstTokens times both kinds of search on every set, and returns the worse
// ratio of the sets with typos.
func (b *bench) privateAgainstTokens(ctx context.Context, c *product.Collection) (none report.Figure, err error) {
	var withTypos, without worst
	rows := [][]string{{"Words", "Search", "Median", "p99", "Over the token search", "In one round", "Sent, median / p99", "Received, median / p99"}}
	for _, set := range b.sets.all() {
		heats, err := b.race(ctx, set, contender{"token search", c}, contender{"private search", c.Private()})
		if err != nil {
			return none, err
		}
		token, private, slowest := heats[0], heats[1], &without
		if set.Typos {
			slowest = &withTypos
		}
		b.checkSame(private, token)
		if err := b.checkSameMatches(ctx, private, c.Private(), c); err != nil {
			return none, err
		}
		rows = append(rows,
			row(set.Name, row("token", spread(token.times), "", ""), trafficCells(token)...),
			row(set.Name, row("private", spread(private.times), slowest.compare(private, token), b.oneRoundShare(private)), trafficCells(private)...))
	}
	b.body.Paragraph("Private and token searches take turns, warm and without snippets. They must give the same matches, ten best and scores. " +
		"The bytes are those of all a search's calls, to both organisations, without Fabric's own envelopes.")
	b.body.Table(rows)
	return withTypos.figure, nil
}

// oneRoundShare is the cell for the searches that took a single round. All must take some.
func (b *bench) oneRoundShare(h heat) string {
	single := 0
	for i, a := range h.answers {
		switch a.Rounds {
		case 0:
			b.wrong("%s made no private read for %q", h.name, h.set.Queries[i])
		case 1:
			single++
		}
	}
	return report.Share(single, len(h.answers))
}

// trafficCells are Sent and Received.
func trafficCells(h heat) []string {
	cell := func(field func(engine.Answer) int) string {
		sizes := column(h.answers, field)
		return report.Bytes(stats.Median(sizes)) + " / " + report.Bytes(stats.Percentile(sizes, 99))
	}
	return []string{cell(func(a engine.Answer) int { return a.SentBytes }), cell(func(a engine.Answer) int { return a.ReceivedBytes })}
}
