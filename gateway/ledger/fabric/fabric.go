// Package fabric reaches the chaincode on a Hyperledger Fabric network, through
// the peers that a profile names.
package fabric

import (
	"errors"
	"fmt"
	"sync"

	"github.com/hyperledger/fabric-gateway/pkg/client"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

type network struct {
	profile *profile
	signer  *signer
	peers   []*peer

	byTLSKey   sync.Map // the peers that have been identified
	endorsedIn sync.Map // by function, how long its last endorsement took
}

// Open reads the profile at path. It connects to a peer when that is first used.
func Open(path string) (ledger.Ledger, error) { return OpenWith(path, Options{}) }

// OpenWith is Open with options.
func OpenWith(path string, o Options) (ledger.Ledger, error) {
	n, err := open(path, o)
	if err != nil {
		return nil, fmt.Errorf("the Fabric profile %s: %w", path, err)
	}
	return n, nil
}

func open(path string, o Options) (n *network, err error) {
	n = new(network)
	if n.profile, err = readProfile(path, o); err != nil {
		return nil, err
	}
	if n.signer, err = n.profile.signer(); err != nil {
		return nil, err
	}
	for _, to := range n.profile.Peers {
		p, err := n.profile.dial(to, n.signer)
		if err != nil {
			return nil, errors.Join(err, n.Close())
		}
		n.peers = append(n.peers, p)
	}
	return n, nil
}

func (n *network) Info() ledger.Info {
	info := ledger.Info{Identity: n.signer.name, MaxLag: n.profile.Timeouts.Lag}
	for _, p := range n.peers {
		info.Peers = append(info.Peers, ledger.Peer{Name: p.name(), Organisation: p.MSP})
	}
	return info
}

func (p *peer) name() string { return p.MSP + " " + p.Address }

func (p *peer) propose(call ledger.Call, organisations ...string) (*client.Proposal, error) {
	return p.contract.NewProposal(call.Function,
		client.WithArguments(call.Args...), client.WithTransient(call.Transient), client.WithEndorsingOrganizations(organisations...))
}

func (n *network) Close() (err error) {
	for _, p := range n.peers {
		err = errors.Join(err, p.gateway.Close(), p.conn.Close())
	}
	return errors.Join(err, n.signer.close())
}
