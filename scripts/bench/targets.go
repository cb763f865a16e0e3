package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

const megabyte = 1_000_000

// figures are the measurements that have a target.
type figures struct {
	loadSpeed, state                         report.Figure
	typoSearch, command, singly              report.Figure
	add, addGrowth                           report.Figure
	scaleLoad, scalePeak, scaleSearch        report.Figure
	fabricLoad, fabricSearch, fabricSnippets report.Figure
	fabricAdd, fabricSingly, bigPeak         report.Figure
	readerHeld, readerFetched                report.Figure
	storeSize, loneSizes, fabricPrivate      report.Figure
	commandOverHelp                          report.Figure
	millionLoad, millionPeak, millionHeld    report.Figure
	millionSearch, millionAdd, millionTypos  report.Figure
	piecesPrivate                            [2]report.Figure

	fabricVersion string
	fabricMissing bool
}

func (b *bench) targets() []report.Target {
	f, none, ms := &b.figures, report.Limit{}, time.Millisecond
	fabric, load, search := "Fabric", report.AtMost(30*time.Second), report.AtMost(5)
	private, privateAim, snippetsAim := report.AtMost(2), report.AtMost(1), report.AtMost(3)
	if f.fabricVersion != "" {
		fabric += " " + f.fabricVersion
	}
	if strings.HasPrefix(f.fabricVersion, "2.") {
		load, search = none, report.AtMost(15) // it has no batched reads or writes
		private, privateAim, snippetsAim = none, none, none
	}
	many := report.Count(b.pieces) + " pieces"
	all, tenth := report.Count(len(b.corpus.Docs)), report.Count(len(b.corpus.Docs)/10)
	target := func(figure *report.Figure, unit report.Unit, must, aim report.Limit, what string, args ...any) report.Target {
		return report.Target{What: fmt.Sprintf(what, args...), Unit: unit, Must: must, Aim: aim, Figure: figure}
	}
	return []report.Target{
		target(&f.loadSpeed, report.Ratio, report.AtLeast(3), none, "`add`: its speed over Bleve's"),
		target(&f.typoSearch, report.Ratio, report.AtMost(1), report.AtMost(0.5), "Ten best ids for two words with typos, over Bleve at fuzziness 1"),
		target(&f.state, report.Size, report.AtMost(26*megabyte), none, "Ledger state"),
		target(&f.storeSize, report.Percent, report.AtMost(0.5), none, "The store's size, over the files'"),
		target(&f.loneSizes, report.Percent, report.AtMost(0.03), none, "Objects in the store with a size of their own"),
		target(&f.readerHeld, report.Size, report.AtMost(6*megabyte), none, "A new reader's local repository"),
		target(&f.readerFetched, report.Size, report.AtMost(6*megabyte), none, "What a new reader fetches before its first answer, token or private"),
		target(&f.add, report.Duration, report.AtMost(47*ms), report.AtMost(15*ms), "Adding one typical document to %s", all),
		target(&f.addGrowth, report.Ratio, report.AtMost(2), none, "The same, over adding it to %s", tenth),
		target(&f.command, report.Duration, report.AtMost(100*ms), report.AtMost(30*ms), "`verifuzzy search` as a whole process, with snippets"),
		target(&f.commandOverHelp, report.Ratio, report.AtMost(2), report.AtMost(1.3), "The same, over `--help`"),
		target(&f.scaleLoad, report.Ratio, report.AtMost(12), none, "Ten times the documents: `add` time"),
		target(&f.scalePeak, report.Size, report.Under(1000*megabyte), none, "Ten times the documents: `add` peak memory"),
		target(&f.scaleSearch, report.Ratio, report.AtMost(2), none, "Ten times the documents: rare-word search"),
		target(&f.singly, report.Ratio, report.AtMost(2), none, "Search after single adds, over after one bulk add"),
		target(&f.bigPeak, report.Size, report.Under(500*megabyte), none, "Peak memory to add and get a file of %s", report.Bytes(b.bigBytes)),
		target(&f.millionLoad, report.Ratio, report.AtLeast(1), report.AtLeast(2), "%s: `add`'s speed over Bleve's", many),
		target(&f.millionPeak, report.Size, report.Under(1500*megabyte), none, "%s: peak memory of `add`, `check`, `recover`, `compact` and `rekey`", many),
		target(&f.millionSearch, report.Ratio, report.AtMost(1.5), report.AtMost(1.1), "%s: a rare-word search as a process, over one of %s", many, all),
		target(&f.millionAdd, report.Ratio, report.AtMost(1.5), report.AtMost(1.1), "%s: one add as a process, over one to %s", many, all),
		target(&f.millionHeld, report.Size, report.AtMost(150*megabyte), report.AtMost(100*megabyte), "%s: a new reader's local repository", many),
		target(&f.millionTypos, report.Ratio, report.AtMost(2), report.AtMost(1), "%s: ten best for two words with typos, over Bleve at fuzziness 1", many),
		target(&f.fabricLoad, report.Duration, load, none, "%s: `add`", fabric),
		target(&f.fabricSearch, report.Ratio, search, none, "%s: search without snippets, over an empty evaluate", fabric),
		target(&f.fabricSnippets, report.Ratio, search, snippetsAim, "%s: search with snippets, over an empty evaluate", fabric),
		target(&f.fabricPrivate, report.Ratio, private, privateAim, "%s: private search for two words with typos, over the token search without snippets", fabric),
		target(&f.fabricAdd, report.Ratio, report.AtMost(5), none, "%s: adding one typical document, over the smallest commit", fabric),
		target(&f.fabricSingly, report.Ratio, report.AtMost(2), none, "%s: search after single adds, over after one bulk add (`-fabric-singly`)", fabric),
		target(&f.piecesPrivate[0], report.Ratio, report.AtMost(3), report.AtMost(1.5), "%s, %s pieces: private search beyond a token search, in plain XOR passes", fabric, report.Count(b.pieces/fewer)),
		target(&f.piecesPrivate[1], report.Ratio, report.AtMost(3), report.AtMost(1.5), "%s, %s: the same", fabric, many),
	}
}

// ratio is the figure a over b.
func ratio(a, b time.Duration, note ...string) report.Figure {
	return report.Measured(float64(a)/float64(b), strings.Join(append([]string{report.Time(a) + " / " + report.Time(b)}, note...), "; "))
}
