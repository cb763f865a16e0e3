package keyring

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// An ImportedKey is a key file or an export that is given to a home, with its holder's
// choice of passphrase.
type ImportedKey struct {
	File             KeyFile
	Passphrase       string                 // for the home's key file from now on
	AskPassphrase    func() (string, error) // for that of an existing key file
	AskNewPassphrase func() (string, error) // for Passphrase, if that is empty and File is protected
}

// Generate gives the keyring of a new collection its key. Save writes it.
func (k *Keyring) Generate(settings config.Settings, passphrase string) {
	k.file, k.passphrase, k.unsaved = KeyFile{Settings: settings, keyEntry: generateKeyEntry()}, passphrase, true
}

// Import adds an imported key to those of the key file, if there is one, and Save writes
// the result. With mayBeOld, a key that nothing in the two files shows to be later than
// the home's counts as retired until Promote. Without it, a retired key is refused.
//
// A protected key stays protected. The exception, which dropsPassphrase reports, is an
// export to a member whose key file exists and has no passphrase: that is their choice.
// validate is called once the keys are merged, before a passphrase is asked for.
func (k *Keyring) Import(imported ImportedKey, mayBeOld bool, validate func() error) (dropsPassphrase bool, err error) {
	err = k.Load()
	isNewFile := errors.Is(err, fs.ErrNotExist)
	switch k.unsaved = true; {
	case isNewFile:
		k.file = imported.File
		k.file.Location, k.file.Member, k.file.Protected = nil, "", false
	case err != nil:
		return false, errkind.Errorf(errkind.ErrExists, "%w; to use this home anyway, move that file away", err)
	case k.file.Settings != imported.File.Settings:
		return false, errkind.Errorf(errkind.ErrExists, "%s already holds another collection, %s, whose key would be lost; use another directory as the home", filepath.Dir(k.Path), k.file.Name)
	case mayBeOld && imported.File.findKeyIndex(k.file.getKey().ID()) < 0:
		k.promoted = new(k.file)
		k.promoted.mergeKeys(imported.File)
		k.file.mergeKeysAsRetired(imported.File)
	default:
		k.file.mergeKeys(imported.File)
	}
	if !mayBeOld && k.file.findKeyIndex(imported.File.getKey().ID()) < len(k.file.Retired) {
		return false, errkind.Errorf(errkind.ErrRekeyed, "that key of collection %s is retired, and %s has a later one", k.file.Name, filepath.Dir(k.Path))
	}
	if err := validate(); err != nil {
		return false, err
	}
	if k.passphrase = cmp.Or(imported.Passphrase, k.passphrase); k.passphrase != "" || !imported.File.isProtected() {
		return false, nil
	} else if imported.File.isExport() && !isNewFile {
		return true, nil
	}
	if err = nil; imported.AskNewPassphrase != nil {
		k.passphrase, err = imported.AskNewPassphrase()
	}
	if err == nil && k.passphrase == "" {
		err = errors.New("none was given")
	}
	if err != nil {
		return false, errkind.Errorf(errkind.ErrPassphrase, "the key comes from a key file with a passphrase, so this home's key file needs one too: %w", err)
	}
	return false, nil
}

// RefuseExporter fails if the keyring has no write key, and would act as its exporter.
func (k *Keyring) RefuseExporter(member string) error { return k.file.refuseExporter(member) }

// Promote is told the key of the latest head that a recovery can find. If that is
// the key that the recovery was given, it becomes the current one.
func (k *Keyring) Promote(id wire.KeyID) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.unsaved && k.promoted != nil && k.promoted.findKeyIndex(id) >= len(k.promoted.Retired) {
		k.promoted.Private = k.promoted.Private || k.file.Private
		k.file, k.promoted = *k.promoted, nil
	}
}

// Save writes the key file after Generate or Import. The caller holds Lock.
func (k *Keyring) Save() error {
	k.unsaved = false
	return k.writeFile()
}
