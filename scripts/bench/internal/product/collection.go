// Package product is VeriFuzzy as an engine, through the gateway's public API.
package product

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
)

// A Collection is a gateway collection, searched with one set of options: at first,
// the paper's token search without snippets.
type Collection struct {
	Home string

	gateway *gateway.Collection
	trace   *trace
	options gateway.SearchOptions
}

// Create makes a collection.
func Create(ctx context.Context, home string, settings gateway.Settings) (*Collection, error) {
	t := new(trace)
	c, err := gateway.Create(ctx, home, settings, t.ledger())
	return &Collection{home, c, t, gateway.SearchOptions{NoSnippets: true, Token: true}}, err
}

// Open opens a collection.
func Open(ctx context.Context, home string) (*Collection, error) {
	t := new(trace)
	c, err := gateway.Open(ctx, home, t.ledger())
	return &Collection{home, c, t, gateway.SearchOptions{NoSnippets: true, Token: true}}, err
}

// Snippets returns a view whose searches read and quote their hits.
func (c *Collection) Snippets() engine.Searcher {
	return &Collection{c.Home, c.gateway, c.trace, gateway.SearchOptions{Token: true}}
}

// Private returns a view whose searches are private, and read no document.
func (c *Collection) Private() *Collection {
	return &Collection{c.Home, c.gateway, c.trace, gateway.SearchOptions{Private: true}}
}

// Add adds documents in one call. It is an error if one of them is not new.
func (c *Collection) Add(ctx context.Context, docs ...corpus.Document) error {
	files := make([]gateway.File, len(docs))
	for i, d := range docs {
		text, err := os.ReadFile(d.Path)
		if err != nil {
			return err
		}
		files[i] = gateway.File{Name: d.Name, Content: bytes.NewReader(text), Size: int64(len(text))}
	}
	reports, err := c.gateway.Add(ctx, files...)
	for _, r := range reports {
		if err == nil && r.Outcome != gateway.Added {
			err = fmt.Errorf("%s was %s, not added", r.Name, r.Outcome)
		}
	}
	return err
}

// Remove deletes a document.
func (c *Collection) Remove(ctx context.Context, name string) error {
	return c.gateway.Remove(ctx, name)
}

// Search splits its time at the call of the search contract. What comes before
// is the trapdoor's, and what comes after is verification's, with the ranking
// and any snippets. A private search is not split.
func (c *Collection) Search(ctx context.Context, q corpus.Query) (engine.Answer, error) {
	c.trace.take() // what earlier work left
	start := time.Now()
	results, err := c.gateway.Search(ctx, q.String(), c.options)
	end, passed := time.Now(), c.trace.take()
	if err != nil {
		return engine.Answer{}, err
	}
	call := passed.search
	answer := engine.Answer{Total: results.Total, ProofBytes: call.received, Rounds: results.Verdict.Rounds, SentBytes: passed.sent, ReceivedBytes: passed.received}
	if !call.start.IsZero() {
		answer.Trapdoor, answer.Search, answer.Verify = call.start.Sub(start), call.end.Sub(call.start), end.Sub(call.end)
	}
	answer.Hits = Hits(results)
	return answer, nil
}

// Hits returns the hits of results in the benchmark's form.
func Hits(results *gateway.Results) []engine.Hit {
	hits := make([]engine.Hit, len(results.Hits))
	for i, h := range results.Hits {
		hits[i] = engine.Hit{Name: h.Name, Score: h.Score, Snippet: h.Snippet}
	}
	return hits
}

// Matches returns the names of all matching documents, sorted.
func (c *Collection) Matches(ctx context.Context, text string, typos gateway.Typos) ([]string, error) {
	results, err := c.gateway.Search(ctx, text, gateway.SearchOptions{NoSnippets: true, Limit: gateway.NoLimit, Typos: typos, Private: c.options.Private, Token: c.options.Token})
	if err != nil {
		return nil, err
	}
	names := make([]string, len(results.Hits))
	for i, h := range results.Hits {
		names[i] = h.Name
	}
	slices.Sort(names)
	return names, nil
}

// Finds reports whether the query's source is among all the matches.
func (c *Collection) Finds(ctx context.Context, q corpus.Query) (bool, error) {
	names, err := c.Matches(ctx, q.String(), gateway.TyposAuto)
	return slices.Contains(names, q.Source), err
}

// Status summarises the collection.
func (c *Collection) Status(ctx context.Context) (*gateway.Status, error) {
	return c.gateway.Status(ctx)
}

// Close closes the collection and all its views.
func (c *Collection) Close() error { return c.gateway.Close() }
