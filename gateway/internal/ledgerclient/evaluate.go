package ledgerclient

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// PeerName returns a peer's name.
func (c *Client) PeerName(peer int) string { return c.info.Peers[peer].Name }

// PeersOfOtherOrganisations returns the peers that are not of peer's organisation.
func (c *Client) PeersOfOtherOrganisations(peer int) []int {
	return slices.DeleteFunc(slices.Clone(c.allPeers), func(i int) bool {
		return c.info.Peers[i].Organisation == c.info.Peers[peer].Organisation
	})
}

// PeersOfSameOrganisation returns peer, and then the other peers of its organisation.
func (c *Client) PeersOfSameOrganisation(peer int) []int {
	return append([]int{peer}, slices.DeleteFunc(slices.Clone(c.allPeers), func(i int) bool {
		return i == peer || c.info.Peers[i].Organisation != c.info.Peers[peer].Organisation
	})...)
}

// Evaluate runs call on the first of candidates that can answer it. Unless candidates has
// every peer, one that is silent fails after peerTimeout.
func (c *Client) Evaluate(ctx context.Context, call ledger.Call, candidates []int) (reply []byte, peer int, err error) {
	if len(candidates) == len(c.allPeers) {
		return c.evaluateWithFailover(ctx, call, candidates, transportTimeoutOnly)
	}
	return c.evaluateWithFailover(ctx, call, candidates, timeoutPolicy{peerTimeout, noTimeout})
}

// EvaluateOptional is Evaluate with a shorter timeout, for a caller that can do without the
// reply.
func (c *Client) EvaluateOptional(ctx context.Context, call ledger.Call, candidates []int) (reply []byte, peer int, err error) {
	return c.evaluateWithFailover(ctx, call, candidates, timeoutPolicy{quorumTimeout, noTimeout})
}

func (c *Client) evaluateWithFailover(ctx context.Context, call ledger.Call, candidates []int, last timeoutPolicy) ([]byte, int, error) {
	r := peerReply{peer: candidates[0]}
	err := c.retryWhileBehind(ctx, len(candidates) == len(c.allPeers), func() (failures []error) {
		if len(c.allPeers) > 1 {
			r, failures = c.evaluateHedged(ctx, call, candidates, last)
		} else if r.data, r.err = c.evaluateOnPeer(ctx, r.peer, call); r.err != nil {
			failures = []error{r.err}
		}
		return failures
	})
	return r.data, r.peer, errkind.Classify(err, c.PeerName(r.peer))
}

// evaluateHedged sends call to each of candidates once, to the next as soon as the earlier
// ones have failed or are slow, and returns the first reply. After the last candidate, the
// policy last applies.
func (c *Client) evaluateHedged(ctx context.Context, call ledger.Call, candidates []int, last timeoutPolicy) (r peerReply, failures []error) {
	pending := c.newPendingCalls(ctx)
	defer pending.cancel()
	for queue := c.sortByHealth(candidates); ; {
		if len(queue) > 0 {
			if peer := queue[0]; c.measureSilence(peer, time.Now()) < last.silence {
				pending.send(peer, call)
			} else {
				failures = append(failures, c.newTimeoutError(peer))
			}
			queue = queue[1:]
		}
		wait := last
		if len(queue) > 0 {
			wait = timeoutPolicy{hedgeDelay, quorumTimeout}
		} else if slices.ContainsFunc(failures, isBehind) {
			wait.silence = min(wait.silence, quorumTimeout) // the peer that is behind may have caught up by then
		}
		got, ok := pending.nextReply(wait)
		switch {
		case !ok && len(queue) == 0:
			return r, append(failures, pending.listTimeouts()...)
		case !ok:
		case got.err == nil:
			return got, nil
		case isBehind(got.err), IsPeerFailure(got.err):
			r, failures = got, append(failures, got.err)
		default:
			return got, append(failures, got.err)
		}
	}
}

// evaluateJSON evaluates a call on any peer, and decodes its reply.
func (c *Client) evaluateJSON[T any](ctx context.Context, call ledger.Call) (v T, err error) {
	reply, peer, err := c.Evaluate(ctx, call, c.allPeers)
	if err != nil {
		return v, err
	}
	if err := json.Unmarshal(reply, &v); err != nil {
		return v, errkind.BadReply(err, c.PeerName(peer))
	}
	return v, nil
}
