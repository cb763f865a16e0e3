package ledgerclient

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A LedgerHead is the newest head that the peers return. Its signature is not yet verified.
type LedgerHead struct {
	*wire.Head
	Confirmed bool // a quorum of organisations returned it

	Peers   []int // that have reached the minimum sequence number, ascending
	Failure error // of the peers that did not respond, if any
}

// FetchHead returns the ledger's head, at minSeq or later, after checking that it descends
// from known, which may be nil.
func (c *Client) FetchHead(ctx context.Context, known *wire.Head, minSeq uint64) (shown LedgerHead, err error) {
	if known != nil {
		minSeq = max(minSeq, known.Seq)
	}
	err = c.retryWhileBehind(ctx, true, func() (failures []error) {
		shown, failures = c.queryHeads(ctx, minSeq, known != nil)
		return failures
	})
	if err != nil || known == nil || shown.Supersedes(known.Ref()) {
		return shown, err
	}
	found, _, err := c.findInLog(ctx, shown.Head, known.Ref())
	if err == nil && !found {
		err = errkind.OutOfStep("the ledger was rolled back and rewritten: its update %d is not the one that this home verified", known.Seq)
	}
	return shown, err
}

// queryHeads asks every peer for its head once. A peer that lacks the collection counts as
// behind only if exists is set.
func (c *Client) queryHeads(ctx context.Context, minSeq uint64, exists bool) (newest LedgerHead, failures []error) {
	first := !c.hasAnyResponse()
	pending := c.sendToAll(ctx, c.newPlainCall(wire.FnHead))
	defer pending.cancel()
	var answered, confirming []int
	for wait := transportTimeoutOnly; ; {
		r, ok := pending.nextReply(wait)
		if !ok {
			break
		}
		head, err := c.parseHead(r, minSeq)
		if err == nil || isBehind(err) {
			answered = append(answered, r.peer)
		}
		if err == nil {
			newest.Peers = append(newest.Peers, r.peer)
		}
		switch {
		case errkind.IsVerification(err):
			return newest, []error{err}
		case !exists && wire.CodeOf(err) == wire.Missing:
			failures = append(failures, errkind.Errorf(errkind.ErrNoCollection, "the ledger has no collection %s", c.name))
		case err != nil:
			failures = append(failures, err)
		case newest.Head == nil || newest.Seq < head.Seq:
			newest.Head, confirming = head, []int{r.peer}
		case newest.Seq == head.Seq && newest.Digest() != head.Digest():
			return newest, []error{errkind.Unverified("two peers show different heads for update %d: %s and %s", head.Seq, c.PeerName(confirming[0]), c.PeerName(r.peer))}
		case newest.Seq == head.Seq:
			confirming = append(confirming, r.peer)
		}
		switch enough := newest.Head != nil && c.countOrganisations(answered) >= c.getQuorum(); {
		case enough && first:
			wait = pending.doubleElapsed()
		case enough:
			wait = pending.extendBy(afterQuorumTimeout)
		case !errors.Is(err, ledger.ErrUnavailable):
			wait = pending.extendBy(quorumTimeout)
		}
	}
	if newest.Head == nil {
		return newest, append(failures, pending.listTimeouts()...)
	}
	if lacksQuorum := c.countOrganisations(answered) < c.getQuorum(); c.lacksQuorum.Swap(lacksQuorum) != lacksQuorum && lacksQuorum {
		c.report.Notice("only %s has answered, so it could be hiding the newest updates", c.info.Peers[confirming[0]].Organisation)
	}
	slices.Sort(newest.Peers)
	newest.Failure = joinPeerFailures(append(slices.DeleteFunc(failures, isBehind), pending.listTimeouts()...))
	newest.Confirmed = c.countOrganisations(confirming) >= c.getQuorum()
	return newest, nil
}

func (c *Client) parseHead(r peerReply, minSeq uint64) (*wire.Head, error) {
	if IsPeerFailure(r.err) {
		return nil, r.err
	} else if r.err != nil {
		return nil, errkind.Classify(r.err, c.PeerName(r.peer))
	}
	head, err := migrate.ParseHead(r.data) // the keyring rejects an older format when it verifies the head
	if err != nil {
		return nil, errkind.BadReply(err, c.PeerName(r.peer))
	}
	if head.Seq < minSeq {
		return nil, wire.Errorf(wire.Behind, "the ledger is at head %d, not yet at %d", head.Seq, minSeq)
	}
	return head, nil
}
