package recovery_test

import (
	"os"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestFirstUpdateAfterARecoveryFencesTheOldLedger(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	dir := m.GetStoreDir()
	second := RecoverFromStore(t, m.ReadKeyFile(), dir)
	second.MustAdd(Texts{"new": "word"})
	assertUnchanged := WatchFiles(t, dir)
	AssertErrorIs(t, m.TryAdd(Texts{"late": "word"}), gateway.ErrOutOfStep)
	AssertErrorIs(t, m.Compact(m.Ctx), gateway.ErrOutOfStep)
	assertUnchanged()
	second.AssertNoFaults()
}

func TestRecoveredLedgerIsFencedIfTheOriginalIsUpdated(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	duplicate := RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir())
	m.MustAdd(Texts{"new": "word"})
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	AssertErrorIs(t, duplicate.TryAdd(Texts{"late": "word"}), gateway.ErrOutOfStep)
	AssertErrorIs(t, duplicate.Compact(m.Ctx), gateway.ErrOutOfStep)
	assertUnchanged()
	m.AssertNoFaults()
}

// Each case leaves a store and a ledger that were not copied at one moment, and
// returns the documents that the store has. The home is lost.
func TestRecoverFromInconsistentCopies(t *testing.T) {
	t.Parallel()
	cases := map[string]func(m *Member) (store string, ledger []byte, expected Texts){
		"the ledger is one update ahead": func(m *Member) (string, []byte, Texts) {
			dir, expected := CopyDir(m.T, m.GetStoreDir()), m.ReadContents()
			m.MustAdd(Texts{"late": "common"})
			return dir, Must(os.ReadFile(m.GetLedgerPath())), expected
		},
		"the ledger is from before a merge": func(m *Member) (string, []byte, Texts) {
			older := Must(os.ReadFile(m.GetLedgerPath()))
			m.MustAdd(Texts{"late": "common"})
			m.NoError(m.Compact(m.Ctx))
			return m.GetStoreDir(), older, m.ReadContents()
		},
		"a small manifest has an altered byte": func(m *Member) (string, []byte, Texts) {
			m.NoError(m.Compact(m.Ctx))
			large := m.ListFiles("store", "manifests")[0]
			m.NoError(m.Tag(m.Ctx, "page.html", "small"))
			dir, expected := m.GetStoreDir(), m.ReadContents()
			for _, path := range m.ListFiles("store", "manifests") {
				if path != large {
					m.FlipBit(path, 30)
				}
			}
			return dir, Must(os.ReadFile(m.GetLedgerPath())), expected
		},
	}
	for name, prepare := range cases {
		for _, onto := range []string{"a new ledger", "that ledger"} {
			t.Run(name+"/onto "+onto, func(t *testing.T) {
				m := CreateSampleCollection(t)
				dir, ledger, expected := prepare(m)
				settings := MakeRecoverSettings(dir)
				if onto == "that ledger" {
					settings.Ledger, settings.Replace = t.TempDir()+"/ledger.db", true
					m.NoError(os.WriteFile(settings.Ledger, ledger, 0o600))
				}
				recovered, _ := MustRecover(t, t.TempDir(), m.ReadKeyFile(), settings)
				recovered.AssertContents(expected)
				recovered.AssertFinds("urgent", "plan")
				recovered.MustAdd(Texts{"new": "afterwards"})
				recovered.NoError(recovered.Compact(m.Ctx))
				recovered.AssertNoFaults()
			})
		}
	}
}
