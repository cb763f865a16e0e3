// Command chaincode runs the VeriFuzzy contracts, started by a peer or as a
// service. docs/fabric.md lists its settings.
package main

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"

	"github.com/verifuzzy/verifuzzy/chaincode/contract"
	"github.com/verifuzzy/verifuzzy/chaincode/service"
)

func main() {
	cc, err := newChaincode()
	if err == nil {
		err = service.Run(cc)
	}
	fmt.Fprintln(os.Stderr, "verifuzzy chaincode:", err)
	os.Exit(1)
}

// newChaincode gives the contracts the cache that VERIFUZZY_CACHE_MB asks for.
func newChaincode() (shim.Chaincode, error) {
	setting := cmp.Or(os.Getenv("VERIFUZZY_CACHE_MB"), strconv.Itoa(contract.DefaultCacheSize>>20))
	megabytes, err := strconv.ParseUint(setting, 10, 24)
	if err != nil {
		return nil, fmt.Errorf("VERIFUZZY_CACHE_MB is %.40q, and not a number of megabytes", setting)
	}
	return contract.NewWithCache(int64(megabytes) << 20), nil
}
