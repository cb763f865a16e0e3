// Probe makes the two checks of scripts/network.sh that neither a shell nor
// Fabric's own commands can make.
//
//	probe free ADDRESS...
//	probe submit ADDRESS TLS_ROOT MSP CERTIFICATE KEY CHANNEL CHAINCODE FUNCTION [ENDORSER...]
//
// Free fails if an address cannot be listened on. Submit sends one transaction
// through a peer's gateway service and waits until that peer has committed it.
package main

import (
	"errors"
	"fmt"
	"os"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	switch {
	case len(args) > 0 && args[0] == "free":
		return free(args[1:])
	case len(args) >= 9 && args[0] == "submit":
		peer := gateway{address: args[1], tlsRoot: args[2], msp: args[3], certificate: args[4], key: args[5]}
		return peer.submit(args[6], args[7], args[8], args[9:])
	}
	return errors.New("usage: probe free ADDRESS... | submit ADDRESS TLS_ROOT MSP CERTIFICATE KEY CHANNEL CHAINCODE FUNCTION [ENDORSER...]")
}
