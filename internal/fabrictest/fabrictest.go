// Package fabrictest runs real Fabric networks for tests, through
// scripts/network.sh.
//
// New gives a test a network of its own, with exactly the options that it names:
//
//	n := fabrictest.New(t, 1, fabrictest.ThreeOrgs, fabrictest.SlowBlocks)
//	before := n.Tally(t)
//	err := n.PauseNode("peer1")
//	...
//	blocks := n.Tally(t).Since(before).Blocks
//
// Shared and Start are for tests that should pass on any network. They
// take their options from VERIFUZZY_NETWORK_SETUP, such as "three-orgs,bft".
//
// The go command's test cache sees neither the scripts, the chaincode they
// build nor Fabric's binaries: pass -count=1 after changing any of them.
package fabrictest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
)

// Missing is the reason to give for skipping a test when Available is false.
const Missing = "Fabric's binaries were not found: set FABRIC_BIN to the bin directory of release 3.1.6 or 2.5.17"

var binaries = []string{"peer", "orderer", "cryptogen", "configtxgen", "osnadmin"}

// Available reports whether Fabric's binaries are in FABRIC_BIN or, when that
// is not set, on PATH. It is false on Windows, where the scripts do not run.
func Available() bool {
	if runtime.GOOS == "windows" {
		return false
	}
	for _, name := range binaries {
		if _, err := findBinary(name); err != nil {
			return false
		}
	}
	return true
}

func findBinary(name string) (string, error) {
	if dir := fabricBin(); dir != "" {
		name = filepath.Join(dir, name)
	}
	return exec.LookPath(name)
}

// fabricBin resolves a relative FABRIC_BIN from the module's root, since each
// package's tests run in a different directory.
func fabricBin() string {
	dir := os.Getenv("FABRIC_BIN")
	if dir == "" || filepath.IsAbs(dir) {
		return dir
	}
	return filepath.Join(moduleRoot(), dir)
}

// A Network is a channel with the chaincode deployed. Without options it has two
// organisations, which both endorse, one Raft orderer and 20 ms blocks, and its
// nodes are orderer, peer1, peer2, chaincode1 and chaincode2.
type Network struct {
	dir   string
	env   []string
	setup string
	ports *portBlock
	close func() error
}

// Start creates a network in a temporary directory, with the given number of
// client identities in each organisation, and returns once it commits
// transactions. It is removed by Close, or when this process ends.
func Start(users int) (*Network, error) {
	return start(users, os.Getenv(setupVariable))
}

func start(users int, setup string, env ...string) (*Network, error) {
	n, err := reserve("VERIFUZZY_NETWORK_USERS="+strconv.Itoa(users), setupVariable+"="+setup)
	if err != nil {
		return nil, err
	}
	n.setup = setup
	if _, err := n.run(env, "up"); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// reserve finds a directory and ports for a network, and starts no node.
func reserve(env ...string) (*Network, error) {
	ports, err := reservePorts()
	if err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp("", "verifuzzy-fabric-")
	if err != nil {
		return nil, errors.Join(err, ports.release())
	}
	// The space makes every test a check of the scripts' quoting.
	n := &Network{dir: filepath.Join(temp, "the network"), ports: ports}
	n.env = append([]string{
		"FABRIC_BIN=" + fabricBin(),
		"VERIFUZZY_NETWORK_DIR=" + n.dir,
		"VERIFUZZY_NETWORK_PORT=" + strconv.Itoa(ports.base),
		setupVariable + "=",
	}, env...)

	takeDown, err := n.guard(temp)
	if err != nil {
		return nil, errors.Join(err, os.Remove(temp), ports.release())
	}
	n.close = sync.OnceValue(func() error { return errors.Join(takeDown(), ports.release()) })
	return n, nil
}

// Dir returns the network's directory. A node's output is in NODE/log there.
func (n *Network) Dir() string { return n.dir }

// Profile returns the path of a client profile. Organisations and users are
// numbered from 1. A profile lists every organisation's peer, starting with its
// own and going round: with ThreeOrgs, org2's has peer2, peer3, peer1.
func (n *Network) Profile(org, user int) string {
	if user == 1 {
		return filepath.Join(n.dir, fmt.Sprintf("org%d.yaml", org))
	}
	return filepath.Join(n.dir, fmt.Sprintf("org%d-user%d.yaml", org, user))
}

// StopNode kills a node as a crash would, and returns once it has gone.
func (n *Network) StopNode(node string) error {
	_, err := n.run(nil, "stop", node)
	return err
}

// StartNode starts a node, with extra KEY=value settings in its environment,
// and returns once it is ready. VERIFUZZY_CHAINCODE_BIN=path replaces a
// chaincode service, running or not, with that executable until it is stopped.
func (n *Network) StartNode(node string, env ...string) error {
	_, err := n.run(env, "start", node)
	return err
}

// PauseNode hangs a node with SIGSTOP: its ports and connections stay open, and
// it answers nothing. StopNode and Close work on a paused node.
func (n *Network) PauseNode(node string) error {
	_, err := n.run(nil, "pause", node)
	return err
}

// ResumeNode lets a paused node go on, and returns once it is ready.
func (n *Network) ResumeNode(node string) error {
	_, err := n.run(nil, "resume", node)
	return err
}

// Close stops every node and deletes the network. It may be called again.
func (n *Network) Close() error { return n.close() }
