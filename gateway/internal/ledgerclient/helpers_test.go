package ledgerclient

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// The tests of this package run on synctest's clock, so their times are exact.
const (
	roundTrip = time.Millisecond
	timeout   = 30 * time.Second
)

var (
	head        = &wire.Head{Seq: 1}
	searchCall  = ledger.Call{Function: wire.FnSearch}
	errDown     = fmt.Errorf("%w: connection refused", ledger.ErrUnavailable)
	errWrongTLS = fmt.Errorf("%w: another root", ledger.ErrMisconfigured)
)

// A fakePeer answers every call as a ledger at head would.
type fakePeer struct {
	organisation string
	resumed      chan struct{}            // while it hangs
	failure      error                    // of every call
	delays       map[string]time.Duration // by function, beyond a round trip
	behindUntil  time.Time
	received     []ledger.Call
}

// A fakeNetwork is a ledger, with a client.
type fakeNetwork struct {
	*testing.T
	client *Client

	mu        sync.Mutex
	peers     []*fakePeer
	submitted int
	notices   []string
}

// runOnPeers runs a test on one peer for each letter, which names its organisation.
func runOnPeers(t *testing.T, organisations string, test func(*fakeNetwork)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		n := &fakeNetwork{T: t}
		for _, letter := range organisations {
			n.peers = append(n.peers, &fakePeer{organisation: string(letter)})
		}
		n.client = New("c", n, report.Reporter{OnNotice: func(message string) { n.notices = append(n.notices, message) }})
		defer func() { _ = n.client.Close() }()
		test(n)
	})
}

func (n *fakeNetwork) Info() ledger.Info {
	info := ledger.Info{MaxLag: 10 * time.Second}
	for i, p := range n.peers {
		info.Peers = append(info.Peers, ledger.Peer{Name: fmt.Sprint("peer", i), Organisation: p.organisation})
	}
	return info
}

func (n *fakeNetwork) Close() error { return nil }

func (n *fakeNetwork) Submit(context.Context, ledger.Call) ([]byte, error) {
	n.submitted++
	return nil, nil
}

func (n *fakeNetwork) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	var p fakePeer
	n.updatePeer(peer, func(live *fakePeer) { live.received, p = append(live.received, call), *live })
	if p.resumed != nil {
		select {
		case <-p.resumed:
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(timeout):
			return nil, fmt.Errorf("%w: timed out", ledger.ErrUnavailable)
		}
	}
	select {
	case <-time.After(roundTrip + p.delays[call.Function]):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	switch {
	case p.failure != nil:
		return nil, p.failure
	case call.Function != wire.FnPing && time.Now().Before(p.behindUntil):
		return nil, errBehind
	case call.Function == wire.FnHead:
		return head.Marshal(), nil
	case call.Function == wire.FnLog:
		return json.Marshal([]wire.Entry{head.Entry()})
	}
	return []byte(strings.Join(call.Args, " ")), nil
}

func (n *fakeNetwork) updatePeer(peer int, change func(*fakePeer)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change(n.peers[peer])
}

func (n *fakeNetwork) hangPeer(peer int) {
	n.updatePeer(peer, func(p *fakePeer) { p.resumed = make(chan struct{}) })
}

func (n *fakeNetwork) resumePeer(peer int) {
	n.updatePeer(peer, func(p *fakePeer) {
		close(p.resumed)
		p.resumed = nil
	})
}

func (n *fakeNetwork) failPeer(peer int, err error) {
	n.updatePeer(peer, func(p *fakePeer) { p.failure = err })
}

func (n *fakeNetwork) delayPeer(peer int, function string, d time.Duration) {
	n.updatePeer(peer, func(p *fakePeer) { p.delays = map[string]time.Duration{function: d} })
}

// getReceivedCalls returns the calls of one function that a peer has had.
func (n *fakeNetwork) getReceivedCalls(peer int, function string) (calls []ledger.Call) {
	n.updatePeer(peer, func(p *fakePeer) { calls = slices.Clone(p.received) })
	return slices.DeleteFunc(calls, func(c ledger.Call) bool { return c.Function != function })
}

// assertEndsWithin checks that run ends with an error of the given kind, or none, within a limit.
func (n *fakeNetwork) assertEndsWithin(limit time.Duration, kind error, run func() error) error {
	n.Helper()
	started := time.Now()
	err := run()
	if took := time.Since(started); took > limit || !errors.Is(err, kind) {
		n.Errorf("got %v after %v, expected %v within %v", err, took, kind, limit)
	}
	return err
}

// assertAnsweredBy checks which peer answers a search, and how soon.
func (n *fakeNetwork) assertAnsweredBy(expected int, limit time.Duration) {
	n.Helper()
	_ = n.assertEndsWithin(limit, nil, func() error {
		_, peer, err := n.client.Evaluate(n.Context(), searchCall, n.client.Peers())
		if peer != expected {
			n.Errorf("peer %d answered, not %d", peer, expected)
		}
		return err
	})
}

func (n *fakeNetwork) assertHeadConfirmed(confirmed bool, limit time.Duration) {
	n.Helper()
	_ = n.assertEndsWithin(limit, nil, func() error {
		shown, err := n.client.FetchHead(n.Context(), nil, 0)
		if shown.Confirmed != confirmed {
			n.Errorf("the head is confirmed: %v", shown.Confirmed)
		}
		return err
	})
}

func (n *fakeNetwork) commitHead() error {
	return n.client.Commit(n.Context(), ledger.Call{Function: wire.FnCommit}, head)
}
