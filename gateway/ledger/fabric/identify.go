package fabric

import (
	"context"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// identify has a peer show who it is, unless its last result did. A private read
// goes to no peer before that, or one could get both halves of a round.
func (n *network) identify(ctx context.Context, p *peer) error {
	if p.identified.Load() {
		return nil
	}
	proposal, err := p.propose(ledger.Call{Function: wire.FnPing})
	if err == nil {
		_, err = n.evaluate(ctx, p, proposal)
	}
	return err
}

// verifyOrigin fails unless a result came from the organisation that the profile says,
// and from no peer that the profile also lists under another. A peer could claim any
// organisation, but has to show its own TLS key.
func (n *network) verifyOrigin(p *peer, from origin) (err error) {
	defer func() { p.identified.Store(err == nil) }()
	if from.organisation == "" || from.tlsKey == "" {
		return fmt.Errorf("%w: it does not say whose peer it is", ledger.ErrUnavailable)
	}
	first, known := n.byTLSKey.Load(from.tlsKey)
	if !known && from.organisation == p.MSP {
		first, known = n.byTLSKey.LoadOrStore(from.tlsKey, p)
	}
	kind := ledger.ErrMisconfigured
	if known && first.(*peer).MSP != p.MSP {
		kind = errkind.ErrDuplicatePeer
	}
	switch {
	case from.organisation != p.MSP:
		return errkind.Errorf(kind, "the profile lists %s under %s, but it is a peer of %.80s", p.Address, p.MSP, from.organisation)
	case known && first.(*peer).MSP != p.MSP:
		return errkind.Errorf(kind, "the profile lists one peer twice: %s and %s have one TLS key", first.(*peer).name(), p.name())
	}
	return nil
}
