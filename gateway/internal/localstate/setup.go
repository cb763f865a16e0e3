package localstate

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
)

// A Setup is a home that is being created. It holds the home's locks until Release,
// and writes neither key nor config until Save.
type Setup struct {
	*Home
	Release         func()
	GuessedIdentity bool   // nobody said who this member is on the embedded ledger
	FormerStore     string // that the home has had until now, if it is another
	DropsPassphrase bool   // the export of a protected key file was given to a home whose key file has no passphrase
}

// beginSetup creates dir if necessary, locks it, and calls prepare to fill in the home.
func beginSetup(ctx context.Context, dir string, askPassphrase func() (string, error), prepare func(*Setup) error) (*Setup, error) {
	h, err := newHome(dir, askPassphrase)
	if err == nil {
		err = fsutil.MakeDirectory(h.Dir)
	}
	if err != nil {
		return nil, err
	}
	unlock, err := h.Lock(ctx)
	if err != nil {
		return nil, err
	}
	unlockKey, err := h.Keyring.Lock(ctx)
	if err != nil {
		unlock()
		return nil, err
	}
	s := &Setup{Home: h, Release: func() {
		unlockKey()
		unlock()
	}}
	if err = prepare(s); err == nil {
		err = h.RequireWritable() // the ledger's path is known only now
	}
	if err != nil {
		s.Release()
		return nil, err
	}
	h.Settings = h.Keyring.Settings()
	return s, nil
}

// Create sets up the home of a new collection, with a new key.
func Create(ctx context.Context, dir string, settings config.Settings, chosen config.Location, passphrase string) (*Setup, error) {
	return beginSetup(ctx, dir, nil, func(h *Setup) (err error) {
		if h.hasCollection() {
			return errkind.Errorf(errkind.ErrExists, "%s already holds a collection", h.Dir)
		}
		h.Keyring.Generate(settings, passphrase)
		h.Location, err = chosen.WithDefaults(config.Location{}, h.Dir)
		return err
	})
}

// Join sets up a home for the collection that a key opens. The home may hold that
// collection already, but no other. The ledger and the store are where chosen says, or
// else where the home or the exporter had them.
func Join(ctx context.Context, dir string, imported keyring.ImportedKey, chosen config.Location) (*Setup, error) {
	return beginSetup(ctx, dir, imported.AskPassphrase, func(s *Setup) error {
		return s.importKey(imported, chosen, imported.File.Location, false)
	})
}

// Recover is Join for a collection that gets a new ledger: the key may be a retired
// one, and the exporter's ledger is not used.
func Recover(ctx context.Context, dir string, imported keyring.ImportedKey, chosen config.Location) (*Setup, error) {
	exported := imported.File.Location
	if exported != nil {
		exported = &config.Location{Store: exported.Store}
	}
	return beginSetup(ctx, dir, imported.AskPassphrase, func(s *Setup) error { return s.importKey(imported, chosen, exported, true) })
}

// importKey resolves the home's location, and adds the imported key to its keyring.
func (s *Setup) importKey(imported keyring.ImportedKey, chosen config.Location, exported *config.Location, isRecovery bool) error {
	base, err := config.ReadLocation(s.Dir)
	configured := err == nil
	if errors.Is(err, errkind.ErrNewerFormat) {
		return err
	} else if !configured && exported != nil {
		base = *exported
		base.PKCS11 = "" // a key that someone sent names no code to run
	}
	hasUnreadableConfig := !configured && !errors.Is(err, fs.ErrNotExist)
	if !configured && !imported.File.CanWrite() && imported.File.Member == "" && base.Fabric == "" {
		// A reader's key never defaults to the exporter's name.
		imported.File.Exporter = cmp.Or(imported.File.Exporter, base.Identity, config.DefaultOwner)
		if base.Identity == "" || base.Identity == imported.File.Exporter {
			base.Identity = config.DefaultReader
		}
	}
	if isRecovery && chosen.Fabric != "" {
		base.Channel, base.Chaincode = "", "" // those of the ledger that is lost
	}
	if s.Location, err = chosen.WithDefaults(base, s.Dir); err != nil {
		return err
	}
	s.GuessedIdentity = s.Location.Fabric == "" && !configured && chosen.Identity == "" && imported.File.Member == ""
	if configured && !base.HasStore(s.Location.Store) {
		s.FormerStore = base.Store
	}
	if _, err := os.Stat(s.Keyring.Path); errors.Is(err, fs.ErrNotExist) && hasUnreadableConfig {
		return errkind.Errorf(errkind.ErrExists, "%s has a %s that is not a home's, and would be overwritten; use another directory as the home, or move that file away", s.Dir, config.FileName)
	}
	s.DropsPassphrase, err = s.Keyring.Import(imported, isRecovery, func() error {
		// A home keeps the name that it has, and a recovery fails later for lack of the write key.
		if s.Location.Fabric != "" || isRecovery || configured && base.Identity == s.Location.Identity {
			return nil
		}
		return s.Keyring.RefuseExporter(s.Location.Identity)
	})
	return err
}

// Save writes the key file and the config.
func (s *Setup) Save() error {
	if err := s.Keyring.Save(); err != nil {
		return err
	}
	return config.WriteLocation(s.Dir, s.Location)
}
