// Notes is a small chaincode for testing the network scripts. It stores notes,
// and reports NOTES_EDITION so that a test can tell which service answered.
package main

import (
	"log"
	"os"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/service"
)

type notes struct{}

func (notes) Init(shim.ChaincodeStubInterface) *peer.Response { return shim.Success(nil) }

func (notes) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	var (
		answer []byte
		err    error
	)
	switch function, args := stub.GetFunctionAndParameters(); function {
	case "verify:Ping":
	case "Edition":
		answer = []byte(os.Getenv("NOTES_EDITION"))
	case "Put":
		err = stub.PutState(args[0], []byte(args[1]))
	case "Get":
		answer, err = stub.GetState(args[0])
	default:
		return shim.Error("unknown function " + function)
	}
	if err != nil {
		return shim.Error(err.Error())
	}
	return shim.Success(answer)
}

func main() { log.Fatal(service.Run(notes{})) }
