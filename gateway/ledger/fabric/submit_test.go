package fabric

import (
	"errors"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func TestOrderersRefusalsAreDefinite(t *testing.T) {
	for name, options := range map[string][]fabrictest.Option{"raft": nil, "bft": {fabrictest.BFT}} {
		t.Run(name, func(t *testing.T) {
			nodes := fabrictest.New(t, 1, options...)
			var members [2]*network
			for i := range members {
				n, err := open(nodes.Profile(i+1, 1), Options{})
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { _ = n.Close() })
				members[i] = n
			}
			n, other, ping := members[0], members[1], ledger.Call{Function: wire.FnPing}
			refused := func(oneDown bool) {
				t.Helper()
				// Arguments go into the block, and these alone pass its limit.
				_, err := n.Submit(t.Context(), ledger.Call{Function: wire.FnPing, Args: []string{strings.Repeat("x", 11<<20)}})
				if !errors.Is(err, ledger.ErrTooLarge) {
					t.Errorf("too large: got %.500v", err)
				}
				// The orderers admit no transaction that another member has signed.
				e := n.endorse(t.Context(), ping)
				if e.err != nil {
					t.Fatal(e.err)
				}
				_, err = other.order(t.Context(), e.tx, other.peers[0])
				// With one down, the peer may stop at the first refusal, which settles nothing.
				definite := errors.Is(err, errRejected) && errors.Is(err, ledger.ErrMisconfigured)
				open := oneDown && errors.Is(err, ledger.ErrUnknownOutcome)
				byOrderer := (definite || open) && strings.Contains(err.Error(), "permission denied")
				// From Fabric 3.1.6, the peer applies the Writers policy before it asks any orderer.
				byPeer := errors.Is(err, ledger.ErrMisconfigured) && !errors.Is(err, ledger.ErrUnknownOutcome) && strings.Contains(err.Error(), "do not admit")
				if !byOrderer && !byPeer {
					t.Errorf("forbidden: got %v", err)
				}
				if _, err := n.Submit(t.Context(), ping); err != nil {
					t.Error(err)
				}
			}
			if refused(false); nodes.Has(fabrictest.BFT) {
				if err := nodes.StopNode("orderer4"); err != nil {
					t.Fatal(err)
				}
				refused(true)
			}
		})
	}
}
