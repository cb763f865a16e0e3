package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

const fabricMissing = "**FABRIC WAS NOT MEASURED.** " + fabrictest.Missing + "."

var ping = ledger.Call{Function: wire.FnPing}

// emptyEvaluate answers every query with a ping.
type emptyEvaluate struct{ ledger.Ledger }

func (e emptyEvaluate) Search(ctx context.Context, _ corpus.Query) (engine.Answer, error) {
	_, err := e.Evaluate(ctx, 0, ping)
	return engine.Answer{}, err
}

func (emptyEvaluate) Finds(context.Context, corpus.Query) (bool, error) { return false, nil }

// startFabric starts a network for the section, or says that there can be none and returns nil.
func (b *bench) startFabric(ctx context.Context) (network *fabrictest.Network, err error) {
	if b.figures.fabricMissing = !fabrictest.Available(); b.figures.fabricMissing {
		b.progress.Print(fabricMissing)
		b.body.Paragraph(fabricMissing)
		return nil, nil
	}
	if b.figures.fabricVersion, err = b.fabricVersion(ctx); err != nil {
		return nil, err
	}
	// The chaincode must be as old as the gateway, even if the source has changed since.
	if err := os.Setenv("VERIFUZZY_CHAINCODE_BIN", b.programs.Path("chaincode")); err != nil {
		return nil, err
	}
	if network, err = fabrictest.Start(1); err != nil {
		return nil, err
	}
	b.atEnd(network.Close)
	return network, nil
}

func (b *bench) fabric(ctx context.Context) error {
	network, err := b.startFabric(ctx)
	if network == nil {
		return err
	}
	embedded, err := b.collection(ctx, gateway.Settings{}, b.corpus.Docs)
	if err != nil {
		return err
	}
	profile := network.Profile(1, 1)
	peers, err := fabric.Open(profile)
	if err != nil {
		return err
	}
	b.atEnd(peers.Close)

	c, usage, err := b.loadByCommand(ctx, b.wholeCorpus("--fabric", profile))
	if err != nil {
		return err
	}
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	b.figures.fabricLoad = report.Measured(usage.Time)
	b.body.Paragraph("Fabric %s runs on this machine: two organisations' peers and chaincode services, and a Raft orderer. "+
		"One `verifuzzy add` of the corpus took %s and %s of the command's memory, and left %s of index pages on the ledger.",
		b.figures.fabricVersion, report.Time(usage.Time), report.Bytes(usage.Peak), report.Bytes(status.IndexBytes))

	if err := b.fabricSearch(ctx, peers, c, embedded); err != nil {
		return err
	}
	if err := b.fabricPrivate(ctx, c); err != nil {
		return err
	}
	if _, _, err := b.newReaders(ctx, c); err != nil {
		return err
	}
	if b.fabricSingly {
		if b.figures.fabricSingly, err = b.singlyAgainst(ctx, c, gateway.Settings{Location: gateway.Location{Fabric: profile}}); err != nil {
			return err
		}
	}
	return b.fabricAdd(ctx, peers, c)
}

// fabricVersion asks the peer that the network will run.
func (b *bench) fabricVersion(ctx context.Context) (string, error) {
	dir := os.Getenv("FABRIC_BIN")
	if dir != "" && !filepath.IsAbs(dir) {
		dir = filepath.Join(b.root, dir)
	}
	output, err := exec.CommandContext(ctx, filepath.Join(dir, "peer"), "version").Output()
	if match := regexp.MustCompile(`Version: v?(\d\S*)`).FindSubmatch(output); match != nil {
		return string(match[1]), nil
	}
	return "", errors.Join(err, fmt.Errorf("`peer version` names no version: %q", output))
}

func (b *bench) fabricSearch(ctx context.Context, peers ledger.Ledger, c, embedded *product.Collection) error {
	b.body.Paragraph("Searches take turns with `verify:Ping`, evaluated on one peer. Their matches, ten best, scores and snippets must equal the embedded ledger's.")
	var bare, quoted worst
	for _, set := range b.sets.all() {
		heats, err := b.race(ctx, set, contender{"Empty evaluate", emptyEvaluate{peers}},
			contender{"Fabric", c}, contender{"Fabric, snippets", c.Snippets()},
			contender{"Embedded", embedded}, contender{"Embedded, snippets", embedded.Snippets()})
		if err != nil {
			return err
		}
		b.checkSame(heats[1], heats[3])
		b.checkSame(heats[2], heats[4])
		if _, err := b.checkSources(ctx, heats[3]); err != nil {
			return err
		}
		if err := b.checkSameMatches(ctx, heats[1], c, embedded); err != nil {
			return err
		}
		ratios := []string{"", bare.compare(heats[1], heats[0]), quoted.compare(heats[2], heats[0]), "", ""}
		rows := [][]string{{"Words: " + set.Name, "Median", "p99", "Over an empty evaluate", "Trapdoor / search / verify", "Proof, median / p99"}}
		for i, h := range heats {
			rows = append(rows, row(h.name, append(spread(h.times), ratios[i]), proofCells(h)...))
		}
		b.body.Table(rows)
	}
	b.figures.fabricSearch, b.figures.fabricSnippets = bare.figure, quoted.figure
	return nil
}

func (b *bench) fabricAdd(ctx context.Context, peers ledger.Ledger, c *product.Collection) error {
	times, err := stats.Interleave(2, len(b.typical), 1, func(contender, i int) error {
		if contender == 0 {
			return c.Add(ctx, b.typical[i])
		}
		_, err := peers.Submit(ctx, ping)
		return err
	})
	if err != nil {
		return err
	}
	b.figures.fabricAdd = ratio(stats.Median(times[0]), stats.Median(times[1]))
	b.body.Paragraph("Adding each of %d typical documents takes turns with a submitted `verify:Ping`.", len(b.typical))
	b.body.Table([][]string{updateHeader("Update"), updateRow("One typical document", times[0]), updateRow("Smallest commit", times[1])})
	_, err = b.checkCount(ctx, c, len(b.corpus.Docs)+len(b.typical))
	return err
}
