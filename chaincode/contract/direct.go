package contract

import (
	"bytes"
	"slices"

	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/protobuf/proto"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// requireDirect fails unless the caller signed this very call. Fabric lends a
// caller's identity to every chaincode that theirs invokes, with any arguments.
func requireDirect(ctx txContext) error {
	signed, err := ctx.GetStub().GetSignedProposal()
	if err != nil || signed == nil { // the embedded ledger has none, and no other chaincode
		return err
	}
	var proposal peer.Proposal
	var payload peer.ChaincodeProposalPayload
	var invocation peer.ChaincodeInvocationSpec
	if proto.Unmarshal(signed.GetProposalBytes(), &proposal) != nil || proto.Unmarshal(proposal.GetPayload(), &payload) != nil ||
		proto.Unmarshal(payload.GetInput(), &invocation) != nil ||
		!slices.EqualFunc(invocation.GetChaincodeSpec().GetInput().GetArgs(), ctx.GetStub().GetArgs(), bytes.Equal) {
		return wire.Errorf(wire.Denied, "another chaincode made this call, and only a member's own call may change a collection")
	}
	return nil
}

// openToChange is openCollection for a function that writes.
func openToChange(ctx txContext, name string, requiredRole wire.Role) (*collection, error) {
	if err := requireDirect(ctx); err != nil {
		return nil, err
	}
	c, err := openCollection(ctx, name, requiredRole)
	if err == nil {
		err = c.requireMatchingBinding()
	}
	return c, err
}
