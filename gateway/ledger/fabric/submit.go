package fabric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-protos-go-apiv2/gateway"
	"github.com/hyperledger/fabric-protos-go-apiv2/msp"
	peerpb "github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/protobuf/proto"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const (
	resendAfter       = 10 * time.Second       // without a status, though an orderer took the transaction
	retryAfter        = time.Second            // when none did
	maxRetries        = 5                      // of those, in a row
	submitHedgeDelay  = 2 * time.Second        // through another peer, and two more for each megabyte
	statusGracePeriod = 250 * time.Millisecond // for the other peers, once one has committed
)

func (n *network) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	e := n.endorse(ctx, call)
	if e.err != nil {
		return nil, e.err
	}
	if stage, err := n.order(ctx, e.tx, e.via); err != nil {
		return nil, &ledger.Error{Stage: stage, TxID: e.tx.TransactionID(), Peer: e.via.name(), Err: err}
	}
	return e.tx.Result(), nil
}

// order sends the transaction until some peer knows its fate. Sending it again
// is safe: Fabric applies a transaction id once.
func (n *network) order(ctx context.Context, tx *client.Transaction, via *peer) (stage string, err error) {
	data, err := tx.Bytes()
	if err != nil {
		return "order", err
	}
	ctx, cancel := context.WithTimeout(ctx, n.profile.Timeouts.Commit)
	defer cancel()
	var last error
	for try, refused := 0, 0; ctx.Err() == nil && refused < maxRetries; try++ {
		wait := resendAfter
		if last = n.send(ctx, data, via); last == nil {
			stage, refused = "commit", 0
		} else if try == 0 && isOrdererRefusal(last) {
			return "order", last
		} else {
			stage, wait, refused = "order", retryAfter, refused+1
		}
		via = n.getNextPeer(via)
		switch code, err := n.queryCommitStatus(ctx, tx.TransactionID(), wait); {
		case err != nil:
			last = cmp.Or(last, err)
		case code == peerpb.TxValidationCode_VALID:
			return "", nil
		case code == peerpb.TxValidationCode_MVCC_READ_CONFLICT, code == peerpb.TxValidationCode_PHANTOM_READ_CONFLICT:
			return "commit", ledger.ErrConflict
		case code == peerpb.TxValidationCode_DUPLICATE_TXID:
			last = errors.New("the peers report only its second copy")
		case code == peerpb.TxValidationCode_ENDORSEMENT_POLICY_FAILURE:
			return "commit", n.profile.policyFailure()
		default:
			return "commit", fmt.Errorf("the peers marked the transaction invalid: %v", code)
		}
	}
	return stage, fmt.Errorf("%w: %v", ledger.ErrUnknownOutcome, cmp.Or(last, ctx.Err())) //nolint:errorlint // no other kind may match
}

// getNextPeer returns the next peer that is not suspect or, if all others are, the next.
func (n *network) getNextPeer(p *peer) *peer {
	at := slices.Index(n.peers, p) + 1
	others := slices.Concat(n.peers[at:], n.peers[:at-1])
	if i := slices.IndexFunc(others, func(p *peer) bool { return !p.isSuspect.Load() }); i >= 0 {
		return others[i]
	}
	return n.peers[at%len(n.peers)]
}

// send hands an encoded transaction to the orderers through a peer, and through
// another too if that one is slow. It is refused only if every copy is.
func (n *network) send(ctx context.Context, data []byte, via *peer) error {
	limited, cancel := context.WithTimeout(ctx, n.profile.Timeouts.Submit)
	defer cancel()
	outcomes := make(chan error, 2)
	through := func(p *peer) {
		tx, err := p.gateway.NewTransaction(data)
		if err == nil {
			if _, err = tx.SubmitWithContext(limited); err != nil {
				err = n.translateError(ctx, p, err)
			}
		}
		outcomes <- err
	}
	go through(via)
	if len(n.peers) == 1 {
		return <-outcomes
	}
	select {
	case err := <-outcomes:
		return err
	case <-time.After(submitHedgeDelay + time.Duration(2*len(data))*time.Microsecond):
	}
	go through(n.getNextPeer(via))
	first := <-outcomes
	if first == nil {
		return nil
	}
	if second := <-outcomes; second == nil || isOrdererRefusal(first) {
		return second
	}
	return first
}

// queryCommitStatus asks every peer for the transaction's fate. Once one knows it, the
// others that answer get a moment, so that the next call finds them level.
func (n *network) queryCommitStatus(ctx context.Context, txID string, wait time.Duration) (code peerpb.TxValidationCode, err error) {
	request, err := n.statusRequest(txID)
	if err != nil {
		return code, err
	}
	limited, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	type reply struct {
		peer   *peer
		status *client.Status
		err    error
	}
	replies := make(chan reply, len(n.peers))
	for _, p := range n.peers {
		go func() {
			r := reply{peer: p}
			commit, err := p.gateway.NewCommit(request)
			if r.err = err; err == nil {
				r.status, r.err = commit.StatusWithContext(limited)
			}
			replies <- r
		}()
	}
	var known *client.Status
	waiting := slices.Clone(n.peers)
	for len(waiting) > 0 && (known == nil || slices.ContainsFunc(waiting, func(p *peer) bool { return !p.isSuspect.Load() })) {
		r := <-replies
		waiting = slices.DeleteFunc(waiting, func(p *peer) bool { return p == r.peer })
		switch {
		case r.err != nil:
			err = n.translateError(ctx, r.peer, r.err)
		case known == nil:
			known = r.status
			defer time.AfterFunc(statusGracePeriod, cancel).Stop()
		case known.Code != r.status.Code:
			return code, fmt.Errorf("one peer reports %v, and another %v", known.Code, r.status.Code)
		}
	}
	if known != nil {
		return known.Code, nil
	}
	<-limited.Done() // every peer failed at once; give them time
	return code, cmp.Or(ctx.Err(), err)
}

// statusRequest encodes the question, which is needed even when no orderer has
// confirmed that it took the transaction.
func (n *network) statusRequest(txID string) ([]byte, error) {
	creator, err := proto.Marshal(&msp.SerializedIdentity{Mspid: n.signer.msp, IdBytes: n.signer.Credentials()})
	if err != nil {
		return nil, err
	}
	request, err := proto.Marshal(&gateway.CommitStatusRequest{TransactionId: txID, ChannelId: n.profile.Channel, Identity: creator})
	if err != nil {
		return nil, err
	}
	return proto.Marshal(&gateway.SignedCommitStatusRequest{Request: request})
}
