package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// compareSearches shows the first call of three searches by token, and of the same
// three by private reads, the default on Fabric: for a frequent word, a rare one, and
// the first again.
func (d *demo) compareSearches(ctx context.Context, words []string) error {
	frequent, rare := selectFrequentAndRare(words)
	d.printLine("")
	d.printLine("3. What one peer of a Fabric network would see, from the calls to this ledger")
	var last gateway.Call
	for _, way := range []struct {
		title, sampleHeading string
		private              bool
	}{{"search --token", "token", false}, {"search (the default)", "first bytes", true}} {
		d.printLine("")
		d.printCallRow(way.title, "sent", "received", "documents", way.sampleHeading)
		for _, word := range []string{frequent, rare, frequent} {
			r, err := d.c.Search(ctx, word, gateway.SearchOptions{Typos: gateway.TyposOff, NoSnippets: true, Explain: true, Private: way.private, Token: !way.private})
			if err != nil {
				return err
			}
			last = r.Proof.Calls[0]
			documents, start := "hidden", last.Sample
			if !way.private {
				if documents = fmt.Sprint(r.Proof.Results); len(r.Proof.Tokens) > 0 {
					start = r.Proof.Tokens[0].Token
				}
			}
			d.printCallRow("  "+word, fmt.Sprintf("%d B", last.SentBytes), fmt.Sprintf("%d B", last.ReceivedBytes), documents, cmp.Or(start, "none"))
		}
	}
	d.printLine("")
	d.printLine("A token repeats and shows its documents, from which a peer can often guess the word.")
	if last.Sample == "" {
		d.printLine("This index is so small that a private search reads all of it, whatever the word.")
		d.printLine("With a larger folder, each of two organisations is sent random bytes instead.")
	} else {
		d.printLine("Private searches look alike: the same sizes, and new random bytes each time.")
		d.printLine("A second organisation gets the other half, and only both together see what is read.")
	}
	return nil
}

func (d *demo) printCallRow(search, sent, received, documents, start string) {
	d.printLine("%-22s %8s %10s %10s  %.16s", search, sent, received, documents, start)
}

// selectFrequentAndRare picks the most and the least used of the longest words, from a list
// in the order of listWords. If there are too few, any others serve.
func selectFrequentAndRare(words []string) (frequent, rare string) {
	words = slices.Concat(words, []string{"absent", "missing"})
	shorter := slices.IndexFunc(words, func(word string) bool { return lengthClass(word) != lengthClass(words[0]) })
	return words[0], words[max(1, shorter-1)]
}
