package product

import (
	"bytes"
	"context"
	"errors"
	"path/filepath"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
)

// A FirstAnswer is a new reader's first search, and the bytes that it took to get there.
type FirstAnswer struct {
	Hits                  []engine.Hit
	FromStore, FromLedger int
	Held                  int64 // in the local repository, afterwards
}

// NewReader joins from an empty home with a reader's key, and searches once with
// this view's options.
func (c *Collection) NewReader(ctx context.Context, home string, q corpus.Query) (first FirstAnswer, err error) {
	identity, err := age.GenerateHybridIdentity()
	if err != nil {
		return first, err
	}
	var key bytes.Buffer
	if err := c.gateway.ExportKeyFor(ctx, &key, gateway.ExportOptions{Reader: true}, identity.Recipient()); err != nil {
		return first, err
	}
	t := new(trace)
	reader, err := gateway.Join(ctx, home, &key, gateway.JoinSettings{Identities: []age.Identity{identity}}, t.ledger(), t.store())
	if err != nil {
		return first, err
	}
	results, err := reader.Search(ctx, q.String(), c.options)
	fetched := t.take()
	if err := errors.Join(err, reader.Close()); err != nil {
		return first, err
	}
	held, err := corpus.List(filepath.Join(home, "repository"))
	return FirstAnswer{Hits(results), fetched.stored, fetched.received, corpus.Bytes(held)}, err
}
