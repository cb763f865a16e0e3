package fabric

import (
	"context"
	"errors"
	"maps"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-protos-go-apiv2/msp"
	peerpb "github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	grpcpeer "google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func (n *network) Evaluate(ctx context.Context, index int, call ledger.Call) ([]byte, error) {
	p := n.peers[index]
	if call.Function == wire.FnRead || call.Function == wire.FnSearch { // whose results may be large
		transient := map[string][]byte{wire.KeyAsEvent: {1}}
		maps.Copy(transient, call.Transient)
		call.Transient = transient
	}
	proposal, err := p.propose(call)
	if err != nil {
		return nil, err
	}
	var result []byte
	if call.Function == wire.FnRead {
		err = n.identify(ctx, p)
	}
	if err == nil {
		result, err = n.evaluate(ctx, p, proposal)
	}
	// A refusal does not say whose it is.
	if wire.CodeOf(err) != "" {
		if failed := n.identify(ctx, p); errors.Is(failed, ledger.ErrMisconfigured) {
			err = failed
		}
	}
	if err != nil {
		return nil, &ledger.Error{Stage: "evaluate", TxID: proposal.TransactionID(), Peer: p.name(), Err: err}
	}
	return result, nil
}

// evaluate returns a peer's result, if the peer is the one that the profile says.
func (n *network) evaluate(ctx context.Context, p *peer, proposal *client.Proposal) ([]byte, error) {
	limited, cancel := context.WithTimeout(ctx, n.profile.Timeouts.Evaluate)
	defer cancel()
	p.pendingCount.Add(1)
	defer p.pendingCount.Add(-1)
	result, from, err := n.callEndorser(limited, p, proposal)
	if err != nil {
		err = n.translateError(ctx, p, err)
	} else {
		err = n.verifyOrigin(p, from)
	}
	p.recordOutcome(err)
	return result, err
}

// An origin says which peer answered an evaluation.
type origin struct {
	organisation string // as its endorsement says
	tlsKey       string // public
}

// callEndorser has proposal run by the very peer that was dialled, through its Endorser
// service. Its gateway service would pass it on to whichever peer of the organisation has the
// most blocks, and not say which.
func (n *network) callEndorser(ctx context.Context, p *peer, proposal *client.Proposal) (result []byte, from origin, err error) {
	signed := &peerpb.SignedProposal{ProposalBytes: proposal.Digest()} // the whole message, under hash.NONE
	if signed.Signature, err = n.signer.sign(signed.GetProposalBytes()); err != nil {
		return nil, from, err
	}
	var remote grpcpeer.Peer
	response, err := peerpb.NewEndorserClient(p.conn).ProcessProposal(ctx, signed, grpc.Peer(&remote))
	if err != nil {
		return nil, from, err
	}
	var endorser msp.SerializedIdentity
	if proto.Unmarshal(response.GetEndorsement().GetEndorser(), &endorser) == nil {
		from.organisation = endorser.GetMspid()
	}
	if connection, _ := remote.AuthInfo.(credentials.TLSInfo); len(connection.State.PeerCertificates) > 0 {
		from.tlsKey = string(connection.State.PeerCertificates[0].RawSubjectPublicKeyInfo)
	}
	reply, err := resultOf(response)
	return reply.GetPayload(), from, err
}

// resultOf returns the chaincode's response, or fails as the gateway service would.
func resultOf(response *peerpb.ProposalResponse) (*peerpb.Response, error) {
	switch r := response.GetResponse(); {
	case r.GetStatus() == 500 && len(response.GetPayload()) == 0: // the peer's own
		return nil, status.Error(codes.Aborted, r.GetMessage())
	case r.GetStatus() < 200 || r.GetStatus() >= 400:
		return nil, status.Errorf(codes.Unknown, "chaincode response %d, %s", r.GetStatus(), r.GetMessage())
	case len(r.GetPayload()) > 0:
		return r, nil
	}
	// A peer need not repeat the result outside what it has endorsed.
	var payload peerpb.ProposalResponsePayload
	var action peerpb.ChaincodeAction
	var event peerpb.ChaincodeEvent
	if proto.Unmarshal(response.GetPayload(), &payload) != nil || proto.Unmarshal(payload.GetExtension(), &action) != nil {
		return nil, status.Error(codes.Aborted, "its endorsement cannot be read")
	}
	if proto.Unmarshal(action.GetEvents(), &event) == nil && event.GetEventName() == wire.KeyAsEvent {
		return &peerpb.Response{Status: response.GetResponse().GetStatus(), Payload: event.GetPayload()}, nil
	}
	return action.GetResponse(), nil
}
