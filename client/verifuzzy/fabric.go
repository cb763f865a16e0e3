package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func fabricFlags(cmd *cobra.Command, l *gateway.Location) {
	f := cmd.Flags()
	f.StringVar(&l.Fabric, "fabric", "", "keep the index on the Fabric network of this `profile`, ours or a standard connection profile")
	f.StringVar(&l.Wallet, "wallet", "", "with a connection profile: your identity, the `path` of a wallet's NAME.id or of an MSP folder")
	f.StringVar(&l.Channel, "channel", "", "with a connection profile: the channel's `name` (default the only one that it lists)")
	f.StringVar(&l.Chaincode, "chaincode", "", "with a connection profile: the chaincode's `name` (default verifuzzy)")
	f.Var((*pathLines)(&l.Peers), "peers", "also call the peers in another organisation's connection `profile`; may be repeated")
	f.StringVar(&l.PKCS11, "pkcs11", "", "sign with your key in the PKCS#11 token of this `library`")
}

// pathLines is a repeated flag's paths, one a line.
type pathLines string

func (p *pathLines) Set(path string) error {
	if path == "" || strings.Contains(path, "\n") {
		return errors.New("the path is empty or has a line break")
	}
	*p = pathLines(strings.TrimPrefix(string(*p)+"\n"+path, "\n"))
	return nil
}

func (p *pathLines) String() string { return string(*p) }
func (*pathLines) Type() string     { return "string" }

func (a *app) readTokenPIN() (string, error) {
	const fallbackHint = "set VERIFUZZY_PKCS11_PIN"
	pin, err := a.promptSecret("PIN of the token", false, fallbackHint)
	if errors.Is(err, errNoTerminal) {
		return "", withHint(errors.New("the token needs a PIN, and there is no terminal to ask on"), fallbackHint)
	}
	return pin, err
}

// printPeersHint says how to add a second organisation, which a connection profile seldom has.
func (a *app) printPeersHint(s *gateway.Status) {
	if s.Location.Wallet == "" || len(s.Peers) == 0 {
		return
	}
	own, _, _ := strings.Cut(s.Peers[0], " ")
	if !slices.ContainsFunc(s.Peers, func(peer string) bool { return !strings.HasPrefix(peer, own+" ") }) {
		a.printHint(`only %s's peers are listed, so no other organisation verifies a search, and none can be private; `+
			`"verifuzzy join %s --peers PROFILE" adds another's connection profile`, own, s.KeyFile)
	}
}
