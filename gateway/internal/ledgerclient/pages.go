package ledgerclient

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// WaitForPeer waits until peer has reached the head seq. A misconfigured peer is reported, and
// then counts as unavailable.
func (c *Client) WaitForPeer(ctx context.Context, peer int, seq uint64) error {
	_, _, err := c.Evaluate(ctx, c.newPlainCall(wire.FnLog, seq, 1), []int{peer})
	if errors.Is(err, ledger.ErrMisconfigured) {
		c.reportMisconfigured()
		return errkind.Mark(ledger.ErrUnavailable, err)
	}
	return err
}

// FetchPeerPages returns count pages of the segment salt from page first on, as peer has them.
// They are not verified.
func (c *Client) FetchPeerPages(ctx context.Context, peer int, salt wire.Salt, first, count int) ([][]byte, error) {
	reply, _, err := c.Evaluate(ctx, c.newPlainCall(wire.FnPages, salt, first, count), []int{peer})
	if err != nil {
		return nil, err
	}
	pages, err := wire.ParsePages(reply)
	if err != nil {
		return nil, errkind.BadReply(err, c.PeerName(peer))
	}
	return pages, nil
}

// FetchPages is FetchPeerPages on the first peer that has reached the head seq and responds.
func (c *Client) FetchPages(ctx context.Context, seq uint64, salt wire.Salt, first, count int) (pages [][]byte, peer int, err error) {
	for candidates := slices.Clone(c.allPeers); len(candidates) > 0; candidates = slices.DeleteFunc(candidates, func(i int) bool { return i == peer }) {
		if _, peer, err = c.Evaluate(ctx, c.newPlainCall(wire.FnLog, seq, 1), candidates); err != nil {
			break
		}
		if pages, err = c.FetchPeerPages(ctx, peer, salt, first, count); !IsPeerFailure(err) {
			break
		}
	}
	return pages, peer, err
}

// maxExtraSweeps is how many transactions Sweep may spend on the pages of abandoned updates,
// about half a gigabyte. The peers could report forever that more remain.
const maxExtraSweeps = 64

// Sweep deletes the pages of the replaced segments, and those that abandoned
// updates left.
func (c *Client) Sweep(ctx context.Context, replaced []wire.Segment) error {
	rounds := maxExtraSweeps
	for _, s := range replaced {
		rounds += s.Pages()/wire.MaxPages + 1
	}
	for range rounds {
		reply, err := c.submitRetrying(ctx, c.newPlainCall(wire.FnSweep))
		if err != nil {
			return err
		}
		var swept wire.Swept
		if err := json.Unmarshal(reply, &swept); err != nil || swept.Pages == 0 {
			return err
		}
	}
	c.report.Notice("the ledger still reports unused pages after %d rounds of deleting them; the next compaction goes on", rounds)
	return nil
}
