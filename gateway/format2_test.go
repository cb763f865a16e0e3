package gateway_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestFormat2OpensUnchanged(t *testing.T) {
	t.Parallel()
	runOnEachFixture(t, func(t *testing.T, f fixture) {
		m := f.openCopy(t)
		assertStoreUnchanged := WatchFiles(t, m.GetStoreDir())
		if notes := m.AssertNoFaults().Notes; len(notes) > 0 && f.name != "bucket" {
			t.Errorf("it does not open as it is: %v", notes)
		}
		f.assertMatches(m)
		if got, expected := formatHistory(m), f.readRecorded("history"); got != expected {
			t.Errorf("the history is\n%s\nwant\n%s", got, expected)
		}
		m.RemoveFiles(filepath.Join(m.Home, "repository"))
		f.assertMatches(m.Reopen())
		assertStoreUnchanged()
	})
}

func TestFormat2HasEveryKindOfCell(t *testing.T) {
	t.Parallel()
	proof := lexiconFixture.openCopy(t).MustSearch("everywhere OR confidence", gateway.SearchOptions{Explain: true}).Proof
	for kind, is := range map[string]func(gateway.ProofNode) bool{
		"branch":      func(n gateway.ProofNode) bool { return n.Kind == "branch" },
		"linked root": func(n gateway.ProofNode) bool { return n.Version > 0 },
		"deletion":    func(n gateway.ProofNode) bool { return n.Deleted > 0 },
	} {
		if !slices.ContainsFunc(proof.Nodes, is) {
			t.Errorf("the traversal visits no %s: %+v", kind, proof.Nodes)
		}
	}
}

func TestFormat2IsRecoveredFromItsStoreAndKey(t *testing.T) {
	t.Parallel()
	runOnEachFixture(t, func(t *testing.T, f fixture) {
		m, recovery := MustRecover(t, t.TempDir(), f.readFile("home", "key"), MakeRecoverSettings(CopyDir(t, f.getPath("home", "store"))))
		if len(recovery.Salvaged)+len(recovery.Lost) > 0 {
			t.Errorf("recovery: %+v", recovery)
		}
		f.assertMatches(m)
		m.AssertNoFaults()
	})
}

func TestFormat2AcceptsUpdates(t *testing.T) {
	t.Parallel()
	runOnEachFixture(t, func(t *testing.T, f fixture) {
		m := f.openCopy(t)
		expected := m.ReadContents()
		first := slices.Sorted(maps.Keys(expected))[0]
		m.NoError(m.Remove(m.Ctx, first))
		delete(expected, first)
		expected["new"] = "zucchini"
		m.MustAdd(Texts{"new": expected["new"]})
		for _, rewrite := range []func() error{func() error { return nil }, func() error { return m.Compact(m.Ctx) }, func() error { return m.Rekey(m.Ctx) }} {
			m.NoError(rewrite())
			m.AssertFinds("zucchini", "new")
			for query, names := range f.expectedHits {
				m.AssertFinds(query, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == first })...)
			}
			m.AssertNoFaults()
		}
		m.AssertContents(expected)
	})
}

func TestFormat2KeepsInheritedMetadata(t *testing.T) {
	t.Parallel()
	m := lexiconFixture.openCopy(t)
	m.AssertVersions("plan.txt", "A first sketch.", "A second sketch.", "A secure protocol, agreed in confidence.")
	m.AssertVersions("long.txt", makeLongText("earlier"), makeLongText("later"))
	var text strings.Builder
	if m.NoError(m.GetText(m.Ctx, "page.html", &text)); !strings.Contains(text.String(), "Secure protocols") {
		t.Errorf("the page's text is %q", &text)
	}

	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Names: []string{"plan.txt", "bundle.zip"}}))
	m.AssertFinds("confidence") // the removed keyword stays removed
	Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "moved/harbourMap2.txt", To: "chart.txt"}))
	m.AssertFinds("harbour OR moved")
	m.NoError(m.Restore(m.Ctx, "rubbish.txt", 0))
	m.NoError(m.Restore(m.Ctx, "plan.txt", 1))
	m.AssertFinds("mouldy", "rubbish.txt")
	m.AssertFinds("sketch urgent", "plan.txt")
	replaced := Must(m.Versions(m.Ctx, "long.txt"))[0].Replaced
	Must(m.Prune(m.Ctx, gateway.PruneOptions{Before: replaced}))
	if versions := Must(m.Versions(m.Ctx, "long.txt")); len(versions) != 1 {
		t.Errorf("after pruning: %+v", versions)
	}
	m.AssertNoFaults()
}

// Without a manifest, a document has only the label in its own object.
func TestFormat2DocumentsAreReadWithoutManifests(t *testing.T) {
	t.Parallel()
	f := lexiconFixture
	dir := CopyDir(t, f.getPath("home", "store"))
	original := f.openCopy(t)
	original.RemoveFiles(slices.Concat(ListObjects(t, dir, "manifests"), ListObjects(t, dir, "heads"))...)
	m := RecoverFromStore(t, f.readFile("home", "key"), dir)
	for _, name := range []string{"plan.txt", "long.txt", "page.html", "caf\xe9.bin"} {
		m.AssertVersions(name, original.ReadVersions(name)...)
	}
	if d := Must(m.Stat(m.Ctx, "plan.txt")); !d.Modified.Equal(fixtureFileTime) || d.Mode != 0o640 {
		t.Errorf("the label gives %+v", d)
	}
}

func TestFormat2BackupOpensWithTheRetiredKey(t *testing.T) {
	t.Parallel()
	f := lexiconFixture
	m := RecoverFromStore(t, f.readFile("home", "key"), CopyDir(t, f.getPath("backup")))
	m.AssertContents(Texts{"plan.txt": "A second sketch."})
	m.AssertVersions("plan.txt", "A first sketch.", "A second sketch.")
	m.AssertFinds("sketsh", "plan.txt")
	m.AssertNoFaults()
}

func TestFormat2BackupIsRefreshed(t *testing.T) {
	t.Parallel()
	f := privateFixture
	m, backup := f.openCopy(t), CopyDir(t, f.getPath("backup"))
	m.MustAdd(Texts{"neu": "Zwiebel"})
	if b := m.MustBackUp(backup, gateway.BackupOptions{Verify: true}); b.Kept == 0 || b.Copied == 0 {
		t.Errorf("backup: %+v", b)
	}
	RecoverFromStore(t, m.ReadKeyFile(), backup).AssertContents(m.ReadContents())
}

func TestFormat2ReadersKeysOnlyRead(t *testing.T) {
	t.Parallel()
	f := lexiconFixture
	owner := f.openCopy(t)
	for _, file := range []string{"reader.key", "reader.age"} {
		home, settings := t.TempDir(), gateway.JoinSettings{Identities: Must(age.ParseIdentities(bytes.NewReader(f.readFile("reader.identity"))))}
		settings.Location = gateway.Location{Ledger: owner.GetLedgerPath(), Store: owner.GetStoreDir(), Identity: "deputy"}
		m := Connect(t, Embedded, home, func(opts ...gateway.Option) (*gateway.Collection, error) {
			return gateway.Join(t.Context(), home, bytes.NewReader(f.readFile(file)), settings, opts...)
		})
		m.AssertFinds("secrue urgent", "plan.txt")
		if s := m.MustGetStatus(); s.Role != gateway.Writer || s.ReadOnly == "" {
			t.Errorf("status: %+v", s)
		}
		AssertErrorIs(t, m.Tag(m.Ctx, "plan.txt", "mine"), gateway.ErrDenied)
	}
}

func TestFormat2SyncedDirectoryStillSyncs(t *testing.T) {
	t.Parallel()
	m := lexiconFixture.openCopy(t)
	dir := filepath.Join(Must(filepath.EvalSymlinks(t.TempDir())), "team")
	m.NoError(os.MkdirAll(filepath.Join(dir, "old"), 0o700))
	for name, text := range fixtureSyncedFiles {
		m.NoError(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		m.NoError(os.Chtimes(filepath.Join(dir, name), time.Time{}, fixtureFileTime))
	}
	list, originalDir := filepath.Join(m.Home, "folders.json"), Must(m.Followed())[0].Folder
	m.NoError(os.WriteFile(list, bytes.Replace(Must(os.ReadFile(list)), Must(json.Marshal(originalDir)), Must(json.Marshal(dir)), 1), 0o600))
	assertSync := func(expected ...string) (report *gateway.SyncReport) {
		t.Helper()
		head := m.MustGetStatus().Head
		for _, dryRun := range []bool{true, false} {
			report = Must(m.Sync(m.Ctx, dir, gateway.SyncOptions{DryRun: dryRun}))
			var changes []string
			for _, c := range report.Changes {
				changes = append(changes, fmt.Sprintf("%s %s>%s", c.Outcome, c.From, c.Name))
			}
			if !slices.Equal(changes, expected) || dryRun && m.MustGetStatus().Head != head {
				t.Errorf("with DryRun %v, the changes are %q, expected %q", dryRun, changes, expected)
			}
		}
		return report
	}

	// The home records the pattern, and the document which file it was edited from.
	if r := assertSync("kept >team/rota.txt"); r.Counts[gateway.Excluded] != 1 || r.Counts[gateway.Unchanged] != 1 {
		t.Errorf("sync: %+v", r)
	}
	m.NoError(os.Rename(filepath.Join(dir, "minutes.txt"), filepath.Join(dir, "old", "minutes.txt")))
	assertSync("moved team/minutes.txt>team/old/minutes.txt", "kept >team/rota.txt")
}

func TestFormat2LedgerKeepsReceiptsAndDeletions(t *testing.T) {
	t.Parallel()
	m := lexiconFixture.openCopy(t)
	before := Must(m.Log(m.Ctx, 0)).Receipts
	m.MustSearch("secure", gateway.SearchOptions{Record: true})
	if after := Must(m.Log(m.Ctx, 0)).Receipts; len(before) != 3 || len(after) != 4 || !slices.Equal(after[:3], before) {
		t.Errorf("the receipts were %v, and are %v", before, after)
	}

	// This key is of an earlier collection of the same name.
	settings := gateway.JoinSettings{Location: gateway.Location{Ledger: m.GetLedgerPath(), Store: m.GetStoreDir(), Identity: "owner"}}
	_, err := gateway.Join(m.Ctx, t.TempDir(), bytes.NewReader(lexiconFixture.readFile("deleted.key")), settings)
	AssertErrorIs(t, err, gateway.ErrDeleted)
}

func TestFormat2RekeyIsFinished(t *testing.T) {
	t.Parallel()
	m := bucketFixture.openCopy(t)
	if !m.MustGetStatus().RekeyUnfinished {
		t.Error("the key file does not record the rekey")
	}
	m = m.Reopen(WithStoreHook(func(method, name string) error {
		if method == "Put" && strings.Contains(name, "/documents/") {
			t.Errorf("%s is encrypted again, though the journal has a copy", name)
		}
		return nil
	}))
	m.NoError(m.Rekey(m.Ctx))
	bucketFixture.assertMatches(m)
	m.AssertNoFaults()
}

// A format 2 reader's key need not record its exporter.
func TestFormat2ReaderKeyDoesNotJoinAsTheOwner(t *testing.T) {
	t.Parallel()
	owner := lexiconFixture.openCopy(t)
	owner.NoError(owner.Grant(owner.Ctx, "local/reader", gateway.Reader))
	key := lexiconFixture.readFile("reader.key")
	settings := gateway.JoinSettings{Location: gateway.Location{Ledger: owner.GetLedgerPath(), Store: owner.GetStoreDir()}}
	reader := Must(gateway.Join(t.Context(), t.TempDir(), bytes.NewReader(key), settings))
	if identity := Must(reader.Status(t.Context())).Identity; identity != "local/reader" {
		t.Errorf("joined as %s", identity)
	}
	owner.NoError(reader.Close())
	settings.Identity = "owner"
	_, err := gateway.Join(t.Context(), t.TempDir(), bytes.NewReader(key), settings)
	AssertErrorContains(t, err, gateway.ErrInvalid, "cannot act as its exporter")
}
