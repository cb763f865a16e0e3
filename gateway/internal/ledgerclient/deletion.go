package ledgerclient

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// maxPurges limits one deletion to 33 million keys, since a peer could report forever that
// more remain.
const maxPurges = 1 << 14

// FetchDeletion returns the collection's deletion if a quorum of organisations returns one,
// and nil if none does. Without a binding, the client sees only an unfinished deletion.
func (c *Client) FetchDeletion(ctx context.Context) (found *wire.Deletion, err error) {
	err = c.readBack(ctx, c.newPlainCall(wire.FnDeletion), false, func(r peerReply) error {
		var d *wire.Deletion
		if err := r.decodeJSON(&d); err != nil {
			return err
		} else if d == nil {
			return errBehind
		}
		if found == nil || !found.Unfinished { // it is unfinished if any peer says so
			found = d
		}
		return nil
	})
	switch unconfirmed, ok := errors.AsType[*unconfirmedError](err); {
	case err == nil:
		return found, nil
	case !ok:
		return nil, err
	case unconfirmed.confirmations > 0:
		return nil, fmt.Errorf("%w: a peer says that collection %s was deleted, but %v", ledger.ErrUnavailable, c.name, err) //nolint:errorlint // no other kind may match
	}
	return nil, nil
}

// Delete deletes the collection if it is still at head, and purges its state.
func (c *Client) Delete(ctx context.Context, head *wire.Head, signature []byte) error {
	return c.submitDeletion(ctx, head, c.newPlainCall(wire.FnDelete, head.Digest(), hex.EncodeToString(signature)))
}

// Abandon is Delete without the write key's signature.
func (c *Client) Abandon(ctx context.Context, head *wire.Head) error {
	return c.submitDeletion(ctx, head, c.newPlainCall(wire.FnAbandon, head.Digest()))
}

func (c *Client) submitDeletion(ctx context.Context, head *wire.Head, call ledger.Call) error {
	data, err := c.submitRetrying(ctx, call)
	if wire.CodeOf(err) == wire.Stale {
		return errkind.Errorf(errkind.ErrChanged, "collection %s has just been updated, so nothing is deleted", c.name)
	} else if err != nil {
		return err
	}
	var d wire.Deletion
	if err := json.Unmarshal(data, &d); err != nil {
		return newUnknownOutcomeError(err)
	}
	d.Head = head.Digest() // otherwise the deletion of an earlier collection of this name would confirm this one
	return c.Purge(ctx, &d)
}

// Purge removes the state that the deletion d has left, and returns nil once a quorum of
// organisations confirms that none remains.
func (c *Client) Purge(ctx context.Context, d *wire.Deletion) error {
	var purged wire.Purged
	for round := 0; !purged.Done && round < maxPurges; round++ {
		c.report.Progress("deleting", 0, 1)
		data, err := c.submitRetrying(ctx, c.newPlainCall(wire.FnPurge, d.Tx))
		if err == nil {
			err = json.Unmarshal(data, &purged)
		}
		if err != nil {
			return errkind.Errorf(ledger.ErrUnknownOutcome, "the deletion has begun, and the name %s is not free until it is run again: %w", c.name, err)
		}
	}
	return c.confirmTransaction(ctx, c.NewCall(wire.FnDeletion, wire.KeyBinding, d.Binding().Marshal()), func(shown *wire.Deletion, err error) bool {
		return err == nil && shown != nil && shown.Tx == d.Tx && shown.Head == d.Head && !shown.Unfinished
	})
}
