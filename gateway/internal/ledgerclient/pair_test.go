package ledgerclient

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A pairReader numbers the pairs of calls that it makes.
type pairReader struct {
	*fakeNetwork
	pairs int
}

// readPair makes a private read, and checks that its replies are the halves of one pair.
func (d *pairReader) readPair() (peers [2]int, err error) {
	data, peers, err := d.client.EvaluatePair(d.Context(), func() (calls [2]ledger.Call) {
		d.pairs++
		for half := range calls {
			calls[half] = ledger.Call{Function: wire.FnRead, Args: []string{strconv.Itoa(d.pairs), strconv.Itoa(half)}}
		}
		return calls
	})
	if expected := fmt.Sprintf("[%d 0 %[1]d 1]", d.pairs); err == nil && fmt.Sprintf("%s", data) != expected {
		d.Errorf("the replies are %s, not %s", data, expected)
	}
	return peers, err
}

func (d *pairReader) assertReadBy(expected [2]int, limit time.Duration) {
	d.Helper()
	_ = d.assertEndsWithin(limit, nil, func() error {
		peers, err := d.readPair()
		if peers != expected {
			d.Errorf("read by %v, not %v", peers, expected)
		}
		return err
	})
}

func TestPrivateReadLeavesAHungPeer(t *testing.T) {
	for hung, others := range [][2]int{{1, 2}, {0, 2}} {
		runOnPeers(t, "ABC", func(n *fakeNetwork) {
			d := &pairReader{fakeNetwork: n}
			d.assertReadBy([2]int{0, 1}, 2*roundTrip)
			n.hangPeer(hung)
			d.assertReadBy(others, hedgeDelay+2*roundTrip)
			d.assertReadBy(others, roundTrip)
			n.resumePeer(hung)
			time.Sleep(2 * roundTrip)
			d.assertReadBy([2]int{0, 1}, roundTrip)
		})
	}
}

func TestFirstPrivateReadSkipsAHungPeer(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.hangPeer(0)
		(&pairReader{fakeNetwork: n}).assertReadBy([2]int{1, 2}, afterQuorumTimeout/10+2*roundTrip)
	})
}

func TestPrivateReadWaitsForABusyPeer(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.delayPeer(0, wire.FnRead, 10*time.Second)
		(&pairReader{fakeNetwork: n}).assertReadBy([2]int{0, 1}, 11*time.Second)
	})
}

func TestPrivateReadWithoutASecondOrganisationFailsSoon(t *testing.T) {
	for _, organisations := range []string{"AB", "ABA"} {
		runOnPeers(t, organisations, func(n *fakeNetwork) {
			d := &pairReader{fakeNetwork: n}
			d.assertReadBy([2]int{0, 1}, 2*roundTrip)
			n.hangPeer(1)
			for _, limit := range []time.Duration{peerTimeout, 0} {
				_ = n.assertEndsWithin(limit, ledger.ErrUnavailable, func() error {
					_, err := d.readPair()
					return err
				})
			}
		})
	}
}

// Peers hang, resume, fail and lag at random, also in the middle of a read.
func TestNoOrganisationGetsBothHalves(t *testing.T) {
	for seed := range uint64(60) {
		runOnPeers(t, []string{"ABC", "AABC", "ABAB", "ABCBA"}[seed%4], func(n *fakeNetwork) {
			r, d, answered := rand.New(rand.NewPCG(seed, 1)), &pairReader{fakeNetwork: n}, 0
			faults := []func(*fakePeer){
				func(p *fakePeer) { p.resumed = make(chan struct{}) },
				func(p *fakePeer) { p.failure = errDown },
				func(p *fakePeer) { p.behindUntil = time.Now().Add(time.Second) },
				func(p *fakePeer) { p.delays = map[string]time.Duration{wire.FnRead: time.Second} },
			}
			clearFault := func(p *fakePeer) {
				if p.resumed != nil {
					close(p.resumed)
				}
				*p = fakePeer{organisation: p.organisation, received: p.received}
			}
			for range 30 {
				peer, fault := r.IntN(len(n.peers)), faults[r.IntN(len(faults))]
				time.AfterFunc(time.Duration(r.IntN(3))*roundTrip/2, func() { n.updatePeer(peer, fault) })
				time.AfterFunc(time.Duration(10+r.IntN(3000))*time.Millisecond, func() { n.updatePeer(peer, clearFault) })
				if _, err := d.readPair(); err == nil {
					answered++
				}
				time.Sleep(time.Duration(r.IntN(1000)) * time.Millisecond)
			}
			seen := map[[2]string]bool{}
			for peer, organisation := range n.client.Info().Peers {
				for _, call := range n.getReceivedCalls(peer, wire.FnRead) {
					key := [2]string{organisation.Organisation, call.Args[0]}
					if seen[key] {
						t.Errorf("seed %d: %s got two calls of pair %s", seed, key[0], key[1])
					}
					seen[key] = true
				}
			}
			if answered < 15 || d.pairs <= answered {
				t.Errorf("seed %d: %d reads were answered, with %d pairs", seed, answered, d.pairs)
			}
		})
	}
}
