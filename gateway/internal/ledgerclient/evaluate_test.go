package ledgerclient

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestHungPeerIsWaitedForOnceAndProbedBack(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.assertAnsweredBy(0, roundTrip)
		n.hangPeer(0)
		n.assertAnsweredBy(1, hedgeDelay+roundTrip)
		for range 30 { // past several timeouts of the probe
			time.Sleep(3 * time.Second)
			n.assertHeadConfirmed(true, roundTrip)
			n.assertAnsweredBy(1, roundTrip)
		}
		if searches, pings := len(n.getReceivedCalls(0, wire.FnSearch)), len(n.getReceivedCalls(0, wire.FnPing)); searches != 2 || pings > 4 {
			t.Errorf("the hung peer got %d searches and %d pings", searches, pings)
		}
		n.resumePeer(0)
		time.Sleep(probeInterval + 2*roundTrip)
		n.assertAnsweredBy(0, roundTrip)
	})
}

func TestFailedPeerIsProbedBack(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		n.failPeer(0, errDown)
		n.assertAnsweredBy(1, 2*roundTrip)
		time.Sleep(time.Minute)
		n.assertAnsweredBy(1, roundTrip)
		n.failPeer(0, nil)
		time.Sleep(probeInterval + 2*roundTrip)
		n.assertAnsweredBy(0, roundTrip)
		pings := len(n.getReceivedCalls(0, wire.FnPing))
		if time.Sleep(time.Minute); len(n.getReceivedCalls(0, wire.FnPing)) != pings {
			t.Error("a healthy peer is still probed")
		}
	})
}

func TestBusyPeerIsNotTreatedAsHung(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		n.delayPeer(0, wire.FnSearch, 1500*time.Millisecond)
		if n.assertAnsweredBy(0, 2*time.Second); len(n.getReceivedCalls(1, wire.FnSearch)) > 0 {
			t.Error("the work was given to a second peer too")
		}
		n.delayPeer(1, wire.FnSearch, 20*time.Second)
		_ = n.assertEndsWithin(timeout, nil, func() error {
			_, _, err := n.client.EvaluateOptional(n.Context(), searchCall, []int{1})
			return err
		})
	})
}

func TestPeerThatAnswersOnlyPingsBlocksNobody(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		n.delayPeer(0, wire.FnSearch, time.Hour)
		n.assertAnsweredBy(1, quorumTimeout+roundTrip)
		n.delayPeer(0, wire.FnHead, time.Hour)
		n.assertHeadConfirmed(false, quorumTimeout+roundTrip)
	})
}

func TestSlowAnswerIsTakenWhenTheNextPeerHasNone(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		n.hangPeer(0)
		n.failPeer(1, errDown)
		time.AfterFunc(10*time.Second, func() { n.resumePeer(0) })
		n.assertAnsweredBy(0, timeout)
	})
}

func TestOnlyOtherOrganisationGetsItsTimeOnce(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		n.delayPeer(1, wire.FnHead, quorumTimeout-10*roundTrip)
		n.assertHeadConfirmed(true, quorumTimeout)
		n.hangPeer(1)
		n.assertHeadConfirmed(false, quorumTimeout+roundTrip)
		time.Sleep(time.Second)
		n.assertHeadConfirmed(false, roundTrip)
		_ = n.assertEndsWithin(0, ledger.ErrUnavailable, func() error {
			_, _, err := n.client.EvaluateOptional(n.Context(), searchCall, []int{1})
			return err
		})
		if len(n.notices) != 1 || !strings.Contains(n.notices[0], "only A has answered") {
			t.Errorf("notices: %q", n.notices)
		}
	})
}

func TestFirstCallsSkipAHungPeer(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.hangPeer(0)
		n.assertHeadConfirmed(true, afterQuorumTimeout/10+roundTrip)
		n.assertAnsweredBy(1, roundTrip)
		n.assertHeadConfirmed(true, afterQuorumTimeout+roundTrip)
		_ = n.assertEndsWithin(quorumTimeout+roundTrip, nil, func() error { return n.client.CheckVersion(n.Context()) })
	})
}

func TestUpdateIsConfirmedBesideAHungPeer(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.hangPeer(0)
		n.updatePeer(1, func(p *fakePeer) { p.behindUntil = time.Now().Add(100 * time.Millisecond) })
		_ = n.assertEndsWithin(quorumTimeout+time.Second/10, nil, n.commitHead)
		n.updatePeer(1, func(p *fakePeer) { p.behindUntil = time.Now().Add(100 * time.Millisecond) })
		_ = n.assertEndsWithin(time.Second/4, nil, n.commitHead)
	})
}

func TestOneOrganisationConfirmsNothing(t *testing.T) {
	runOnPeers(t, "AABC", func(n *fakeNetwork) {
		n.hangPeer(2)
		n.updatePeer(3, func(p *fakePeer) { p.behindUntil = time.Now().Add(time.Hour) })
		_ = n.assertEndsWithin(timeout, ledger.ErrUnknownOutcome, n.commitHead)
	})
}

func TestNothingIsSentThatCouldNotBeConfirmed(t *testing.T) {
	for _, failure := range []error{errDown, errWrongTLS} {
		runOnPeers(t, "AB", func(n *fakeNetwork) {
			n.failPeer(1, failure)
			n.assertHeadConfirmed(false, roundTrip)
			if _ = n.assertEndsWithin(roundTrip, failure, n.commitHead); n.submitted > 0 {
				t.Error("the update was sent")
			}
			n.failPeer(1, nil)
			_ = n.assertEndsWithin(2*roundTrip, nil, n.commitHead)
		})
	}
}

func TestOnePeerListedTwiceIsOneOrganisation(t *testing.T) {
	for organisations, confirmed := range map[string]bool{"AB": true, "ABC": false} {
		runOnPeers(t, organisations, func(n *fakeNetwork) {
			n.failPeer(1, errkind.ErrDuplicatePeer)
			if len(n.peers) == 3 {
				n.failPeer(2, errDown)
			}
			n.assertHeadConfirmed(confirmed, roundTrip)
			if err := n.commitHead(); (err == nil) != confirmed {
				t.Errorf("%s: %v", organisations, err)
			}
		})
	}
}

func TestMisconfiguredPeerIsNamedOnce(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.failPeer(0, errWrongTLS)
		n.assertAnsweredBy(1, 2*roundTrip)
		n.assertHeadConfirmed(true, roundTrip)
		if len(n.notices) != 1 || !strings.Contains(n.notices[0], "peer0") || !strings.Contains(n.notices[0], "another root") {
			t.Errorf("notices: %q", n.notices)
		}
	})
}

func TestPermanentErrorIsNoOutage(t *testing.T) {
	runOnPeers(t, "ABC", func(n *fakeNetwork) {
		n.failPeer(0, errDown)
		n.failPeer(1, errWrongTLS)
		n.failPeer(2, errWrongTLS)
		err := n.assertEndsWithin(roundTrip, errWrongTLS, func() error {
			_, err := n.client.FetchHead(n.Context(), head, 0)
			return err
		})
		if errors.Is(err, ledger.ErrUnavailable) || strings.Count(err.Error(), "another root") != 1 || !strings.Contains(err.Error(), "refused") {
			t.Errorf("got %v", err)
		}
	})
}
