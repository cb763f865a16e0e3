package recovery_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// On Fabric, this is also how an embedded collection moves there.
func TestRecoverFromTheKeyAndTheStoreAlone(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateSampleCollection(t)
		m.NoError(m.Grant(m.Ctx, "local/b", gateway.Writer))
		expected, status, key, dir := m.SnapshotContents(), m.MustGetStatus(), m.ReadKeyFile(), CopyDir(t, m.GetStoreDir())
		m.NoError(m.Close())
		m.RemoveFiles(m.Home)

		settings, assertUnchanged := MakeRecoverSettings(dir), WatchFiles(t, dir)
		settings.Location = backend(t, 0)
		settings.Store = dir
		m, r := MustRecover(t, t.TempDir(), key, settings)
		if !r.Changed || r.Documents != status.Documents || r.Versions != status.Versions || r.Trash != status.Trash || len(r.Salvaged)+len(r.Lost) > 0 {
			t.Errorf("recovery: %+v", r)
		}
		m.Backend = backend
		m = m.Reopen()
		m.AssertSnapshot(expected)
		m.AssertNoFaults()
		assertUnchanged()
		if now := m.MustGetStatus(); now.Format != 2 || len(now.Members) != 1 || now.Role != gateway.Owner {
			t.Errorf("status: %+v", now)
		}
		writer := m.InviteMember(1, gateway.Writer)
		writer.AssertSnapshot(expected)
		writer.MustAdd(Texts{"new": "afterwards"})
		m.NoError(m.Compact(m.Ctx))
		m.AssertFinds("afterwards", "new")
		m.AssertNoFaults()
		if updates := Must(m.Log(m.Ctx, 0)).Updates; updates[len(updates)-1].Kind != "compact" {
			t.Errorf("log: %+v", updates)
		}
	})
}

func TestRecoverInAHomeThatLostItsLedger(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := m.SnapshotContents()
	m.NoError(m.Close())
	m.RemoveFiles(m.GetLedgerPath())
	m, _ = MustRecover(t, m.Home, m.ReadKeyFile(), gateway.RecoverSettings{})
	m.AssertSnapshot(expected)
	m.MustAdd(Texts{"new": "word"})
	m.AssertNoFaults()
}

func TestRecoverFromAnExportDoesNotChangeTheExportersLedger(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	assertUnchanged := WatchFiles(t, m.GetLedgerPath(), m.GetStoreDir())
	RecoverFromStore(t, m.MustExportKey(), "").AssertSnapshot(m.SnapshotContents())
	assertUnchanged()
}

func TestRecoverKeepsNoVersions(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{NoVersions: true})
	m.MustAdd(Texts{"a": "one"})
	m = RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir())
	m.MustAdd(Texts{"a": "two"})
	m.AssertVersions("a", "two")
}

func TestRecoverWithoutAnIntactHead(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(m *Member, head string){
		"missing": func(m *Member, head string) { m.RemoveFiles(head) },
		"altered": func(m *Member, head string) { m.FlipBit(head, 5) },
		"empty":   func(m *Member, head string) { m.NoError(os.Truncate(head, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateSampleCollection(t)
			m.NoError(m.Remove(m.Ctx, "notes/3"))
			expected, dir := m.SnapshotContents(), m.GetStoreDir()
			damage(m, ListObjects(t, dir, "heads")[0])
			recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
			if len(r.Lost) > 0 || len(r.Notes) == 0 {
				t.Errorf("recovery: %+v", r)
			}
			recovered.AssertSnapshot(expected)
			recovered.NoError(recovered.Compact(m.Ctx))
			recovered.AssertSnapshot(expected)
			recovered.AssertNoFaults()
		})
	}
}

func TestRecoverWithManifestsMissing(t *testing.T) {
	t.Parallel()
	original := CreateSampleCollection(t)
	expected, versions, key := original.ReadContents(), original.ReadVersions("plan"), original.ReadKeyFile()
	manifests := len(ListObjects(t, original.GetStoreDir(), "manifests"))
	losses := map[string]func(dir string) []string{
		"all": func(dir string) []string { return ListObjects(t, dir, "manifests") },
		"all, and the head": func(dir string) []string {
			return slices.Concat(ListObjects(t, dir, "manifests"), ListObjects(t, dir, "heads"))
		},
	}
	for i := range manifests {
		losses["manifest "+string(rune('0'+i))] = func(dir string) []string { return ListObjects(t, dir, "manifests")[i : i+1] }
	}
	for name, lost := range losses {
		t.Run(name, func(t *testing.T) {
			dir := CopyDir(t, original.GetStoreDir())
			original.RemoveFiles(lost(dir)...)
			m, r := MustRecover(t, t.TempDir(), key, MakeRecoverSettings(dir))
			if len(r.Notes) == 0 || len(r.Lost) > 0 || name == "all" && len(r.Salvaged) != len(expected)+1 {
				t.Errorf("recovery: %+v", r)
			}
			m.NoError(m.Compact(m.Ctx))
			// Only a manifest knows that a document is in the trash.
			actual := m.ReadContents()
			if differing := ListDifferingKeys(actual, expected); len(differing) > 0 && !slices.Equal(differing, []string{"old"}) {
				t.Errorf("the collection holds %q", actual)
			}
			m.AssertVersions("old", "common rubbish")
			m.AssertVersions("plan", versions...)
			m.AssertFinds("page", "page.html")
			m.AssertFinds("draft")
			m.AssertNoFaults()
		})
	}
}

func TestRecoverReportsAnUnreadableDocument(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(m *Member, path string){
		"missing": func(m *Member, path string) { m.RemoveFiles(path) },
		"altered": func(m *Member, path string) { m.FlipBit(path, 5) },
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateSampleCollection(t)
			path := m.AddAndLocate("victim", "common")
			expected, intactData, dir := m.ReadContents(), Must(os.ReadFile(path)), m.GetStoreDir()
			damage(m, path)
			m, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
			if !slices.Equal(r.Lost, []string{"victim"}) {
				t.Errorf("recovery: %+v", r)
			}
			if faults := Must(m.Check(m.Ctx)).Faults; len(faults) != 1 || !slices.Equal(faults[0].Documents, []string{"victim"}) {
				t.Errorf("faults: %+v", faults)
			}
			AssertVerificationError(t, m.Get(m.Ctx, "victim", io.Discard), "victim")
			m.NoError(m.Compact(m.Ctx))
			m.NoError(os.WriteFile(path, intactData, 0o600))
			m.AssertContents(expected)
		})
	}
}

func TestSalvageReportsADamagedDocument(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	m.NoError(m.Restore(m.Ctx, "old", 0))
	expected, dir := m.ReadContents(), m.GetStoreDir()
	// Its first block, with the name, still opens.
	m.FlipBit(m.AddAndLocate("victim", string(makeRandomBytes(350_000))), 5)
	m.RemoveFiles(ListObjects(t, dir, "manifests")...)
	m, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
	if m.AssertContents(expected); !slices.Equal(r.Lost, []string{"victim"}) {
		t.Errorf("recovery: %+v", r)
	}
}

func TestRecoverKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	original := CreateSampleCollection(t)
	expected, key := original.SnapshotContents(), original.ReadKeyFile()
	for _, state := range []string{"whole", "without its head"} {
		t.Run(state, func(t *testing.T) {
			RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
				home, dir, calls := t.TempDir(), CopyDir(t, original.GetStoreDir()), new(LedgerInterceptor)
				if state != "whole" {
					original.RemoveFiles(ListObjects(t, dir, "heads")...)
				}
				calls.SetHook(injector.InterceptCall)
				_, _ = TryRecover(t, home, key, MakeRecoverSettings(dir), gateway.WrapLedger(calls.Wrap), gateway.WrapStore(injector.WrapStore))
				m, _ := MustRecover(t, home, key, MakeRecoverSettings(dir))
				m.AssertSnapshot(expected)
				m.NoError(m.Compact(m.Ctx))
				m.AssertSnapshot(expected)
				m.AssertNoFaults()
			})
		})
	}
}

// The empty first head of a recovery must not be accepted as a collection with no documents.
func TestHalfRecoveredLedgerIsNotUsed(t *testing.T) {
	t.Parallel()
	m, calls := CreateSampleCollection(t), new(LedgerInterceptor)
	settings := MakeRecoverSettings(m.GetStoreDir())
	settings.Ledger = filepath.Join(t.TempDir(), "ledger.db")
	calls.SetHook((&FaultInjector{FailAt: 2}).InterceptCall)
	_, err := TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings, gateway.WrapLedger(calls.Wrap))
	AssertErrorIs(t, err, ledger.ErrUnavailable)
	_, err = gateway.Join(m.Ctx, t.TempDir(), bytes.NewReader(m.ReadKeyFile()), settings.JoinSettings)
	AssertVerificationError(t, err, "interrupted")
}

func TestRecoverOntoALedgerThatHasTheCollection(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	expected := m.SnapshotContents()
	m.MustAdd(Texts{"late": "common"})

	settings := MakeRecoverSettings(m.GetStoreDir())
	settings.Ledger = m.GetLedgerPath()
	assertUnchanged := WatchFiles(t, m.GetLedgerPath(), m.GetStoreDir(), dir)
	if r, err := TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings); err != nil || r.Changed {
		t.Errorf("in the same state: %+v, %v", r, err)
	}
	settings.Store = dir
	home := t.TempDir()
	_, err := TryRecover(t, home, m.ReadKeyFile(), settings)
	AssertErrorIs(t, err, gateway.ErrExists)
	_, err = gateway.Open(m.Ctx, home)
	AssertErrorIs(t, err, gateway.ErrNoCollection)
	settings.Replace, settings.Identity = true, "stranger"
	_, err = TryRecover(t, home, m.ReadKeyFile(), settings)
	AssertErrorIs(t, err, gateway.ErrDenied)
	assertUnchanged()

	settings.Identity = "a"
	recovered, r := MustRecover(t, home, m.ReadKeyFile(), settings)
	if recovered.AssertSnapshot(expected); !r.Changed || len(r.Lost)+len(r.Notes) == 0 {
		t.Errorf("recovery: %+v", r)
	}
	assertUsableAfterRepair(recovered)
}

func TestRecoverRefusals(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	stale := m.ReadKeyFile()
	m.NoError(m.Rekey(m.Ctx))
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	var readerKey bytes.Buffer
	m.NoError(m.ExportKeyFor(m.Ctx, &readerKey, gateway.ExportOptions{Reader: true}, AgeIdentity.Recipient()))
	for name, c := range map[string]struct {
		key      []byte
		store    string
		expected error
	}{
		"another collection's key":    {CreateCollection(t, Embedded, gateway.Settings{}).ReadKeyFile(), m.GetStoreDir(), gateway.ErrNoCollection},
		"a key from before the rekey": {stale, m.GetStoreDir(), gateway.ErrRekeyed},
		"a reader's key":              {readerKey.Bytes(), m.GetStoreDir(), gateway.ErrDenied},
		"an empty store":              {m.ReadKeyFile(), t.TempDir(), gateway.ErrNoCollection},
	} {
		t.Run(name, func(t *testing.T) {
			home := t.TempDir()
			_, err := TryRecover(t, home, c.key, MakeRecoverSettings(c.store))
			AssertErrorIs(t, err, c.expected)
			for _, file := range []string{"key", "ledger.db"} {
				if _, err := os.Stat(filepath.Join(home, file)); err == nil {
					t.Errorf("it left %s", file)
				}
			}
		})
	}
	other := CreateCollection(t, Embedded, gateway.Settings{})
	_, err := TryRecover(t, other.Home, m.ReadKeyFile(), MakeRecoverSettings(m.GetStoreDir()))
	AssertErrorIs(t, err, gateway.ErrExists)
	assertUnchanged()
}

// Prune depends on these dates.
func TestRecoverWithoutAHeadKeepsTheDatesOfVersions(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := Must(m.Versions(m.Ctx, "plan"))
	m.RemoveFiles(ListObjects(t, m.GetStoreDir(), "heads")...)
	time.Sleep(time.Until(expected[1].Replaced.Add(time.Second))) // dates are in whole seconds
	if actual := Must(RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir()).Versions(m.Ctx, "plan")); !slices.Equal(actual, expected) {
		t.Errorf("versions = %v, expected %v", actual, expected)
	}
}

func TestRecoverWithADocumentAndItsListBothMissing(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	path := m.AddAndLocate("victim", "beta")
	intactData := Must(os.ReadFile(path))
	m.RemoveFiles(append(ListObjects(t, m.GetStoreDir(), "lists"), path)...)
	m, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(m.GetStoreDir()))
	if m.AssertFinds("alpha", "a"); !slices.Equal(r.Lost, []string{"victim"}) {
		t.Errorf("recovery: %+v", r)
	}
	m.NoError(os.WriteFile(path, intactData, 0o600))
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
	m.AssertFinds("beta", "victim")
}

func TestRecoverExtractsAMissingTextAgain(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"page.html": fmt.Sprintf("<p>alpha<!-- %x -->", makeRandomBytes(2000))})
	objects := ListObjects(t, m.GetStoreDir(), "documents")
	m.RemoveFiles(slices.MinFunc(objects, func(a, b string) int { return int(Must(os.Stat(a)).Size() - Must(os.Stat(b)).Size()) }))
	m, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(m.GetStoreDir()))
	if m.AssertFinds("alpha", "page.html"); len(r.Lost) > 0 {
		t.Errorf("recovery: %+v", r)
	}
	m.AssertNoFaults()
}

// makeRandomBytes returns size bytes that have no text and do not compress.
func makeRandomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}
