package fabrictest

import (
	"context"
	"errors"
	"regexp"
	"testing"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-protos-go-apiv2/common"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/protobuf/proto"
)

const channel = "verifuzzy"

// A Tally counts what the channel holds.
type Tally struct {
	Blocks       int
	Transactions int // valid or not
	Invalid      int // ordered into a block, and then refused by the peers
}

// Since returns what has been added after an earlier tally.
func (t Tally) Since(earlier Tally) Tally {
	return Tally{t.Blocks - earlier.Blocks, t.Transactions - earlier.Transactions, t.Invalid - earlier.Invalid}
}

var runningPeer = regexp.MustCompile(`(?m)^peer(\d) .* running`)

// Tally counts the whole channel, on the running peer that has the most blocks.
// That includes other tests' transactions on a Shared network, and those with which
// starting the network, StartNode and ResumeNode check that it is ready.
func (n *Network) Tally(t testing.TB) Tally {
	t.Helper()
	org, height := highest(n.heights(t))
	tally, err := n.count(org, height)
	if err != nil {
		t.Fatalf("counting the blocks of peer%d: %v", org, err)
	}
	return tally
}

// Settle waits until every running peer has the blocks that any of them has now.
func (n *Network) Settle(t testing.TB) {
	t.Helper()
	heights := n.heights(t)
	_, most := highest(heights)
	for org, height := range heights {
		if height == most {
			continue
		}
		if _, err := n.count(org, most); err != nil {
			t.Fatalf("waiting for %d blocks on peer%d: %v", most, org, err)
		}
	}
}

// heights returns how many blocks each running peer has, by organisation.
func (n *Network) heights(t testing.TB) map[int]int {
	t.Helper()
	status, _ := n.run(nil, "status") // it fails if any node is down
	heights := map[int]int{}
	for _, match := range runningPeer.FindAllStringSubmatch(status, -1) {
		org := int(match[1][0] - '0')
		height, err := n.height(org)
		if err != nil {
			t.Fatalf("asking peer%d for its height: %v", org, err)
		}
		heights[org] = height
	}
	if len(heights) == 0 {
		t.Fatalf("no peer is running:\n%s", status)
	}
	return heights
}

func highest(heights map[int]int) (org, height int) {
	for o, h := range heights {
		if h > height {
			org, height = o, h
		}
	}
	return org, height
}

func (n *Network) height(org int) (int, error) {
	gateway, hangUp, err := dial(n.Profile(org, 1))
	if err != nil {
		return 0, err
	}
	defer hangUp()
	reply, err := gateway.GetNetwork(channel).GetContract("qscc").Evaluate("GetChainInfo",
		client.WithArguments(channel), client.WithEndorsingOrganizations(gateway.Identity().MspID()))
	if err != nil {
		return 0, err
	}
	var chain common.BlockchainInfo
	err = proto.Unmarshal(reply, &chain)
	return int(chain.GetHeight()), err
}

// count reads a peer's first blocks, and waits for those that it lacks.
func (n *Network) count(org, height int) (Tally, error) {
	gateway, hangUp, err := dial(n.Profile(org, 1))
	if err != nil {
		return Tally{}, err
	}
	defer hangUp()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	blocks, err := gateway.GetNetwork(channel).FilteredBlockEvents(ctx, client.WithStartBlock(0))
	if err != nil {
		return Tally{}, err
	}
	var tally Tally
	for block := range blocks {
		for _, transaction := range block.GetFilteredTransactions() {
			tally.Transactions++
			if transaction.GetTxValidationCode() != peer.TxValidationCode_VALID {
				tally.Invalid++
			}
		}
		if tally.Blocks++; tally.Blocks == height {
			return tally, nil
		}
	}
	return Tally{}, errors.New("the peer stopped sending them")
}
