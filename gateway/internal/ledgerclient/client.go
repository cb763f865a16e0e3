// Package ledgerclient calls the contracts for one collection. It chooses the peers, confirms
// each transaction by reading it back, and verifies the log's hash chain. It holds no key.
package ledgerclient

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A Client calls the contracts for one collection on one ledger. It fails over from a peer
// that is down or hangs, and waits for one that is behind.
type Client struct {
	name   string
	ledger ledger.Ledger
	report report.Reporter

	info        ledger.Info
	allPeers    []int
	health      healthTracker
	lacksQuorum atomic.Bool // the last head came from fewer organisations than the quorum
	firstPing   sync.Once
}

// New returns the client of the named collection. Closing the client closes l.
func New(name string, l ledger.Ledger, r report.Reporter) *Client {
	c := &Client{name: name, ledger: l, report: r, info: l.Info()}
	c.health.byPeer = make([]peerHealth, len(c.info.Peers))
	c.health.probeContext, c.health.cancelProbes = context.WithCancel(context.Background())
	for i := range c.info.Peers {
		c.allPeers = append(c.allPeers, i)
	}
	return c
}

// countOrganisations returns the number of distinct organisations that peers belong to.
func (c *Client) countOrganisations(peers []int) int {
	seen := map[string]bool{}
	for _, peer := range peers {
		seen[c.info.Peers[peer].Organisation] = true
	}
	return len(seen)
}

// Close closes the ledger.
func (c *Client) Close() error {
	c.stopProbes()
	return c.ledger.Close()
}

// Name returns the collection's name.
func (c *Client) Name() string { return c.name }

// Info describes the ledger.
func (c *Client) Info() ledger.Info { return c.info }

// Peers returns the index of every peer. The caller must not change the list.
func (c *Client) Peers() []int { return c.allPeers }

// NewCall returns a call of function on the collection, with value as the transient data under
// key.
func (c *Client) NewCall(function, key string, value []byte) ledger.Call {
	return ledger.Call{Function: function, Args: []string{c.name}, Transient: map[string][]byte{key: value}}
}

// NewVerifyCall returns a call of function, which belongs to the verify contract.
func (c *Client) NewVerifyCall(function string, trapdoor, answer []byte, fetched []wire.Fetched) ledger.Call {
	call := c.NewCall(function, wire.KeyTrapdoor, trapdoor)
	call.Transient[wire.KeyAnswer], call.Transient[wire.KeyFetched] = answer, wire.MarshalFetched(fetched)
	return call
}

// newPlainCall returns a call of function on the collection, with args and no transient data.
func (c *Client) newPlainCall(function string, args ...any) ledger.Call {
	call := ledger.Call{Function: function, Args: []string{c.name}}
	for _, arg := range args {
		call.Args = append(call.Args, fmt.Sprint(arg))
	}
	return call
}
