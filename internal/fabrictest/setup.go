package fabrictest

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const setupVariable = "VERIFUZZY_NETWORK_SETUP"

// An Option changes a network's set-up. They combine freely.
type Option string

const (
	// ThreeOrgs adds Org3MSP, with the nodes peer3 and chaincode3. Any two
	// organisations can endorse.
	ThreeOrgs Option = "three-orgs"
	// SlowBlocks cuts a block as the test-network does: after 2 s, 10 transactions
	// or 512 KB.
	SlowBlocks Option = "slow-blocks"
	// BFT orders with four BFT nodes: orderer, which leads at first, and orderer2
	// to orderer4. It needs Fabric 3.
	BFT Option = "bft"
)

// New starts a network for one test, with the given number of client identities in
// each organisation, and closes it when the test ends. It skips the test if
// Fabric's binaries are missing, or too old for BFT.
func New(t testing.TB, users int, options ...Option) *Network {
	t.Helper()
	if !Available() {
		t.Skip(Missing)
	}
	if slices.Contains(options, BFT) && isFabric2() {
		t.Skip("BFT ordering needs Fabric 3")
	}
	var setup []string
	for _, option := range options {
		setup = append(setup, string(option))
	}
	n, err := start(users, strings.Join(setup, ","))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

// isFabric2 is false if the peer command fails, which starting a network reports.
func isFabric2() bool {
	peer, _ := findBinary("peer")
	version, _ := exec.Command(peer, "version").Output()
	return regexp.MustCompile(`(?m)^ *Version: v?2\.`).Match(version)
}

// Has reports whether the network was started with an option.
func (n *Network) Has(option Option) bool {
	return strings.Contains(n.setup, string(option))
}

// Orgs returns the number of organisations.
func (n *Network) Orgs() int {
	if n.Has(ThreeOrgs) {
		return 3
	}
	return 2
}
