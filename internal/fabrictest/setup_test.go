//go:build unix

package fabrictest

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// One network has every option that these binaries allow. The steps share it.
func TestEveryOption(t *testing.T) {
	needFabric(t)
	setup := "slow-blocks,three-orgs"
	if !isFabric2() {
		setup += ",bft"
	}
	n, err := start(1, setup, notesEditions(t)("first"))
	must(t, err)
	t.Cleanup(func() { must(t, n.Close()) })
	put := func(t *testing.T, org int, endorsers ...string) error {
		_, err := connect(t, n.Profile(org, 1)).Submit("Put",
			client.WithArguments("note", t.Name()), client.WithEndorsingOrganizations(endorsers...))
		return err
	}

	t.Run("each profile lists every peer", func(t *testing.T) {
		for org, want := range map[int]string{1: "123", 2: "231", 3: "312"} {
			p := readProfile(t, n.Profile(org, 1))
			if len(p.Peers) != n.Orgs() {
				t.Fatalf("org%d has the peers %+v", org, p.Peers)
			}
			for i, peer := range p.Peers {
				wantText(t, peer.MSP, fmt.Sprintf("Org%cMSP", want[i]))
			}
		}
	})

	t.Run("two endorsements are enough, and one is counted as invalid", func(t *testing.T) {
		before := n.Tally(t)
		must(t, put(t, 3, "Org2MSP", "Org3MSP"))
		var refusal *client.CommitError
		if err := put(t, 1, "Org1MSP"); !errors.As(err, &refusal) || refusal.Code != peer.TxValidationCode_ENDORSEMENT_POLICY_FAILURE {
			t.Fatalf("got %v, want an endorsement policy failure", err)
		}
		if got, want := n.Tally(t).Since(before), (Tally{Blocks: 2, Transactions: 2, Invalid: 1}); got != want {
			t.Errorf("the channel gained %+v, want %+v", got, want)
		}
	})

	t.Run("a paused peer is silent until it is resumed", func(t *testing.T) {
		c := connect(t, n.Profile(2, 1))
		wantAnswer(t, c, "Org2MSP", "first", "Edition")
		must(t, n.PauseNode("peer2"))
		wantText(t, fails(t, n, nil, "status"), "paused")
		wantText(t, fails(t, n, nil, "deploy"), "must be running")
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := c.EvaluateWithContext(ctx, "Edition"); status.Code(err) != codes.DeadlineExceeded {
			t.Errorf("a paused peer answered: %v", err)
		}
		before := n.Tally(t)
		must(t, put(t, 1, "Org1MSP", "Org3MSP"))
		if got := n.Tally(t).Since(before); got.Blocks != 1 {
			t.Errorf("the channel gained %+v, want a block", got)
		}
		must(t, n.ResumeNode("peer2"))
		wantAnswer(t, c, "Org2MSP", t.Name(), "Get", "note")
	})

	t.Run("the set-up is fixed", func(t *testing.T) {
		wantText(t, fails(t, n, []string{setupVariable + "=slow-blocks"}, "up"), "was created with three organisations")
	})

	t.Run("down ends paused nodes", func(t *testing.T) {
		must(t, n.StopNode("chaincode3"))
		wantText(t, fails(t, n, nil, "pause", "chaincode3"), "not running")
		wantText(t, fails(t, n, nil, "resume", "chaincode3"), "stopped, not paused")
		for _, node := range []string{"orderer", "peer3", "chaincode1"} {
			must(t, n.PauseNode(node))
		}
		succeeds(t, n, nil, "down")
		wantAbsent(t, n.Dir())
		wantPortsFree(t, n.ports.base)
	})
}

func TestBFTNeedsFabric3(t *testing.T) {
	n := reserved(t, placeholderRelease(t, "v2.5.16"), setupVariable+"=bft")
	wantText(t, fails(t, n, nil, "up"), "BFT ordering needs Fabric 3", "Fabric 2.5.16")
	wantAbsent(t, n.Dir())
}
