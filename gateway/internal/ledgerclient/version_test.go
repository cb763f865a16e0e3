package ledgerclient

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A rejectingLedger fails every call but Ping and Format with rejection.
// outdatedPeers also fail Format.
type rejectingLedger struct {
	ledger.Ledger
	rejection     error
	outdatedPeers []int
}

func (l rejectingLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	reply, err := l.Ledger.Evaluate(ctx, peer, call)
	switch {
	case err != nil || call.Function == wire.FnPing:
		return reply, err
	case call.Function != wire.FnFormat:
		return nil, l.rejection
	case slices.Contains(l.outdatedPeers, peer):
		return nil, errors.New("arbitrary text")
	}
	return reply, nil
}

func (l rejectingLedger) Submit(context.Context, ledger.Call) ([]byte, error) {
	return nil, l.rejection
}

// evaluateAndSubmit returns the errors of an evaluation on peer 1 and of a submission.
func evaluateAndSubmit(n *fakeNetwork) []error {
	_, _, evaluateErr := n.client.Evaluate(n.Context(), searchCall, []int{1})
	_, submitErr := n.client.submitWhenCaughtUp(n.Context(), ledger.Call{Function: wire.FnNote})
	return []error{evaluateErr, submitErr}
}

func TestRejectionIsExplainedOnlyByAnOutdatedChaincode(t *testing.T) {
	for _, rejection := range []error{errors.New("unknown function"), wire.Errorf(wire.Newer, "format 2"), wire.Errorf(wire.Malformed, "no answer")} {
		runOnPeers(t, "ABC", func(n *fakeNetwork) {
			n.hangPeer(2)
			n.client.ledger = rejectingLedger{n, rejection, []int{1}}
			for _, err := range append(evaluateAndSubmit(n), n.client.CheckVersion(n.Context())) {
				if !errors.Is(err, errkind.ErrOlderFormat) || wire.CodeOf(err) != "" || !strings.Contains(err.Error(), "peer1") || !strings.Contains(err.Error(), "deploy") {
					n.Errorf("%q from an outdated chaincode became %v", rejection, err)
				}
			}
		})
		runOnPeers(t, "AB", func(n *fakeNetwork) {
			n.client.ledger = rejectingLedger{n, rejection, nil}
			for _, err := range evaluateAndSubmit(n) {
				if !errors.Is(err, rejection) || errors.Is(err, errkind.ErrOlderFormat) {
					n.Errorf("%q from a current chaincode became %v", rejection, err)
				}
			}
		})
	}
}

func TestLedgerThatFailsEveryCallIsNotOutdated(t *testing.T) {
	runOnPeers(t, "AB", func(n *fakeNetwork) {
		failure := wire.Errorf(wire.Newer, "the ledger file has format 9")
		n.failPeer(0, failure)
		n.failPeer(1, failure)
		n.client.ledger = rejectingLedger{n, failure, nil}
		for _, err := range evaluateAndSubmit(n) {
			if !errors.Is(err, errkind.ErrNewerFormat) {
				n.Errorf("got %v, expected ErrNewerFormat", err)
			}
		}
	})
}

func TestSuccessAndUnrelatedErrorsCostNoVersionCheck(t *testing.T) {
	for _, rejection := range []error{nil, errDown, ledger.ErrConflict, ledger.ErrUnknownOutcome, wire.Errorf(wire.Stale, "moved"), wire.Errorf(wire.Denied, "no role")} {
		runOnPeers(t, "AB", func(n *fakeNetwork) {
			n.client.ledger = rejectingLedger{n, rejection, []int{0, 1}}
			for _, err := range evaluateAndSubmit(n) {
				if !errors.Is(err, rejection) {
					n.Errorf("got %v, expected %v", err, rejection)
				}
			}
			if checkCount := len(n.getReceivedCalls(0, wire.FnFormat)) + len(n.getReceivedCalls(1, wire.FnFormat)); checkCount != 0 {
				n.Errorf("%v caused %d version checks", rejection, checkCount)
			}
		})
	}
}
