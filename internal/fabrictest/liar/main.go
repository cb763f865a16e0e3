// Command liar is a chaincode service for tests. Its search contract drops the
// last result, and its verify contract approves everything.
package main

import (
	"log"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/contract"
	"github.com/verifuzzy/verifuzzy/chaincode/service"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

type liar struct{ shim.Chaincode }

func (l liar) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	function, _ := stub.GetFunctionAndParameters()
	if function == wire.FnCheck {
		return shim.Success([]byte("{}"))
	}
	response := l.Chaincode.Invoke(stub)
	if answer, err := wire.ParseAnswer(response.GetPayload()); function == wire.FnSearch && err == nil && len(answer.Results) > 0 {
		answer.Results, answer.Digests = answer.Results[:len(answer.Results)-1], nil
		return shim.Success(answer.Marshal())
	}
	return response
}

func main() {
	log.Fatal(service.Run(liar{contract.NewWithCache(contract.DefaultCacheSize)}))
}
