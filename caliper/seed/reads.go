package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
)

var errNoRounds = errors.New("the gateway reads whole segments, since only one organisation answers or the index is small")

// readRound repeats queries as private searches, until they have made a call for each
// query. A call is one half of a round of private reads, and keeps the peer that got it.
func readRound(ctx context.Context, c *corpus, queries []query, lanes int) (round, error) {
	var calls []call
	for i := 0; len(calls) < len(queries); i++ {
		halves, err := queries[i].privately(ctx, c)
		if err != nil {
			return round{}, fmt.Errorf("searching privately for %q: %w", queries[i].text, err)
		}
		for _, half := range halves {
			calls = append(calls, half.call())
		}
	}
	return deal("read", wire.FnRead+" of private two-keyword searches, each half on its own organisation's peer", calls[:len(queries)], lanes), nil
}

// privately returns the reads of a private search, all of whose replies the gateway verified.
func (q query) privately(ctx context.Context, c *corpus) ([]exchange, error) {
	listening, heard := transcribe(ctx)
	results, err := c.Search(listening, q.text, gateway.SearchOptions{Private: true, Explain: true})
	if err != nil {
		return nil, err
	}
	if results.Total != q.total {
		return nil, fmt.Errorf("it finds %d documents, and the token search found %d", results.Total, q.total)
	}
	if results.Verdict.Rounds == 0 {
		return nil, errNoRounds
	}
	// After a retry, the reply to half of an abandoned pair has never been checked.
	halves := heard.all(wire.FnRead)
	if len(halves) == 0 || len(halves) != len(results.Proof.Calls) {
		return nil, fmt.Errorf("%d reads were answered and %d verified; is a peer down or behind?", len(halves), len(results.Proof.Calls))
	}
	return halves, nil
}
