// Package localstate keeps a collection's home: its lock, its synced directories and its
// local repository, beside the keyring and the config. It reaches no ledger and no store.
package localstate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
)

// The files of a home.
const (
	keyFile       = "key"
	repositoryDir = "repository"
	lockFile      = "lock"
)

// A Home is one member's directory for one collection.
type Home struct {
	Dir        string // absolute
	Settings   config.Settings
	Location   config.Location
	Keyring    *keyring.Keyring
	Repository Repository
}

func newHome(dir string, askPassphrase func() (string, error)) (*Home, error) {
	dir, err := filepath.Abs(dir)
	return &Home{
		Dir: dir, Keyring: keyring.New(filepath.Join(dir, keyFile), askPassphrase),
		Repository: Repository{Dir: filepath.Join(dir, repositoryDir)},
	}, err
}

// Open reads the home in dir. It calls askPassphrase if the key file has a passphrase.
func Open(dir string, askPassphrase func() (string, error)) (*Home, error) {
	h, err := newHome(dir, askPassphrase)
	if err != nil {
		return nil, err
	}
	if !h.hasCollection() {
		return nil, errkind.Errorf(errkind.ErrNoCollection, "there is no collection in %s", h.Dir)
	}
	if h.Location, err = config.ReadLocation(h.Dir); err == nil {
		err = h.Keyring.Load()
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the home has lost a file, which joining with a copy of the key restores: %w", err)
	} else if err != nil {
		return nil, err
	}
	h.Settings = h.Keyring.Settings()
	return h, nil
}

// RequireWritable fails if the home, its local repository or its embedded ledger is
// read-only. Every operation that changes the collection or the home calls it first.
func (h *Home) RequireWritable() error {
	if err := fsutil.CheckWritable(h.Dir, h.Repository.Dir); err != nil {
		return fmt.Errorf("the home %s is read-only, so nothing is changed: %w", h.Dir, err)
	}
	if err := fsutil.CheckWritable(h.Location.Ledger); err != nil {
		return fmt.Errorf("the ledger file %s is read-only, so nothing is changed: %w", h.Location.Ledger, err)
	}
	return nil
}

// Lock waits until no other process writes through this home.
func (h *Home) Lock(ctx context.Context) (unlock func(), err error) {
	if err := h.RequireWritable(); err != nil {
		return nil, err
	}
	return fsutil.Lock(ctx, filepath.Join(h.Dir, lockFile))
}

// LockStore is Lock for a writer, and fails if the home has been given another store
// since it was opened.
func (h *Home) LockStore(ctx context.Context) (unlock func(), err error) {
	if unlock, err = h.Lock(ctx); err != nil {
		return nil, err
	}
	if now, err := config.ReadLocation(h.Dir); err == nil && !now.HasStore(h.Location.Store) {
		unlock()
		return nil, errkind.Errorf(errkind.ErrChanged, "the home has moved from the store %s to %s since this program opened it; start the program again", h.Location.Store, now.Store)
	}
	return unlock, nil
}

// OwnPaths returns the files and directories that the collection itself consists of.
func (h *Home) OwnPaths() []string {
	l := h.Location
	return []string{h.Dir, filepath.Join(l.Store, h.Settings.Directory), l.Ledger, l.Ledger + ".queue", h.Keyring.Path}
}

func (h *Home) hasCollection() bool {
	_, keyErr := os.Lstat(h.Keyring.Path)
	_, configErr := os.Lstat(filepath.Join(h.Dir, config.FileName))
	return !errors.Is(keyErr, fs.ErrNotExist) || !errors.Is(configErr, fs.ErrNotExist)
}
