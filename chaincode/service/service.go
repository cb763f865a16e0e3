// Package service runs a chaincode for a Fabric peer. The Go names here are not a
// stable API.
package service

import (
	"cmp"
	"errors"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
)

// Run serves cc at CHAINCODE_SERVER_ADDRESS if that is set, and otherwise dials
// the peer that launched the process. It returns only on failure.
func Run(cc shim.Chaincode) error {
	// By default, a heap of a few megabytes would be collected every few searches, and one
	// with a full cache would double. This gives it 32 MB and an eighth. The room is never
	// touched, and so takes no memory, but a memory limit would count it.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		defer runtime.KeepAlive(make([]byte, 256<<20))
		debug.SetGCPercent(12)
	}
	cc = eventResults{cc}
	address := os.Getenv("CHAINCODE_SERVER_ADDRESS")
	if address == "" {
		return shim.Start(cc)
	}
	id := cmp.Or(os.Getenv("CHAINCODE_ID"), os.Getenv("CORE_CHAINCODE_ID_NAME"))
	if id == "" {
		return errors.New("CHAINCODE_ID must hold the package id when CHAINCODE_SERVER_ADDRESS is set")
	}
	return serve(&shim.ChaincodeServer{CCID: id, Address: address, CC: cc})
}
