package gatewaytest

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (m *Member) GetStoreDir() string   { return m.MustGetStatus().Location.Store }
func (m *Member) GetLedgerPath() string { return filepath.Join(m.Home, "ledger.db") }
func (m *Member) ReadKeyFile() []byte   { return Must(os.ReadFile(filepath.Join(m.Home, "key"))) }

// FindFiles returns the files at or below root whose slash-separated path after root contains substring.
func FindFiles(t *testing.T, root, substring string) (paths []string) {
	t.Helper()
	if err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.Contains(filepath.ToSlash(strings.TrimPrefix(path, root)), substring) {
			paths = append(paths, path)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return paths
}

// ListFiles is FindFiles in the directory dir of the home.
func (m *Member) ListFiles(dir, substring string) []string {
	return FindFiles(m.T, filepath.Join(m.Home, dir), substring)
}

// ListObjects returns the paths of a store's objects of one kind: "documents", "manifests" or "heads".
func ListObjects(t *testing.T, dir, kind string) []string { return FindFiles(t, dir, "/"+kind+"/") }

// AddAndLocate adds one document, and returns the path of its object.
func (m *Member) AddAndLocate(name, text string) string {
	before := m.ListFiles("store", "documents")
	m.MustAdd(Texts{name: text})
	return slices.DeleteFunc(m.ListFiles("store", "documents"), func(path string) bool { return slices.Contains(before, path) })[0]
}

func (m *Member) FlipBit(path string, offsetFromEnd int) {
	data := Must(os.ReadFile(path))
	data[len(data)-offsetFromEnd] ^= 1
	m.NoError(os.WriteFile(path, data, 0o600))
}

func (m *Member) RemoveFiles(paths ...string) {
	m.T.Helper()
	if len(paths) == 0 {
		m.T.Fatal("no paths to remove")
	}
	for _, path := range paths {
		m.NoError(os.RemoveAll(path))
	}
}

// HashFiles returns the digest of every file at or below roots, by path.
func HashFiles(t *testing.T, roots ...string) Texts {
	digests := Texts{}
	for _, root := range roots {
		for _, path := range FindFiles(t, root, "") {
			digests[path] = fmt.Sprintf("%x", sha256.Sum256(Must(os.ReadFile(path))))
		}
	}
	return digests
}

// WatchFiles returns an assertion that no file at or below roots was added, changed or deleted.
func WatchFiles(t *testing.T, roots ...string) (assertUnchanged func()) {
	before := HashFiles(t, roots...)
	return func() {
		t.Helper()
		if changed := ListDifferingKeys(before, HashFiles(t, roots...)); len(changed) > 0 {
			t.Errorf("changed: %q", changed)
		}
	}
}

// WatchForDeletion is WatchFiles, but allows new files.
func WatchForDeletion(t *testing.T, dir string) (assertPresent func()) {
	before := HashFiles(t, dir)
	return func() {
		t.Helper()
		for _, path := range ListDifferingKeys(before, HashFiles(t, dir)) {
			if before[path] != "" {
				t.Errorf("%s was deleted or changed", path)
			}
		}
	}
}

// CopyDir copies dir to a temporary directory.
func CopyDir(t *testing.T, dir string) string {
	destination := t.TempDir()
	RestoreDir(t, destination, dir)
	return destination
}

// RestoreDir replaces dir with a copy of source.
func RestoreDir(t *testing.T, dir, source string) {
	t.Helper()
	if err := errors.Join(os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(source))); err != nil {
		t.Fatal(err)
	}
}

// RestoreLedger replaces the embedded ledger's file with data, and reopens the home.
func (m *Member) RestoreLedger(data []byte) *Member {
	m.NoError(m.Close())
	m.NoError(os.WriteFile(m.GetLedgerPath(), data, 0o600))
	return m.OpenAgain()
}

func (m *Member) MustBackUp(location string, options gateway.BackupOptions) *gateway.Backup {
	return Must(m.Backup(m.Ctx, location, options))
}

func (m *Member) MustRepair() *gateway.Recovery {
	return Must(m.Repair(m.Ctx, gateway.RepairOptions{}))
}

// MakeRecoverSettings returns the settings that recover member 0 from the store at location.
func MakeRecoverSettings(location string) (s gateway.RecoverSettings) {
	s.Identities, s.Identity, s.Store = []age.Identity{AgeIdentity}, "a", location
	return s
}

func TryRecover(t *testing.T, home string, key []byte, settings gateway.RecoverSettings, opts ...gateway.Option) (*gateway.Recovery, error) {
	c, recovery, err := gateway.Recover(t.Context(), home, bytes.NewReader(key), settings, opts...)
	if c != nil {
		err = errors.Join(err, c.Close())
	}
	return recovery, err
}

func MustRecover(t *testing.T, home string, key []byte, settings gateway.RecoverSettings) (m *Member, recovery *gateway.Recovery) {
	t.Helper()
	m = Connect(t, Embedded, home, func(opts ...gateway.Option) (c *gateway.Collection, err error) {
		c, recovery, err = gateway.Recover(t.Context(), home, bytes.NewReader(key), settings, opts...)
		return c, err
	})
	return m, recovery
}

// RecoverFromStore creates a new home and ledger from key and the store at location.
func RecoverFromStore(t *testing.T, key []byte, location string) *Member {
	t.Helper()
	m, _ := MustRecover(t, t.TempDir(), key, MakeRecoverSettings(location))
	return m
}
