package fabric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const (
	endorseHedgeDelay  = 500 * time.Millisecond // less while a peer hangs, and a second more for each megabyte
	suspectPeerTimeout = 4 * time.Second        // for the peers that were not answering, once the others have failed
)

// An endorsement is the outcome of one proposal.
type endorsement struct {
	tx  *client.Transaction
	via *peer
	err error
}

// endorse has a call endorsed. It waits while the endorsers disagree, since one may be behind.
func (n *network) endorse(ctx context.Context, call ledger.Call) endorsement {
	deadline := time.Now().Add(n.profile.Timeouts.Lag)
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		e := n.firstEndorsement(ctx, call)
		if !errors.Is(e.err, errMismatch) || !time.Now().Before(deadline) || fsutil.Sleep(ctx, pause) != nil {
			return e
		}
	}
}

// firstEndorsement proposes a call through one peer after another, until one has the
// endorsements. It does not wait long for any. A peer draws the other endorsers at
// random from those that satisfy the policy, so if it has drawn one that hangs, a new
// proposal may miss it. Only the one that is submitted has any effect.
func (n *network) firstEndorsement(ctx context.Context, call ledger.Call) endorsement {
	limited, cancel := context.WithTimeout(ctx, n.profile.Timeouts.Endorse)
	defer cancel()
	outcomes, over := make(chan endorsement), make(chan struct{})
	defer close(over)
	failed, pending, wait := map[*peer]error{}, 0, n.getRetryDelay(call)
	for turn := 0; ; turn++ {
		var again <-chan time.Time
		if via, isSuspect := n.choosePeer(failed, turn); via != nil && limited.Err() == nil {
			if isSuspect && len(failed) > 0 && pending == 0 {
				defer time.AfterFunc(suspectPeerTimeout, cancel).Stop()
			}
			pending, again, wait = pending+1, time.After(wait), n.increaseRetryDelay(wait)
			go func() {
				select {
				case outcomes <- n.endorseVia(ctx, limited, via, call):
				case <-over:
				}
			}()
		} else if pending == 0 {
			return endorsement{err: cmp.Or(n.joinEndorsementFailures(failed), ctx.Err(), fmt.Errorf("%w: no time is allowed for endorsing", ledger.ErrUnavailable))}
		}
		select {
		case <-again:
		case e := <-outcomes:
			if !errors.Is(e.err, ledger.ErrUnavailable) && !errors.Is(e.err, ledger.ErrMisconfigured) {
				return e
			}
			pending, failed[e.via], turn = pending-1, e.err, -1
		}
	}
}

func (n *network) endorseVia(ctx, limited context.Context, via *peer, call ledger.Call) endorsement {
	proposal, err := via.propose(call, n.profile.Endorsers...)
	if err != nil {
		return endorsement{err: err}
	}
	started := time.Now()
	tx, err := proposal.EndorseWithContext(limited)
	if err == nil {
		n.endorsedIn.Store(call.Function, time.Since(started))
		via.recordOutcome(nil)
		return endorsement{tx: tx, via: via}
	}
	if err = n.translateError(ctx, via, err); wire.CodeOf(err) == wire.Behind {
		via.isSuspect.Store(true) // so that the next try is through another
	}
	return endorsement{via: via, err: &ledger.Error{Stage: "endorse", TxID: proposal.TransactionID(), Peer: via.name(), Err: err}}
}

// getRetryDelay is how long a call's endorsement may take before it is proposed again.
func (n *network) getRetryDelay(call ledger.Call) time.Duration {
	wait := endorseHedgeDelay
	if slices.ContainsFunc(n.peers, (*peer).isHanging) {
		wait /= 5
	}
	for _, arg := range call.Args {
		wait += time.Duration(len(arg)) * time.Microsecond
	}
	for _, value := range call.Transient {
		wait += time.Duration(len(value)) * time.Microsecond
	}
	if last, ok := n.endorsedIn.Load(call.Function); ok {
		wait = max(wait, 2*last.(time.Duration))
	}
	return wait
}

// increaseRetryDelay returns the wait after the next proposal. Unless a peer hangs, the network
// may only be overloaded, and each copy makes that worse.
func (n *network) increaseRetryDelay(wait time.Duration) time.Duration {
	if slices.ContainsFunc(n.peers, (*peer).isHanging) {
		return wait + wait/4
	}
	return 2 * wait
}

// choosePeer returns the peer whose turn it is, of those that have not failed, or nil.
// A suspect peer is chosen only if all are suspect.
func (n *network) choosePeer(failed map[*peer]error, turn int) (via *peer, isSuspect bool) {
	candidates := slices.DeleteFunc(slices.Clone(n.peers), func(p *peer) bool { return failed[p] != nil })
	if healthy := slices.DeleteFunc(slices.Clone(candidates), func(p *peer) bool { return p.isSuspect.Load() }); len(healthy) > 0 {
		return healthy[turn%len(healthy)], false
	} else if len(candidates) > 0 {
		return candidates[turn%len(candidates)], true
	}
	return nil, false
}

// joinEndorsementFailures returns the error for the failures of the peers, if there are any.
func (n *network) joinEndorsementFailures(failed map[*peer]error) error {
	var failures []error
	var unmet *ledger.Error
	outage := false
	for _, p := range n.peers {
		failures = append(failures, failed[p])
		call, _ := errors.AsType[*ledger.Error](failed[p])
		if cause, ok := errors.AsType[noEndorsers](failed[p]); ok && unmet == nil {
			unmet = &ledger.Error{Stage: call.Stage, TxID: call.TxID, Peer: call.Peer, Err: newMisconfiguredError("%s", string(cause))}
		} else if !ok && !errors.Is(failed[p], ledger.ErrMisconfigured) {
			outage = true
		}
	}
	// A peer cannot tell an organisation that is down from one that is not there. It
	// is taken for an outage only if one of the profile's peers fails too.
	if unmet != nil && !outage {
		return unmet
	}
	return errors.Join(failures...)
}
