package fabric

import (
	"testing"

	peerpb "github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/protobuf/proto"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestResultIsFoundWhereverThePeerPutsIt(t *testing.T) {
	encode := func(m proto.Message) []byte {
		data, err := proto.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	endorsed := func(response, event, inEvent string) []byte {
		return encode(&peerpb.ProposalResponsePayload{ProposalHash: []byte("hash"), Extension: encode(&peerpb.ChaincodeAction{
			Results:  []byte("reads"),
			Events:   encode(&peerpb.ChaincodeEvent{TxId: "tx", EventName: event, Payload: []byte(inEvent)}),
			Response: &peerpb.Response{Status: 200, Payload: []byte(response)},
		})})
	}
	for name, test := range map[string]struct {
		outside string
		payload []byte
	}{
		"twice":                {"found", endorsed("found", "", "")},
		"in the endorsement":   {"", endorsed("found", "", "")},
		"in the event":         {"", endorsed("", wire.KeyAsEvent, "found")},
		"beside another event": {"", endorsed("found", "other", "news")},
	} {
		got, err := resultOf(&peerpb.ProposalResponse{Response: &peerpb.Response{Status: 200, Payload: []byte(test.outside)}, Payload: test.payload})
		if err != nil || string(got.GetPayload()) != "found" {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	whole := endorsed("", wire.KeyAsEvent, "found")
	if got, err := resultOf(&peerpb.ProposalResponse{Response: &peerpb.Response{Status: 200}, Payload: whole[:len(whole)-1]}); err == nil {
		t.Errorf("a reply that is cut short gives %v", got)
	}
}
