package ledgerclient

import (
	"context"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// IncludesHead reports whether the state at head includes that at ref, through either ordinary
// updates or a recovery or repair that started from it.
func (c *Client) IncludesHead(ctx context.Context, head *wire.Head, ref wire.HeadRef) (bool, error) {
	if head.Supersedes(ref) {
		return true, nil
	}
	found, isRecovered, err := c.findInLog(ctx, head, ref)
	return found && !isRecovered, err
}

// findInLog reports whether the log leads from ref to head, and whether a recovery or a repair
// lies between them.
func (c *Client) findInLog(ctx context.Context, head *wire.Head, ref wire.HeadRef) (found, isRecovered bool, err error) {
	if ref.Seq >= head.Seq {
		return ref == head.Ref(), false, nil
	}
	visit := func(e wire.Entry) { found, isRecovered = e.Prev == ref.Digest, isRecovered || e.Kind.IsRecovery() }
	visit(head.Entry())
	err = c.readLogBefore(ctx, ref.Seq+1, head.Entry(), visit)
	return found, isRecovered, err
}

// HasLogPath reports whether the ledger has ref, and its log leads there from earlier.
// Confirmation by the peers is not enough for that: only the hash chain proves that both are
// of one history.
func (c *Client) HasLogPath(ctx context.Context, earlier *wire.Head, ref wire.HeadRef) (bool, error) {
	if err := c.ConfirmHead(ctx, ref); isHeadAbsent(err) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	found, isRecovered := false, false
	err := c.readLogBefore(ctx, earlier.Seq+1, wire.Entry{Seq: ref.Seq + 1, Prev: ref.Digest}, func(e wire.Entry) {
		found, isRecovered = e.Prev == earlier.Digest(), isRecovered || e.Kind.IsRecovery()
	})
	if err == nil && found && isRecovered {
		err = wire.Errorf(wire.Stale, "the collection has been repaired since head %d", earlier.Seq)
	}
	return found, err
}

// IsCommitted reports whether ref is in the log that leads to head.
func (c *Client) IsCommitted(ctx context.Context, head *wire.Head, ref wire.HeadRef) (bool, error) {
	found, _, err := c.findInLog(ctx, head, ref)
	return found, err
}

// ReadLog visits the entries from head back to first, or to where the log starts.
func (c *Client) ReadLog(ctx context.Context, head *wire.Head, first uint64, visit func(wire.Entry)) error {
	return c.readLogBefore(ctx, first, wire.Entry{Seq: head.Seq + 1, Prev: head.Digest()}, visit)
}

// readLogBefore visits the entries before verified, back to sequence number first. Each is
// verified by the digest in its successor. Only a recovery or a repair may follow a gap in the
// numbers.
func (c *Client) readLogBefore(ctx context.Context, first uint64, verified wire.Entry, visit func(wire.Entry)) error {
	newChainError := func() error {
		return errkind.Unverified("entry %d of the ledger's log was altered or withheld", verified.Seq-1)
	}
	for end := verified.Seq; end > first && verified.Prev != (wire.Digest{}); {
		count := min(end-first, wire.MaxList)
		entries, err := c.evaluateJSON[[]wire.Entry](ctx, c.newPlainCall(wire.FnLog, end-count, count))
		if err != nil {
			return err
		}
		for _, e := range slices.Backward(entries) {
			if e.Digest() != verified.Prev || e.Seq < end-count {
				return newChainError()
			}
			verified = e
			visit(e)
		}
		if end -= count; verified.Seq > end && !verified.Kind.IsRecovery() {
			return newChainError()
		}
	}
	return nil
}
