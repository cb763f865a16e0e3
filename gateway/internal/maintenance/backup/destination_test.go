package backup_test

import (
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestRecoveredCopyCannotBackUpOntoTheStoreInUse(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha", "b": "beta"})
	duplicate := RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, m.GetStoreDir()))
	duplicate.NoError(duplicate.Remove(duplicate.Ctx, "a"))

	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	_, err := duplicate.Backup(duplicate.Ctx, m.GetStoreDir(), gateway.BackupOptions{})
	AssertErrorIs(t, err, gateway.ErrExists)
	assertUnchanged()
}

func TestStaleHeadDoesNotRollABackupBack(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	other := m.JoinAs(0)
	var old []byte
	var stale atomic.Bool
	other.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnHead && stale.Swap(false) {
			return old, nil
		}
		reply, err := next()
		if call.Function == wire.FnHead {
			old = reply
		}
		return reply, err
	})
	other.AssertContents(Texts{"a": "alpha"})
	m.MustAdd(Texts{"b": "beta"})
	location := filepath.Join(t.TempDir(), "backup")
	m.MustBackUp(location, gateway.BackupOptions{})

	stale.Store(true)
	if b := other.MustBackUp(location, gateway.BackupOptions{}); b.Deleted > 0 || b.Documents != 2 {
		t.Errorf("backup: %+v", b)
	}
	RecoverFromStore(t, m.ReadKeyFile(), location).AssertContents(Texts{"a": "alpha", "b": "beta"})
}
