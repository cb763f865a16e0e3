package integration_test

import (
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
)

// A grantForwarder is a chaincode that forwards every call's arguments to Grant.
type grantForwarder struct{}

func (grantForwarder) Init(shim.ChaincodeStubInterface) *peer.Response { return shim.Success(nil) }

func (grantForwarder) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	return stub.InvokeChaincode("verifuzzy", append([][]byte{[]byte(wire.FnGrant)}, stub.GetArgs()[1:]...), "")
}

func TestGrantThroughAnotherChaincodeIsDenied(t *testing.T) {
	const identity = "Org2MSP/outsider"
	forwarder := Must(fabric.Open(Network.Get(t).DeployBeside(t, "forwarder", grantForwarder{})))
	m := CreateCollection(t, Fabric, gateway.Settings{})
	defer func() { m.NoError(forwarder.Close()) }()

	_, err := forwarder.Submit(m.Ctx, ledger.Call{Function: "Greet", Args: []string{m.MustGetStatus().Name, identity, "reader"}})
	if role := m.MustGetStatus().Members[identity]; wire.CodeOf(err) != wire.Denied || role != "" {
		t.Errorf("the forwarded call returned %v, and %s has the role %q", err, identity, role)
	}
}
