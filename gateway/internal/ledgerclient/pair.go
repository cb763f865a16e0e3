package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// HasTwoOrganisations reports whether the peers are of at least two organisations.
func (c *Client) HasTwoOrganisations() bool { return c.countOrganisations(c.allPeers) >= 2 }

// choosePair returns the first two peers in queue that are of different organisations, and not
// excluded.
func (c *Client) choosePair(queue []int, excluded map[int]bool) (peers [2]int, ok bool) {
	if len(c.allPeers) == 1 {
		return peers, !excluded[0]
	}
	queue = slices.DeleteFunc(queue, func(peer int) bool { return excluded[peer] })
	for _, second := range queue {
		if c.countOrganisations([]int{queue[0], second}) == 2 {
			return [2]int{queue[0], second}, true
		}
	}
	return peers, false
}

// pingAll finds out which peers respond, if there is a choice of pairs and no call has shown
// it yet. That adds no round trip, since a peer must identify itself before its first private
// read.
func (c *Client) pingAll(ctx context.Context) {
	if len(c.allPeers) < 3 || c.info.MaxLag == 0 || c.hasAnyResponse() {
		return
	}
	pending := c.sendToAll(ctx, pingCall)
	defer pending.cancel()
	var answered []int
	for wait := (timeoutPolicy{peerTimeout, peerTimeout}); ; {
		r, ok := pending.nextReply(wait)
		if !ok {
			return
		}
		if r.err == nil {
			if answered = append(answered, r.peer); c.countOrganisations(answered) >= 2 {
				wait = pending.doubleElapsed()
			}
		}
	}
}

// EvaluatePair runs two calls at once, on peers of two organisations. If either fails or
// hangs, it may retry, and newCalls must then return calls that are independent of the earlier
// ones: no organisation may see both calls of one pair.
func (c *Client) EvaluatePair(ctx context.Context, newCalls func() [2]ledger.Call) (data [2][]byte, peers [2]int, err error) {
	c.firstPing.Do(func() { c.pingAll(ctx) })
	down, changes := map[int]bool{}, 0
	var outages []error
	err = c.retryWhileBehind(ctx, false, func() (lagging []error) {
		for excluded := maps.Clone(down); ; {
			var ok bool
			if peers, ok = c.choosePair(c.sortByHealth(c.allPeers), excluded); !ok && len(lagging) > 0 {
				return lagging
			} else if !ok {
				return []error{newNoPairError(joinPeerFailures(outages))}
			}
			replies, ok := c.evaluateBoth(ctx, peers, newCalls(), func() bool {
				other, ok := c.choosePair(c.filterHealthy(c.allPeers), excluded)
				return ok && other != peers && changes < len(c.allPeers)
			})
			if !ok {
				changes++
			} else if replies[0].err == nil && replies[1].err == nil {
				data = [2][]byte{replies[0].data, replies[1].data}
				return nil
			}
			for _, r := range replies {
				switch {
				case r.err == nil:
				case IsPeerFailure(r.err):
					excluded[r.peer], down[r.peer], outages = true, true, append(outages, r.err)
				case isBehind(r.err):
					excluded[r.peer], lagging = true, append(lagging, r.err)
				default:
					return []error{errkind.Classify(r.err, c.PeerName(r.peer))}
				}
			}
		}
	})
	return data, peers, err
}

func newNoPairError(cause error) error {
	if errors.Is(cause, ledger.ErrMisconfigured) {
		return fmt.Errorf("a private search needs two organisations: %w", cause)
	}
	return fmt.Errorf("a private search needs two organisations, and one cannot be reached: %w", cause)
}

// evaluateBoth returns each peer's reply to its call. It returns false, with the replies so
// far, if a peer is slow and hasBetterPair reports true.
func (c *Client) evaluateBoth(ctx context.Context, peers [2]int, calls [2]ledger.Call, hasBetterPair func() bool) (replies [2]peerReply, ok bool) {
	if peers[0] == peers[1] { // the embedded ledger
		var second sync.WaitGroup
		second.Go(func() { replies[1].data, replies[1].err = c.evaluateOnPeer(ctx, peers[1], calls[1]) })
		replies[0].data, replies[0].err = c.evaluateOnPeer(ctx, peers[0], calls[0])
		second.Wait()
		return replies, true
	}
	for i, peer := range peers {
		if c.measureSilence(peer, time.Now()) >= peerTimeout {
			replies[i] = peerReply{peer: peer, err: c.newTimeoutError(peer)}
			return replies, true
		}
	}
	pending := c.newPendingCalls(ctx)
	defer pending.cancel()
	pending.send(peers[0], calls[0])
	pending.send(peers[1], calls[1])
	wait := timeoutPolicy{peerTimeout, noTimeout}
	if len(c.allPeers) > 2 {
		wait.silence = hedgeDelay
	}
	for len(pending.sentAt) > 0 {
		switch r, ok := pending.nextReply(wait); {
		case ok:
			replies[slices.Index(peers[:], r.peer)] = r
		case hasBetterPair():
			return replies, false
		case wait.silence < peerTimeout:
			wait.silence += hedgeDelay
		default:
			for peer := range pending.sentAt {
				replies[slices.Index(peers[:], peer)] = peerReply{peer: peer, err: c.newTimeoutError(peer)}
			}
			return replies, true
		}
	}
	return replies, true
}
