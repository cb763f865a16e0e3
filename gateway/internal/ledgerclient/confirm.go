package ledgerclient

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// An unconfirmedError says that fewer organisations than the quorum confirm a transaction.
type unconfirmedError struct {
	confirmations int     // the number of organisations
	causes        []error // of the other peers
}

func (e *unconfirmedError) Error() string {
	text := "no peer confirms it"
	if e.confirmations > 0 {
		text = "only one organisation confirms it"
	}
	for _, cause := range e.causes {
		text += "; " + cause.Error()
	}
	return text
}

// isHeadAbsent reports whether err, from ConfirmHead, says that the peers respond and the
// ledger lacks the head.
func isHeadAbsent(err error) bool {
	e, ok := errors.AsType[*unconfirmedError](err)
	return errors.Is(err, ledger.ErrConflict) || ok && e.confirmations == 0 && !slices.ContainsFunc(e.causes, func(err error) bool { return !isBehind(err) })
}

// readBack evaluates call on every peer until a quorum of organisations confirms a
// transaction. checkReply returns nil for a reply that confirms it, ledger.ErrConflict for one
// that rules it out, and errBehind for one that may still confirm it later. readBack waits for
// peers that are behind if waitForLag is set, or once any peer confirms.
func (c *Client) readBack(ctx context.Context, call ledger.Call, waitForLag bool, checkReply func(peerReply) error) error {
	deadline := time.Now().Add(c.info.MaxLag)
	for backoff := 2 * time.Millisecond; ; backoff = min(2*backoff, 200*time.Millisecond) {
		confirming, causes := c.pollPeers(ctx, call, checkReply)
		conflict := slices.IndexFunc(causes, func(err error) bool { return errors.Is(err, ledger.ErrConflict) })
		switch {
		case c.countOrganisations(confirming) >= c.getQuorum():
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case conflict >= 0 && len(confirming) > 0:
			return errkind.Unverified("two peers disagree in the log: %s confirms the update, and %v", c.PeerName(confirming[0]), causes[conflict])
		case conflict >= 0:
			return ledger.ErrConflict
		case !waitForLag && len(confirming) == 0, !slices.ContainsFunc(causes, isBehind), !time.Now().Before(deadline):
			return &unconfirmedError{c.countOrganisations(confirming), causes}
		}
		if err := fsutil.Sleep(ctx, backoff); err != nil {
			return err
		}
	}
}

// pollPeers is one attempt of readBack. It returns the peers that confirm, and the others' errors.
func (c *Client) pollPeers(ctx context.Context, call ledger.Call, checkReply func(peerReply) error) (confirming []int, causes []error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if c.info.MaxLag > 0 {
		defer time.AfterFunc(max(c.info.MaxLag, quorumTimeout), cancel).Stop()
	}
	pending := c.sendToAll(ctx, call)
	defer pending.cancel()
	var answered []int
	for wait := transportTimeoutOnly; c.countOrganisations(confirming) < c.getQuorum(); {
		r, ok := pending.nextReply(wait)
		if !ok {
			return confirming, append(causes, pending.listTimeouts()...)
		}
		if err := checkReply(r); err == nil {
			confirming = append(confirming, r.peer)
		} else if !errors.Is(err, errkind.ErrDuplicatePeer) {
			causes = append(causes, err)
		}
		// A peer that hangs must not use up the time in which the others catch up.
		if !IsPeerFailure(r.err) {
			if answered = append(answered, r.peer); c.countOrganisations(answered) >= c.getQuorum() {
				wait = pending.extendBy(quorumTimeout)
			}
		}
	}
	return confirming, causes
}

var errBehind = wire.Errorf(wire.Behind, "a peer does not have the transaction yet")

// confirmTransaction evaluates call until isConfirmed accepts the JSON reply, or the error, of
// a quorum of organisations. Otherwise the transaction's outcome is unknown.
func (c *Client) confirmTransaction[T any](ctx context.Context, call ledger.Call, isConfirmed func(T, error) bool) error {
	err := c.readBack(ctx, call, true, func(r peerReply) error {
		var reply T
		if err := r.decodeJSON(&reply); !isConfirmed(reply, err) {
			return cmp.Or(err, errBehind)
		}
		return nil
	})
	if err != nil {
		return newUnknownOutcomeError(err)
	}
	return nil
}

// decodeJSON reads a reply as JSON.
func (r peerReply) decodeJSON(v any) error {
	if r.err != nil {
		return r.err
	}
	return json.Unmarshal(r.data, v)
}

// ConfirmHead returns nil once a quorum of organisations has ref in its log. It returns
// ledger.ErrConflict if another head has that sequence number.
func (c *Client) ConfirmHead(ctx context.Context, ref wire.HeadRef) error {
	err := c.readBackHead(ctx, ref, true)
	unconfirmed, ok := errors.AsType[*unconfirmedError](err)
	if !ok {
		return err
	}
	kind := ledger.ErrUnavailable
	if errors.Is(errors.Join(unconfirmed.causes...), ledger.ErrMisconfigured) {
		kind = ledger.ErrMisconfigured
	}
	return fmt.Errorf("%w: update %d cannot be confirmed: %w", kind, ref.Seq, err)
}

func (c *Client) readBackHead(ctx context.Context, ref wire.HeadRef, waitForLag bool) error {
	return c.readBack(ctx, c.newPlainCall(wire.FnLog, ref.Seq, 1), waitForLag, func(r peerReply) error {
		var entries []wire.Entry
		if err := r.decodeJSON(&entries); err != nil {
			return err
		}
		if len(entries) != 1 || entries[0].Digest() != ref.Digest {
			return errkind.Errorf(ledger.ErrConflict, "%s has another head at sequence %d", c.PeerName(r.peer), ref.Seq)
		}
		return nil
	})
}

// Commit submits call, which makes head the ledger's head, and returns nil only if head is
// then read back. The transaction's status is not trusted, so even after an error head may be
// committed, or commit later.
func (c *Client) Commit(ctx context.Context, call ledger.Call, head *wire.Head) error {
	if err := c.requireQuorum(ctx); err != nil {
		return err
	}
	_, status := c.submitWhenCaughtUp(ctx, call)
	if status == nil {
		ctx = context.WithoutCancel(ctx) // it is committed, even if the caller has cancelled
	}
	err := c.readBackHead(ctx, head.Ref(), status == nil)
	unconfirmed, _ := errors.AsType[*unconfirmedError](err)
	switch {
	case err == nil || errkind.IsVerification(err):
		return err
	case errors.Is(err, ledger.ErrConflict) && (status == nil || errors.Is(status, ledger.ErrUnknownOutcome)):
		return err
	case status != nil && (unconfirmed == nil || unconfirmed.confirmations == 0):
		return status
	}
	return newUnknownOutcomeError(err)
}

func newUnknownOutcomeError(cause error) error {
	return fmt.Errorf("%w: it was submitted, but %v", ledger.ErrUnknownOutcome, cause) //nolint:errorlint // no other kind may match
}
