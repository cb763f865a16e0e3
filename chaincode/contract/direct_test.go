package contract

import (
	"slices"
	"testing"

	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestOnlyTheProposedCallChangesACollection(t *testing.T) {
	for _, args := range [][]string{
		{wire.FnCreate, "diary"},
		{wire.FnStage, notes},
		{wire.FnCommit, notes},
		{wire.FnSweep, notes},
		{wire.FnRecord, notes},
		{wire.FnNote, notes, ""},
		{wire.FnGrant, notes, bob, "owner"},
		{wire.FnRevoke, notes, bob},
	} {
		t.Run(args[0], func(t *testing.T) {
			x := newIndex(t)
			x.grant(bob, wire.Reader).requireOK()
			trapdoor := x.trapdoor(x.secure)
			transient := newCheckData(trapdoor, x.search(trapdoor))
			transient[wire.KeyHead] = encodeFirstHead(args[1])
			transient[wire.KeyUpdate] = (&wire.Update{Head: x.nextSigned()}).Marshal()
			transient[wire.KeyPart] = (&wire.Part{Base: x.head().Seq, Pages: [][]byte{[]byte("page")}}).Marshal()

			others := []*peer.SignedProposal{
				{}, {ProposalBytes: []byte{0xff}},
				proposalOf(args[:len(args)-1]...), proposalOf(append(slices.Clone(args), "")...),
			}
			for i := range args {
				others = append(others, proposalOf(slices.Replace(slices.Clone(args), i, i+1, "other")...))
			}
			for _, proposal := range others {
				r := x.invokeUnder(proposal, transient, args...)
				// The calling chaincode may ignore a refusal, and commit what was written.
				if r.assertRefused(wire.Denied, "another chaincode"); len(r.tx.writes) > 0 {
					t.Errorf("the refused call writes %d keys", len(r.tx.writes))
				}
			}
			x.invoke(transient, args...).requireOK()
		})
	}
}
