package ledgerclient

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// probeInterval is the delay before each ping of a peer whose calls fail.
const probeInterval = time.Second

var pingCall = ledger.Call{Function: wire.FnPing}

// peerHealth is the state of a peer, as its last calls show it.
type peerHealth struct {
	lastResponse  time.Time
	overdueSince  time.Time // when its unanswered call was sent; zero unless it is overdue
	failure       error     // of its last call, if the peer was at fault
	isProbing     bool      // a goroutine is pinging it
	reportedCause string    // the misconfiguration that was last reported
}

func (s peerHealth) isHealthy() bool { return s.failure == nil && s.overdueSince.IsZero() }

// healthTracker holds each peer's health, and the probes that detect a peer's recovery.
type healthTracker struct {
	mu           sync.Mutex
	byPeer       []peerHealth
	probes       sync.WaitGroup
	probeContext context.Context //nolint:containedctx // it ends the probes, which outlive their callers
	cancelProbes context.CancelFunc
}

func (c *Client) getHealth(peer int) peerHealth {
	c.health.mu.Lock()
	defer c.health.mu.Unlock()
	return c.health.byPeer[peer]
}

// IsPeerFailure reports whether err is an unavailable or misconfigured peer's, so that another
// peer may answer the call.
func IsPeerFailure(err error) bool {
	return errors.Is(err, ledger.ErrUnavailable) || errors.Is(err, ledger.ErrMisconfigured)
}

// evaluateOnPeer runs call on peer, and updates the peer's health.
func (c *Client) evaluateOnPeer(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	reply, err := c.ledger.Evaluate(ctx, peer, call)
	if mayBeVersionError(err) {
		err = cmp.Or(c.checkPeerVersion(ctx, peer), err)
	}
	if len(c.allPeers) == 1 || err != nil && ctx.Err() != nil {
		return reply, err
	}
	c.health.mu.Lock()
	defer c.health.mu.Unlock()
	s := &c.health.byPeer[peer]
	if !errors.Is(err, ledger.ErrUnavailable) {
		s.lastResponse, s.overdueSince = time.Now(), time.Time{}
	}
	if s.failure = nil; IsPeerFailure(err) {
		s.failure = err
		c.startProbe(peer)
	}
	return reply, err
}

// markOverdue records that peer is late with a call that was sent at sentAt, and starts
// probing it.
func (c *Client) markOverdue(peer int, sentAt time.Time) {
	c.health.mu.Lock()
	defer c.health.mu.Unlock()
	if s := &c.health.byPeer[peer]; s.overdueSince.IsZero() {
		if s.overdueSince = sentAt; s.lastResponse.After(sentAt) {
			s.overdueSince = s.lastResponse
		}
		c.startProbe(peer)
	}
}

// measureSilence returns how long peer has not responded to any call, given one that was sent
// at sentAt.
func (c *Client) measureSilence(peer int, sentAt time.Time) time.Duration {
	s := c.getHealth(peer)
	if !s.overdueSince.IsZero() {
		return time.Since(s.overdueSince)
	}
	return min(time.Since(sentAt), time.Since(s.lastResponse))
}

// startProbe pings peer until it is healthy. The caller holds c.health.mu.
func (c *Client) startProbe(peer int) {
	s, ctx := &c.health.byPeer[peer], c.health.probeContext
	if s.isProbing || ctx.Err() != nil {
		return
	}
	s.isProbing = true
	next := func() (failing, needed bool) {
		c.health.mu.Lock()
		defer c.health.mu.Unlock()
		s.isProbing = !s.isHealthy() && ctx.Err() == nil
		return s.failure != nil, s.isProbing
	}
	c.health.probes.Go(func() {
		for failing, needed := next(); needed; failing, needed = next() {
			if !failing || fsutil.Sleep(ctx, probeInterval) == nil {
				_, _ = c.evaluateOnPeer(ctx, peer, pingCall) // updates the health
			}
		}
	})
}

func (c *Client) stopProbes() {
	c.health.mu.Lock()
	c.health.cancelProbes()
	c.health.mu.Unlock()
	c.health.probes.Wait()
}

func (c *Client) hasAnyResponse() bool {
	return slices.ContainsFunc(c.allPeers, func(peer int) bool { return !c.getHealth(peer).lastResponse.IsZero() })
}

// filterHealthy returns the candidates that have neither failed nor become overdue.
func (c *Client) filterHealthy(candidates []int) []int {
	return slices.DeleteFunc(slices.Clone(candidates), func(peer int) bool { return !c.getHealth(peer).isHealthy() })
}

// sortByHealth returns candidates in order of preference: the healthy ones, those that fail at
// once, and last the overdue ones, which may block a caller.
func (c *Client) sortByHealth(candidates []int) []int {
	var healthy, failing, late []int
	for _, peer := range candidates {
		switch s := c.getHealth(peer); {
		case s.isHealthy():
			healthy = append(healthy, peer)
		case s.overdueSince.IsZero():
			failing = append(failing, peer)
		default:
			late = append(late, peer)
		}
	}
	return slices.Concat(healthy, failing, late)
}

// getQuorum returns how many organisations must confirm a head: two, if the profile has as
// many. A profile entry counts unless it is proven to be another entry's peer, which no peer
// can fake.
func (c *Client) getQuorum() int {
	distinct := slices.DeleteFunc(slices.Clone(c.allPeers), func(peer int) bool { return errors.Is(c.getHealth(peer).failure, errkind.ErrDuplicatePeer) })
	return max(1, min(2, c.countOrganisations(distinct)))
}

// reportMisconfigured sends one notice for each peer that is skipped as misconfigured.
func (c *Client) reportMisconfigured() {
	for _, peer := range c.allPeers {
		c.health.mu.Lock()
		s, cause := &c.health.byPeer[peer], ""
		if errors.Is(s.failure, ledger.ErrMisconfigured) && s.reportedCause != DescribeCause(s.failure) {
			cause = DescribeCause(s.failure)
			s.reportedCause = cause
		}
		c.health.mu.Unlock()
		if cause != "" {
			c.report.Notice("peer %s is skipped: %s", c.PeerName(peer), cause)
		}
	}
}
