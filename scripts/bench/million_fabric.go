package main

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"path/filepath"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

// fewer is the share of the pieces in the smaller collection on Fabric: 50,000 of a million.
const fewer = 20

// A plainPass answers every query by XORing all its pages into one, on one core.
type plainPass struct{ pages []byte }

func (p plainPass) Search(context.Context, corpus.Query) (engine.Answer, error) {
	var sum [wire.PageSize]byte
	for page := range slices.Chunk(p.pages, wire.PageSize) {
		subtle.XORBytes(sum[:], sum[:], page)
	}
	return engine.Answer{}, nil
}

func (plainPass) Finds(context.Context, corpus.Query) (bool, error) { return false, nil }

func (b *bench) millionOnFabric(ctx context.Context) error {
	network, err := b.startFabric(ctx)
	if network == nil {
		return err
	}
	b.body.Paragraph("Token searches, private ones and a plain pass take turns, warm and without snippets. " +
		"The pass XORs as many bytes as the index has on the ledger into one page, from memory and on one core. " +
		"The nodes' peaks are since they started, and the larger organisation's.")
	for i, n := range []int{b.pieces / fewer, b.pieces} {
		if b.figures.piecesPrivate[i], err = b.piecesOnFabric(ctx, network, n); err != nil {
			return err
		}
	}
	return nil
}

// piecesOnFabric returns how many plain passes a private search takes beyond a token search.
func (b *bench) piecesOnFabric(ctx context.Context, network *fabrictest.Network, n int) (worst report.Figure, err error) {
	pieces, err := b.cut(n)
	if err != nil {
		return worst, err
	}
	c, usage, err := b.loadByCommand(ctx, pieces.load("--fabric", network.Profile(1, 1)))
	if err != nil {
		return worst, err
	}
	status, err := c.Status(ctx)
	if err != nil {
		return worst, err
	}
	quiesce()
	start := time.Now()
	if _, err := c.Private().Search(ctx, b.warmUp[0]); err != nil {
		return worst, err
	}
	first, pass := time.Since(start), plainPass{make([]byte, status.IndexBytes)}
	_, _ = rand.Read(pass.pages) // never fails
	rows, most := [][]string{{"Words", "Token search", "Private search", "p99", "Plain pass", "Passes beyond the token search", "In one round", "Sent", "Received"}}, 0.0
	for _, set := range []corpus.Set{pieces.sets.frequentTypos, pieces.sets.rareTypos} {
		heats, err := b.race(ctx, set, contender{"token search", c}, contender{"private search", c.Private()}, contender{"plain pass", pass})
		if err != nil {
			return worst, err
		}
		token, private := heats[0], heats[1]
		b.checkSame(private, token)
		passes := float64(private.median()-token.median()) / float64(heats[2].median())
		if len(rows) == 1 || passes > most {
			most, worst = passes, report.Measured(passes, report.Time(private.median()), "less", report.Time(token.median())+", over", report.Time(heats[2].median())+"; worst set:", set.Name)
		}
		rows = append(rows, row(set.Name, row(report.Time(token.median()), spread(private.times), report.Time(heats[2].median()), report.Times(passes), b.oneRoundShare(private)), trafficCells(private)...))
	}
	b.body.Paragraph("**%s pieces.** `add` took %s and %s, and left %s of index in %d segments. The first private search took %s. Peak memory: peer %s, chaincode %s.",
		report.Count(n), report.Time(usage.Time), report.Bytes(usage.Peak), report.Bytes(status.IndexBytes), status.Segments, report.Time(first),
		nodePeak(network, "peer1", "peer2"), nodePeak(network, "chaincode1", "chaincode2"))
	b.body.Table(rows)
	return worst, nil
}

// nodePeak returns the largest peak memory among some of a network's processes.
func nodePeak(network *fabrictest.Network, nodes ...string) string {
	var most int64
	for _, node := range nodes {
		peak, err := process.PeakOf(filepath.Join(network.Dir(), node, "pid"))
		if err != nil {
			return "not known (" + err.Error() + ")"
		}
		most = max(most, peak)
	}
	return report.Bytes(most)
}
