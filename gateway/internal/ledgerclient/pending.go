package ledgerclient

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// The timeouts for a peer that does not respond. docs/fabric.md has the table.
const (
	afterQuorumTimeout = 100 * time.Millisecond // once two organisations have answered
	hedgeDelay         = 500 * time.Millisecond // before another peer is asked too
	quorumTimeout      = 2 * time.Second        // before one organisation's reply has to suffice
	peerTimeout        = 3 * time.Second        // before a call that needs this particular peer fails
	noTimeout          = time.Duration(math.MaxInt64)
)

// A timeoutPolicy defines a peer call's deadline. A slow peer is pinged, which distinguishes a
// busy one from one that hangs.
type timeoutPolicy struct {
	silence time.Duration // for a peer that answers nothing, counted over all calls
	total   time.Duration // for one that answers other calls
}

var transportTimeoutOnly = timeoutPolicy{noTimeout, noTimeout}

// A peerReply is one peer's answer to a call.
type peerReply struct {
	peer int
	data []byte
	err  error
}

// pendingCalls holds one caller's outstanding calls, at most one for each peer.
type pendingCalls struct {
	client  *Client
	started time.Time
	sentAt  map[int]time.Time // by peer, until it replies
	replies chan peerReply
	send    func(peer int, call ledger.Call)
	cancel  context.CancelFunc // cancels the outstanding calls
}

func (c *Client) newPendingCalls(ctx context.Context) *pendingCalls {
	pending := &pendingCalls{client: c, started: time.Now(), sentAt: map[int]time.Time{}, replies: make(chan peerReply, len(c.allPeers))}
	ctx, pending.cancel = context.WithCancel(ctx)
	pending.send = func(peer int, call ledger.Call) {
		pending.sentAt[peer] = time.Now()
		go func() {
			data, err := c.evaluateOnPeer(ctx, peer, call)
			pending.replies <- peerReply{peer, data, err}
		}()
	}
	return pending
}

// sendToAll evaluates a call on every peer at once.
func (c *Client) sendToAll(ctx context.Context, call ledger.Call) *pendingCalls {
	pending := c.newPendingCalls(ctx)
	for _, peer := range c.allPeers {
		pending.send(peer, call)
	}
	return pending
}

// extendBy returns a policy that allows d more from now, or less for a peer that was already
// silent before the calls started.
func (pending *pendingCalls) extendBy(d time.Duration) timeoutPolicy {
	d += time.Since(pending.started)
	return timeoutPolicy{d, d}
}

// doubleElapsed returns the policy for the remaining peers once a quorum has answered a
// process's first call. It is short, since a command that makes few calls cannot amortise the
// wait.
func (pending *pendingCalls) doubleElapsed() timeoutPolicy {
	return pending.extendBy(min(max(time.Since(pending.started), afterQuorumTimeout/10), afterQuorumTimeout))
}

// nextReply returns the next reply, or false once every outstanding call is overdue under p.
func (pending *pendingCalls) nextReply(p timeoutPolicy) (r peerReply, ok bool) {
	for len(pending.sentAt) > 0 {
		var recheck <-chan time.Time
		if p != transportTimeoutOnly && len(pending.replies) == 0 {
			wait, isPending := pending.checkDeadlines(p)
			if !isPending {
				return r, false
			}
			recheck = time.After(wait)
		}
		select {
		case r = <-pending.replies:
			delete(pending.sentAt, r.peer)
			return r, true
		case <-recheck:
		}
	}
	return r, false
}

// checkDeadlines marks slow peers as overdue. It returns when to check again, and whether any
// call is still within its deadline.
func (pending *pendingCalls) checkDeadlines(p timeoutPolicy) (wait time.Duration, isPending bool) {
	pingAfter := min(p.silence, max(p.silence, hedgeDelay)/2)
	wait = noTimeout
	for peer, sentAt := range pending.sentAt {
		silence := pending.client.measureSilence(peer, sentAt)
		if silence >= pingAfter {
			pending.client.markOverdue(peer, sentAt)
		}
		if left := min(p.silence-silence, p.total-time.Since(sentAt)); left > 0 {
			isPending, wait = true, min(wait, left, hedgeDelay/2)
			if silence < pingAfter {
				wait = min(wait, pingAfter-silence)
			}
		}
	}
	return wait, isPending
}

// listTimeouts returns an error for each peer that has not replied.
func (pending *pendingCalls) listTimeouts() (failures []error) {
	for _, peer := range pending.client.allPeers {
		if _, out := pending.sentAt[peer]; out {
			failures = append(failures, pending.client.newTimeoutError(peer))
		}
	}
	return failures
}

func (c *Client) newTimeoutError(peer int) error {
	return fmt.Errorf("%w: %s does not answer", ledger.ErrUnavailable, c.PeerName(peer))
}
