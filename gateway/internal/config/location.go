package config

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// A Location says where a collection's ledger and store are. It has the
// fields of gateway.Location.
type Location struct {
	Fabric   string `json:"fabric,omitempty"`
	Ledger   string `json:"ledger,omitempty"`
	Identity string `json:"identity,omitempty"`
	Store    string `json:"store,omitempty"`

	Wallet    string `json:"wallet,omitempty"`
	Channel   string `json:"channel,omitempty"`
	Chaincode string `json:"chaincode,omitempty"`
	Peers     string `json:"peers,omitempty"`
	PKCS11    string `json:"pkcs11,omitempty"`
}

// PeerProfiles returns the paths in Peers.
func (l Location) PeerProfiles() []string {
	return strings.FieldsFunc(l.Peers, func(r rune) bool { return r == '\n' })
}

func isURL(store string) bool { return strings.Contains(store, "://") }

// HasStore reports whether a directory or URL is recognisably the location's store.
func (l Location) HasStore(store string) bool {
	own, ownErr := os.Stat(l.Store)
	other, otherErr := os.Stat(store)
	return strings.TrimSuffix(store, "/") == strings.TrimSuffix(l.Store, "/") || ownErr == nil && otherErr == nil && os.SameFile(own, other)
}

// mapPaths returns l with f applied to each of its paths.
func (l Location) mapPaths(f func(string) string) Location {
	peers := l.PeerProfiles()
	for i, path := range peers {
		peers[i] = f(path)
	}
	l.Peers = strings.Join(peers, "\n")
	for _, path := range []*string{&l.Fabric, &l.Ledger, &l.Store, &l.Wallet, &l.PKCS11} {
		if *path != "" && !isURL(*path) {
			*path = f(*path)
		}
	}
	return l
}

// resolvePaths makes the relative paths absolute, starting at dir.
func (l Location) resolvePaths(dir string) Location {
	return l.mapPaths(func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(dir, path)
	})
}

// WithDefaults returns l, a caller's choice, with its empty fields taken from base and then from
// the defaults.
func (l Location) WithDefaults(base Location, home string) (Location, error) {
	if l.Fabric != "" && l.Ledger+l.Identity != "" {
		return l, errkind.Errorf(errkind.ErrInvalid, "the Fabric profile %s names its own ledger and identity, so neither can be given beside it", l.Fabric)
	}
	dir, err := os.Getwd()
	if err != nil {
		return l, err
	}
	l = l.resolvePaths(dir)
	l.Store = cmp.Or(l.Store, base.Store, filepath.Join(home, "store"))
	if l.Ledger == "" {
		l = l.withFabric(base)
	}
	if l.Fabric == "" {
		if l.Wallet+l.Channel+l.Chaincode+l.Peers+l.PKCS11 != "" {
			return l, errkind.Errorf(errkind.ErrInvalid, "a wallet, channel, chaincode, peers or token needs a Fabric profile")
		}
		l.Ledger = cmp.Or(l.Ledger, base.Ledger, filepath.Join(home, "ledger.db"))
		l.Identity = strings.TrimPrefix(cmp.Or(l.Identity, base.Identity, DefaultOwner), LocalPrefix)
	} else if l.Identity != "" {
		return l, errkind.Errorf(errkind.ErrInvalid, "the collection is on Fabric, where the profile names the identity, so %q cannot be given", l.Identity)
	}
	return l, nil
}

// withFabric takes l's empty Fabric fields from base. The channel and the chaincode are the
// collection's; the rest is one member's, and goes with their profile or their wallet.
func (l Location) withFabric(base Location) Location {
	l.Channel, l.Chaincode = cmp.Or(l.Channel, base.Channel), cmp.Or(l.Chaincode, base.Chaincode)
	if l.Fabric != "" {
		return l
	}
	l.Fabric, l.Peers = base.Fabric, cmp.Or(l.Peers, base.Peers)
	if l.Wallet == "" {
		l.Wallet, l.PKCS11 = base.Wallet, cmp.Or(l.PKCS11, base.PKCS11)
	}
	return l
}
