package recovery_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestRecoverWithAnOlderKeyKeepsItRetired(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	oldKey, oldStore := m.ReadKeyFile(), CopyDir(t, m.GetStoreDir())
	m.NoError(m.Rekey(m.Ctx))
	late := m.JoinAs(0) // has only the new key
	late.NoError(late.Close())

	late, r := MustRecover(t, late.Home, oldKey, gateway.RecoverSettings{})
	if late.MustAdd(Texts{"b": "beta"}); r.Changed {
		t.Errorf("recover: %+v", r)
	}
	late.NoError(late.Close())

	settings := MakeRecoverSettings(oldStore)
	settings.Ledger, settings.Replace = filepath.Join(t.TempDir(), "ledger.db"), true
	late, _ = MustRecover(t, late.Home, oldKey, settings)
	late.AssertContents(Texts{"a": "alpha"})
	AssertErrorIs(t, late.TryAdd(Texts{"c": "gamma"}), gateway.ErrDenied)
}

func TestRecoverWithANewerKeyMakesItCurrent(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	early := m.JoinAs(0) // has only the old key
	early.NoError(early.Close())
	m.NoError(m.Rekey(m.Ctx))

	settings := gateway.RecoverSettings{}
	settings.Ledger = filepath.Join(t.TempDir(), "ledger.db")
	early, _ = MustRecover(t, early.Home, m.JoinAs(0).ReadKeyFile(), settings)
	early.MustAdd(Texts{"b": "beta"})
	early.AssertContents(Texts{"a": "alpha", "b": "beta"})
}

func TestRecoverOverALedgerWhoseKeyIsLost(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "alpha"})
		second, settings := m.InviteMember(1, gateway.Owner), MakeRecoverSettings(CopyDir(t, m.GetStoreDir()))
		key := second.ReadKeyFile()
		m.NoError(second.Close())
		m.NoError(m.Rekey(m.Ctx))

		_, err := TryRecover(t, second.Home, key, gateway.RecoverSettings{Replace: true})
		AssertErrorIs(t, err, gateway.ErrRekeyed)      // the store in use is under the new key
		settings.Replace, settings.Identity = true, "" // the home knows who it is
		second, _ = MustRecover(t, second.Home, key, settings)
		second.MustAdd(Texts{"b": "beta"})
		second.AssertContents(Texts{"a": "alpha", "b": "beta"})
	})
}

func TestDamagedDocumentUnderARetiredKeyCanBeErased(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	m.FlipBit(m.AddAndLocate("b", "beta"), 1)
	location := CopyDir(t, m.GetStoreDir())
	m.NoError(m.Remove(m.Ctx, "b"))
	m.NoError(m.Rekey(m.Ctx))

	n := RecoverFromStore(t, m.ReadKeyFile(), location)
	AssertVerificationError(t, n.Rekey(n.Ctx), "altered")
	AssertErrorIs(t, n.Tag(n.Ctx, "a", "secret"), gateway.ErrDenied)
	n.NoError(n.Remove(n.Ctx, "b"))
	n.NoError(n.Rekey(n.Ctx))
	n.MustAdd(Texts{"c": "gamma"})
	n.AssertContents(Texts{"a": "alpha", "c": "gamma"})
}

func TestKeyFileIsWrittenThroughALink(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	link, target := filepath.Join(m.Home, "key"), filepath.Join(t.TempDir(), "key")
	m.NoError(os.Rename(link, target))
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	before := m.ReadKeyFile()
	m.NoError(m.Rekey(m.Ctx))
	after := Must(os.ReadFile(target))
	if Must(os.Lstat(link)).Mode()&os.ModeSymlink == 0 || bytes.Equal(before, after) {
		t.Fatal("the link was replaced, and its target left as it was")
	}
	RecoverFromStore(t, after, m.GetStoreDir()).AssertContents(Texts{"a": "alpha"})
}
