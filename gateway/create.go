package gateway

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A Location says where a collection's ledger and store are. Every field is
// optional; by default both are in the home.
type Location struct {
	Fabric   string `json:"fabric,omitempty"`   // path of a Fabric profile, ours or a standard connection profile
	Ledger   string `json:"ledger,omitempty"`   // without Fabric: path of the embedded ledger's file
	Identity string `json:"identity,omitempty"` // without Fabric: this member's name, "owner" by default
	Store    string `json:"store,omitempty"`    // a directory, or s3://bucket/prefix

	// What a standard connection profile leaves out.
	Wallet    string `json:"wallet,omitempty"`    // the identity: path of a wallet's NAME.id, or of an MSP directory
	Channel   string `json:"channel,omitempty"`   // by default the only one that the profile has
	Chaincode string `json:"chaincode,omitempty"` // "verifuzzy" by default
	Peers     string `json:"peers,omitempty"`     // paths of other organisations' connection profiles, one a line
	PKCS11    string `json:"pkcs11,omitempty"`    // path of the library of a token that holds the identity's key
}

// Settings are the choices of Create, which are permanent. Every field is optional.
type Settings struct {
	Location

	Name        string // on the ledger, where anyone can read it; random by default
	Language    string // "english" by default, or another that docs/languages.md lists
	Matcher     string // "lexicon" by default, or "bucket[:TxK[:WIDTH]]"
	MaxKeywords int    // index only this many words of each document, by TF-IDF; 0 for all
	Passphrase  string // for the key file
	NoVersions  bool   // replacing a document erases what it held
	Private     bool   // as after Collection.MakePrivate
}

// Create is the paper's Setup: it makes a key and an empty collection, with its
// home in the directory dir. It fails with ErrExists rather than overwrite one.
//
// If the chaincode is too old, Create fails with ErrOlderFormat, and writes neither key
// nor config.
func Create(ctx context.Context, dir string, settings Settings, opts ...Option) (*Collection, error) {
	setup, err := createHome(ctx, dir, settings)
	if err != nil {
		return nil, err
	}
	return finishSetup(setup, newOptions(opts), func(c *Collection) error {
		signed := &wire.Signed{Flags: flags(settings.NoVersions)}
		if settings.Private {
			signed.Flags |= wire.Private
		}
		if _, err := c.objects.Probe(ctx); err != nil {
			return err
		}
		return c.writer.CreateEmpty(ctx, setup.Keyring.Current(), signed)
	})
}

// createHome validates settings, and returns a locked home that is not yet saved.
func createHome(ctx context.Context, dir string, settings Settings) (*localstate.Setup, error) {
	fixed := config.Settings{
		Name: cmp.Or(settings.Name, "c"+randomHex(4)), Directory: randomHex(8), MaxKeywords: settings.MaxKeywords,
		Language: strings.ToLower(cmp.Or(settings.Language, "english")), Matcher: cmp.Or(settings.Matcher, "lexicon"),
	}
	if _, err := fixed.NewMatcher(); err != nil {
		return nil, err
	}
	return localstate.Create(ctx, dir, fixed, config.Location(settings.Location), settings.Passphrase)
}

// finishSetup connects a new home, and writes its files only if confirm succeeds.
func finishSetup(setup *localstate.Setup, o options, confirm func(*Collection) error) (*Collection, error) {
	defer setup.Release()
	c, err := connect(setup.Home, o)
	if err != nil {
		return nil, err
	}
	if err = confirm(c); err == nil {
		err = setup.Save()
	}
	if err != nil {
		return nil, errors.Join(public(err), c.Close())
	}
	if setup.DropsPassphrase {
		o.report.Notice("the key file that you gave has a passphrase, and this home's has none until you set one")
	}
	return c, nil
}

func randomHex(size int) string {
	id := objectstore.NewID()
	return hex.EncodeToString(id[:size])
}
