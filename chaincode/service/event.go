package service

import (
	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// eventResults returns a result as the transaction's event, if the caller asks for that.
// A peer's Endorser service sends an event once, and a response twice.
type eventResults struct{ shim.Chaincode }

func (c eventResults) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	response := c.Chaincode.Invoke(stub)
	if transient, _ := stub.GetTransient(); response.GetStatus() != shim.OK || len(transient[wire.KeyAsEvent]) == 0 {
		return response
	}
	if err := stub.SetEvent(wire.KeyAsEvent, response.GetPayload()); err != nil {
		return shim.Error(err.Error())
	}
	return shim.Success(nil)
}
