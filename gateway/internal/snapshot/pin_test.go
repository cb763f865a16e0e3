package snapshot_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// createRolledBackMember returns a member whose ledger has lost the home's last update, and the pin's path.
func createRolledBackMember(t *testing.T) (m *Member, pin string) {
	m = CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "secure"})
	old := Must(os.ReadFile(m.GetLedgerPath()))
	m.MustAdd(Texts{"b": "secure"})
	return m.RestoreLedger(old), m.ListFiles("repository", "head")[0]
}

func getError[T any](_ T, err error) error { return err }

func TestCorruptPinHidesNoRollback(t *testing.T) {
	t.Parallel()
	m, pin := createRolledBackMember(t)
	m.FlipBit(pin, 40)
	assertUnchanged := WatchFiles(t, pin)
	_, err := m.Search(m.Ctx, "secure", gateway.SearchOptions{})
	AssertErrorIs(t, err, gateway.ErrOutOfStep)
	AssertVerificationError(t, err, "pinned head")
	_, err = m.Delete(m.Ctx, m.ReadRawKeys().Name, gateway.DeleteOptions{IgnoreStore: true, DryRun: true})
	if err == nil || !strings.Contains(err.Error(), "pinned head") {
		t.Errorf("a deletion gives %v", err)
	}
	assertUnchanged()

	m.MustRepair()
	m.Reopen().AssertFinds("secure", "a", "b")
}

func TestUnreadablePinIsNotTreatedAsMissing(t *testing.T) {
	t.Parallel()
	m, pin := createRolledBackMember(t)
	m.NoError(os.Rename(pin, pin+".kept"))
	m.NoError(os.Mkdir(pin, 0o700)) // which even root cannot read as a file
	assertUnchanged := WatchFiles(t, m.GetLedgerPath(), m.ListFiles("store", "heads")[0])
	for name, err := range map[string]error{
		"Search": getError(m.Search(m.Ctx, "secure", gateway.SearchOptions{})),
		"Add":    m.TryAdd(Texts{"c": "secure"}),
		"Repair": getError(m.Repair(m.Ctx, gateway.RepairOptions{})),
	} {
		if err == nil || !strings.Contains(err.Error(), "the pinned head cannot be read") {
			t.Errorf("%s gives %v", name, err)
		}
	}
	assertUnchanged()

	m.NoError(os.Remove(pin))
	m.NoError(os.Rename(pin+".kept", pin))
	AssertErrorIs(t, getError(m.List(m.Ctx)), gateway.ErrOutOfStep)
}

func TestLedgerRollbackIsDetected(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "first"})
	other, path := m.JoinAs(0), filepath.Join(m.Home, "ledger.db")
	older, store, olderStore := Must(os.ReadFile(path)), filepath.Join(m.Home, "store"), t.TempDir()
	m.NoError(os.CopyFS(olderStore, os.DirFS(store)))
	m.MustAdd(Texts{"b": "first"})
	m.NoError(m.Close())
	m.NoError(other.Close())
	m.NoError(os.WriteFile(path, older, 0o600))

	assertRejected := func(reason string) {
		t.Helper()
		m := m.OpenAgain()
		_, err := m.Search(m.Ctx, "first", gateway.SearchOptions{})
		AssertVerificationError(t, err, reason)
		_, err = m.Add(m.Ctx, MakeFiles(Texts{"z": "last"})...)
		AssertVerificationError(t, err, reason)
	}
	assertRejected("rolled back")
	// A member who never saw the lost update is stopped by the store. With the store
	// rolled back too, that member extends the log to the same height and beyond.
	other = other.OpenAgain()
	_, err := other.Add(other.Ctx, MakeFiles(Texts{"c": "first"})...)
	AssertVerificationError(t, err, "old copy")
	m.NoError(errors.Join(os.RemoveAll(store), os.CopyFS(store, os.DirFS(olderStore))))
	for _, name := range []string{"c", "d", "e"} {
		other.MustAdd(Texts{name: "first"})
		assertRejected("rolled back")
	}
}
