package fabric

import (
	"cmp"
	"errors"
	"fmt"
)

// Options supply what a standard connection profile leaves out. Every field is optional.
type Options struct {
	Wallet    string   // the identity: a wallet's NAME.id, or an MSP folder
	Channel   string   // by default the only one that the profile has
	Chaincode string   // by default "verifuzzy"
	Peers     []string // the connection profiles of other organisations

	PKCS11 string                 // the library of a token that holds the identity's key
	PIN    func() (string, error) // asked once, if neither the profile nor the environment has the token's

	Notice func(message string) // told of renewed files that cannot be used
}

// takeOptions fills the profile's gaps. An option overrides nothing that the profile says.
func (p *profile) takeOptions() error {
	o, id := p.options, &p.Identity
	p.Channel, p.Chaincode = cmp.Or(p.Channel, o.Channel), cmp.Or(p.Chaincode, o.Chaincode, defaultChaincode)
	switch {
	case o.Channel != "" && o.Channel != p.Channel:
		return fmt.Errorf("it names the channel %s, but %s is chosen", p.Channel, o.Channel)
	case o.Chaincode != "" && o.Chaincode != p.Chaincode:
		return fmt.Errorf("it names the chaincode %s, but %s is chosen", p.Chaincode, o.Chaincode)
	case o.Wallet != "" && id.Wallet+id.Certificate+id.Key != "":
		return errors.New("it names an identity of its own, so it takes no wallet")
	}
	id.Wallet, p.Connections = cmp.Or(id.Wallet, o.Wallet), append(p.Connections, o.Peers...)
	return nil
}

func (p *profile) notice(message string) {
	if p.options.Notice != nil {
		p.options.Notice(message)
	}
}
