// Package keyring keeps a home's key file: the current, next and retired keys of a
// collection. It signs and verifies heads, and imports and exports keys.
package keyring

import (
	"context"
	"sync"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/internal/passphrase"
)

// A Keyring is a home's key file. Another process may change the file by a rekey.
type Keyring struct {
	Path          string
	askPassphrase func() (string, error)

	mu         sync.Mutex
	file       KeyFile
	passphrase string
	unsaved    bool     // file is new to this home, and not yet written
	promoted   *KeyFile // what file becomes if the key of a recovery proves to be the latest
}

// New returns the keyring at path, before Load, Generate or Import. It calls
// askPassphrase if the file is encrypted.
func New(path string, askPassphrase func() (string, error)) *Keyring {
	return &Keyring{Path: path, askPassphrase: askPassphrase}
}

// Load reads the key file. The caller holds mu, or has not shared the keyring yet.
func (k *Keyring) Load() error {
	data, err := config.ReadText(k.Path)
	if err != nil {
		return err
	}
	var identities []age.Identity
	if !isEncrypted(data) {
		k.passphrase = ""
	} else if k.passphrase == "" && k.askPassphrase != nil {
		if k.passphrase, err = k.askPassphrase(); err != nil {
			return errkind.Mark(errkind.ErrPassphrase, err)
		}
	}
	if identity, err := age.NewScryptIdentity(k.passphrase); err == nil {
		identities = append(identities, identity)
	}
	s, err := parseKeyFile("the key file "+k.Path, data, identities...)
	if err != nil {
		return err
	}
	// If an older copy has replaced the file, the keys in memory may be the only ones.
	if k.file.Key != nil && k.file.Settings == s.Settings && s.findKeyIndex(k.file.getKey().ID()) < 0 && k.file.findKeyIndex(s.getKey().ID()) >= 0 {
		s.mergeKeys(k.file)
	}
	s.Private = s.Private || k.file.Private && k.file.Settings == s.Settings
	k.file = s
	return nil
}

func (k *Keyring) writeFile() error {
	var recipients []age.Recipient
	if recipient, err := passphrase.NewRecipient(k.passphrase); err == nil {
		recipients = append(recipients, recipient)
	}
	data, err := k.file.marshal(recipients...)
	if err == nil {
		err = fsutil.ReplaceLinked(k.Path, data)
	}
	return err
}

// Lock waits until no other process changes the key file.
func (k *Keyring) Lock(ctx context.Context) (unlock func(), err error) {
	return fsutil.Lock(ctx, k.Path+".lock")
}

// updateFile rereads the file, edits the keyring and writes it back. While the home is
// being set up, it only edits.
func (k *Keyring) updateFile(ctx context.Context, edit func(*KeyFile)) error {
	if !k.unsaved {
		unlock, err := k.Lock(ctx)
		if err != nil {
			return err
		}
		defer unlock()
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.unsaved {
		edit(&k.file)
		return nil
	}
	if err := k.Load(); err != nil {
		return err
	}
	edit(&k.file)
	return k.writeFile()
}

// findKey returns the key file, and the index in its listKeys of the key with this id. It
// reads the file again before it fails.
func (k *Keyring) findKey(id wire.KeyID) (KeyFile, int, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for reread := k.unsaved; ; reread = true {
		if index := k.file.findKeyIndex(id); index >= 0 {
			return k.file, index, nil
		}
		if reread {
			return k.file, -1, errkind.Errorf(errkind.ErrRekeyed, "the ledger's head is not under this key: collection %s was moved to a new key, or the head was forged", k.file.Name)
		}
		if err := k.Load(); err != nil {
			return k.file, -1, err
		}
	}
}

// getFile returns a copy of the key file as it is in memory.
func (k *Keyring) getFile() *KeyFile {
	k.mu.Lock()
	defer k.mu.Unlock()
	return new(k.file)
}

// All returns every key, oldest first.
func (k *Keyring) All() (all []*keys.Key) {
	for _, entry := range k.getFile().listKeys() {
		all = append(all, entry.getKey())
	}
	return all
}

// FindIndex returns the index in All of the key with this id, or -1.
func (k *Keyring) FindIndex(id wire.KeyID) int { return k.getFile().findKeyIndex(id) }

// Current returns the key that the collection was last known to be under.
func (k *Keyring) Current() *keys.Key { return k.getFile().getKey() }

// Settings returns the collection's settings.
func (k *Keyring) Settings() config.Settings { return k.getFile().Settings }

// Binding distinguishes this collection from any other of its name.
func (k *Keyring) Binding() wire.Binding {
	file := k.getFile()
	return wire.NewBinding(file.Directory, file.getKey().ID())
}

// Unsaved reports whether the home is still being set up.
func (k *Keyring) Unsaved() bool { return k.unsaved }

// SetPassphrase encrypts the key file with a passphrase; "" leaves it unencrypted.
func (k *Keyring) SetPassphrase(ctx context.Context, passphrase string) error {
	return k.updateFile(ctx, func(*KeyFile) { k.passphrase = passphrase })
}

// Private reports whether this home has ever seen the collection to be private.
func (k *Keyring) Private() bool { return k.getFile().Private }

// NotePrivate records that the collection is private.
func (k *Keyring) NotePrivate(ctx context.Context) error {
	k.mu.Lock()
	known := k.file.Private
	k.file.Private = true
	k.mu.Unlock()
	if known {
		return nil
	}
	return k.updateFile(ctx, func(s *KeyFile) { s.Private = true })
}
