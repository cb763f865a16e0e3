package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A BoundLedger adds a binding, which identifies the collection, to every call. The contracts
// refuse such a call once that collection is deleted, so none reaches a later collection of
// the same name.
type BoundLedger struct {
	ledger.Ledger
	Recovering atomic.Bool // a deleted collection whose name is free counts as absent

	client     *Client
	getBinding func() wire.Binding
}

// Bind adds the result of binding to all of the client's calls. It must precede the first
// call.
func (c *Client) Bind(binding func() wire.Binding) *BoundLedger {
	b := &BoundLedger{Ledger: c.ledger, client: c, getBinding: binding}
	c.ledger = b
	return b
}

// Evaluate runs a bound call on one peer.
func (b *BoundLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	reply, err := b.Ledger.Evaluate(ctx, peer, b.addBinding(call))
	if call.Function == wire.FnDeletion {
		return reply, err
	}
	return reply, b.confirmDeletion(ctx, err)
}

// Submit commits a bound call.
func (b *BoundLedger) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	reply, err := b.Ledger.Submit(ctx, b.addBinding(call))
	return reply, b.confirmDeletion(ctx, err)
}

func (b *BoundLedger) addBinding(call ledger.Call) ledger.Call {
	transient := map[string][]byte{wire.KeyBinding: b.getBinding().Marshal()}
	maps.Copy(transient, call.Transient)
	call.Transient = transient
	return call
}

// confirmDeletion accepts the refusal "deleted" only if two organisations return the deletion.
// A peer that alone claims it counts as unavailable.
func (b *BoundLedger) confirmDeletion(ctx context.Context, refusal error) error {
	if wire.CodeOf(refusal) != wire.Deleted {
		return refusal
	}
	name := b.client.name
	d, err := b.client.FetchDeletion(ctx)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, ledger.ErrUnavailable):
		return err
	case d == nil:
		return fmt.Errorf("%w: a peer says that collection %s was deleted, and no peer returns a record of that", ledger.ErrUnavailable, name)
	case b.Recovering.Load() && !d.Taken && !d.Unfinished:
		return wire.Errorf(wire.Missing, "the ledger has no collection %s", name)
	}
	text := fmt.Sprintf("collection %s was deleted from this ledger by %s on %s, at update %d", name, d.By, time.Unix(d.Time, 0).UTC().Format(time.DateOnly), d.Seq)
	if d.Unfinished {
		text += "; that deletion is unfinished, and an owner must run it again"
	} else if d.Taken {
		text += "; its name now belongs to another collection"
	}
	return errkind.Errorf(errkind.ErrDeleted, "%s", text)
}
