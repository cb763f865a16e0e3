package recovery_test

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// copyMissingFiles copies the selected files that directory to lacks from directory from.
func copyMissingFiles(t *testing.T, to, from string, isSelected func(path string) bool) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(from), ".", func(path string, d fs.DirEntry, err error) error {
		if _, absent := os.Stat(filepath.Join(to, path)); err != nil || absent == nil || !d.IsDir() && !isSelected(path) {
			return err
		} else if d.IsDir() {
			return os.Mkdir(filepath.Join(to, path), 0o700)
		}
		return os.WriteFile(filepath.Join(to, path), Must(os.ReadFile(filepath.Join(from, path))), 0o600)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func matchAnyPath(string) bool { return true }

// assertSalvagedOnlyByRepair checks that nothing deletes a late document until a repair has salvaged it.
func assertSalvagedOnlyByRepair(m *Member, name string, expected Texts) {
	m.T.Helper()
	assertNoneDeleted := WatchForDeletion(m.T, m.GetStoreDir())
	AssertErrorIs(m.T, m.Compact(m.Ctx), gateway.ErrOutOfStep)
	if audit := Must(m.Check(m.Ctx)); len(audit.Faults) != 1 || !strings.HasPrefix(audit.Faults[0].Remedy, "repair") {
		m.T.Errorf("check: %+v", audit)
	}
	assertNoneDeleted()
	AssertErrorIs(m.T, m.Rekey(m.Ctx), gateway.ErrOutOfStep)
	if r := m.MustRepair(); !slices.Equal(r.Salvaged, []string{name}) {
		m.T.Errorf("repair: %+v", r)
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(expected)
	m.AssertNoFaults()
}

func TestCopyThatFinishesAfterTheRecovery(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	partial := CopyDir(t, m.GetStoreDir())
	m.MustAdd(Texts{"b": "beta"})
	copyMissingFiles(t, partial, m.GetStoreDir(), func(path string) bool { return strings.Contains(path, "/heads/") })

	n, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(partial))
	if r.Documents != 1 || r.Unnamed != 1 {
		t.Errorf("recover: %+v", r)
	}
	copyMissingFiles(t, partial, m.GetStoreDir(), matchAnyPath)
	assertSalvagedOnlyByRepair(n, "b", Texts{"a": "alpha", "b": "beta"})
}

func TestObjectsThatArriveAfterTwoRecoveries(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	location := CopyDir(t, m.GetStoreDir())
	m.MustAdd(Texts{"b": "beta"})
	RecoverFromStore(t, m.ReadKeyFile(), location).MustAdd(Texts{"c": "gamma"})
	n := RecoverFromStore(t, m.ReadKeyFile(), location)
	n.MustAdd(Texts{"d": "delta"})

	copyMissingFiles(t, location, m.GetStoreDir(), matchAnyPath)
	n.MustAdd(Texts{"e": "epsilon"}) // which deletes the copy of the late head
	assertSalvagedOnlyByRepair(n, "b", Texts{"a": "alpha", "b": "beta", "c": "gamma", "d": "delta", "e": "epsilon"})
}

func TestErasedDocumentIsNotALateObject(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha", "b": "beta"})
	n := RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, m.GetStoreDir()))
	n.NoError(n.Remove(n.Ctx, "b"))
	copyMissingFiles(t, n.GetStoreDir(), m.GetStoreDir(), matchAnyPath)
	n.NoError(n.Compact(n.Ctx))
	if n.AssertContents(Texts{"a": "alpha"}); len(ListObjects(t, n.GetStoreDir(), "documents")) != 1 {
		t.Error("the erased document's object is still there")
	}
}

// Each case copies part of the store, recovers from that, and delivers more.
func TestLateDocumentIsSalvagedAndNeverDeleted(t *testing.T) {
	t.Parallel()
	in := func(directories ...string) func(string) bool {
		return func(path string) bool {
			return slices.ContainsFunc(directories, func(directory string) bool { return strings.Contains(path, "/"+directory+"/") })
		}
	}
	for name, arrives := range map[string]func(string) bool{
		"a document without its manifest": in("documents"),
		"an update without its head":      in("documents", "manifests", "lists"),
	} {
		for _, between := range []string{"nothing", "updates", "a rekey"} {
			t.Run(name+"/after "+between, func(t *testing.T) {
				m, expected := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "alpha", "b": "beta"}
				m.MustAdd(Texts{"a": "alpha"})
				partial := CopyDir(t, m.GetStoreDir())
				m.MustAdd(Texts{"b": "beta"})
				n := RecoverFromStore(t, m.ReadKeyFile(), partial)
				switch between {
				case "updates":
					expected["c"] = "gamma"
					n.MustAdd(Texts{"c": "gamma"})
					n.NoError(n.Compact(n.Ctx))
				case "a rekey":
					n.NoError(n.Rekey(n.Ctx))
				}
				copyMissingFiles(t, partial, m.GetStoreDir(), arrives)
				assertSalvagedOnlyByRepair(n, "b", expected)
			})
		}
		t.Run(name+"/before the recovery", func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "alpha"})
			partial := CopyDir(t, m.GetStoreDir())
			m.MustAdd(Texts{"b": "beta"})
			copyMissingFiles(t, partial, m.GetStoreDir(), arrives)
			n, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(partial))
			n.NoError(n.Compact(n.Ctx))
			if n.AssertContents(m.ReadContents()); !slices.Equal(r.Salvaged, []string{"b"}) {
				t.Errorf("recovery: %+v", r)
			}
		})
		for _, failureCount := range []int32{1, 1 << 30} {
			t.Run(fmt.Sprintf("%s/%d spurious 404s", name, failureCount), func(t *testing.T) {
				m := CreateCollection(t, Embedded, gateway.Settings{})
				m.MustAdd(Texts{"a": "alpha"})
				partial := CopyDir(t, m.GetStoreDir())
				m.MustAdd(Texts{"b": "beta"})
				n, known := RecoverFromStore(t, m.ReadKeyFile(), partial), strings.Join(slices.Collect(maps.Keys(HashFiles(t, partial))), "\n")
				copyMissingFiles(t, partial, m.GetStoreDir(), arrives)
				var calls atomic.Int32
				n = n.Reopen(WithStoreHook(func(method, name string) error {
					if method == "Get" && !strings.Contains(known, path.Base(name)) && calls.Add(1) <= failureCount {
						return store.ErrNotFound
					}
					return nil
				}))
				assertUnchanged := WatchFiles(t, partial)
				if err := n.Compact(n.Ctx); err == nil || calls.Load() == 0 {
					t.Errorf("compact returns %v after %d reads", err, calls.Load())
				}
				assertUnchanged()
				assertSalvagedOnlyByRepair(n.Reopen(), "b", m.ReadContents())
			})
		}
	}
}

func TestPartiallyCopiedDocumentIsKept(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	partial := CopyDir(t, m.GetStoreDir())
	source := m.AddAndLocate("b", "beta")
	n := RecoverFromStore(t, m.ReadKeyFile(), partial)
	copyMissingFiles(t, partial, m.GetStoreDir(), func(path string) bool { return strings.Contains(path, "/documents/") })
	arriving := partial + strings.TrimPrefix(source, m.GetStoreDir())
	n.NoError(os.Truncate(arriving, 100))
	n.NoError(n.Compact(n.Ctx))
	if notes := n.AssertNoFaults().Notes; len(notes) != 1 || !strings.Contains(notes[0], filepath.Base(arriving)) {
		t.Fatalf("check notes %q", notes)
	}
	n.NoError(os.WriteFile(arriving, Must(os.ReadFile(source)), 0o600))
	assertSalvagedOnlyByRepair(n, "b", m.ReadContents())
}

func TestOrphansOfARecoveredLedgerAreNotLateObjects(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := m.ReadContents()
	m = RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir())
	m.InterruptAdd(Texts{"interrupted": "word"})
	m.NoError(m.Compact(m.Ctx))
	if m.AssertContents(expected); len(m.AssertNoFaults().Notes) > 0 {
		t.Error("orphaned objects remain")
	}
}

func TestIntactDuplicateReplacesADamagedObject(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	m.NoError(m.Tag(m.Ctx, "a", "urgent"))
	before := CopyDir(t, m.GetStoreDir())
	m.NoError(m.Rekey(m.Ctx))
	n, copies := RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir()), ListObjects(t, m.GetStoreDir(), "documents")
	copyMissingFiles(t, n.GetStoreDir(), before, func(path string) bool { return strings.Contains(path, "/documents/") })
	n.FlipBit(copies[0], 5)
	AssertErrorIs(t, n.Compact(n.Ctx), gateway.ErrOutOfStep)
	if r := n.MustRepair(); len(r.Lost) > 0 {
		t.Errorf("repair: %+v", r)
	}
	n.NoError(n.Compact(n.Ctx))
	n.AssertContents(Texts{"a": "alpha"})
	n.AssertFinds("urgent", "a")
}

// Each update arrives without its head, and has bytes or a document that the state has too.
func TestLateUpdateOfAKnownDocumentIsSalvaged(t *testing.T) {
	t.Parallel()
	move := func(m *Member) { Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "a", To: "b"})) }
	addAgain := func(m *Member) { m.MustAdd(Texts{"a": "first"}) }
	for name, c := range map[string]struct{ before, late func(*Member) }{
		"a former name":      {move, addAgain},
		"an earlier version": {func(m *Member) { m.MustAdd(Texts{"a": "second"}) }, addAgain},
		"a trashed version":  {func(m *Member) { m.NoError(m.Trash(m.Ctx, "a")) }, addAgain},
		"a tag":              {func(*Member) {}, func(m *Member) { m.NoError(m.Tag(m.Ctx, "a", "urgent")) }},
		"a move":             {func(*Member) {}, move},
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "first"})
			c.before(m)
			partial := CopyDir(t, m.GetStoreDir())
			c.late(m)
			n := RecoverFromStore(t, m.ReadKeyFile(), partial)
			copyMissingFiles(t, partial, m.GetStoreDir(), func(path string) bool { return !strings.Contains(path, "/heads/") })
			AssertErrorIs(t, n.Compact(n.Ctx), gateway.ErrOutOfStep)
			n.MustRepair()
			n.NoError(n.Compact(n.Ctx))
			if n.AssertContents(m.ReadContents()); n.FormatRanking("urgent") != m.FormatRanking("urgent") {
				t.Errorf("the tag finds %q", n.FormatRanking("urgent"))
			}
		})
	}
}

func TestLateDocumentWithDuplicateContentIsSalvaged(t *testing.T) {
	t.Parallel()
	for _, withheld := range []string{"/heads/", "/manifests/"} {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"a.html": "<p>the same bytes"})
		partial := CopyDir(t, m.GetStoreDir())
		m.MustAdd(Texts{"b.html": "<p>the same bytes"})
		n := RecoverFromStore(t, m.ReadKeyFile(), partial)
		copyMissingFiles(t, partial, m.GetStoreDir(), func(path string) bool { return !strings.Contains(path, "/heads/") && !strings.Contains(path, withheld) })
		AssertErrorIs(t, n.Compact(n.Ctx), gateway.ErrOutOfStep)
		r := n.MustRepair()
		n.NoError(n.Compact(n.Ctx))
		if actual := n.ReadContents(); len(actual) != 2 || actual[r.Salvaged[0]] != actual["a.html"] || r.Salvaged[0] != "b.html" {
			t.Errorf("without %s, the collection holds %q", withheld, actual)
		}
	}
}

// The late object's label has a former name, and only a late manifest says that it is a duplicate.
func TestRepairAccountsForSkippedDuplicates(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	original := m.AddAndLocate("a", "alpha")
	Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "a", To: "b"}))
	earlier := CopyDir(t, m.GetStoreDir())
	m.FlipBit(original, 5)
	m.MustAdd(Texts{"b": "alpha"})
	dir := m.GetStoreDir()
	m.RemoveFiles(slices.Concat(ListObjects(t, dir, "manifests"), ListObjects(t, dir, "heads"))...)
	n := RecoverFromStore(t, m.ReadKeyFile(), dir)
	copyMissingFiles(t, dir, earlier, func(path string) bool { return !strings.Contains(path, "/heads/") })
	AssertErrorIs(t, n.Compact(n.Ctx), gateway.ErrOutOfStep)
	n.MustRepair()
	n.NoError(n.Compact(n.Ctx))
	n.AssertContents(Texts{"b": "alpha"})
}

// Only the late manifest has the tag, so it counts as superseded only once a repair is committed.
func TestRepairOfALateTagKilledAtEveryWriteStep(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "first"})
	earlier := CopyDir(t, m.GetStoreDir())
	m.NoError(m.Tag(m.Ctx, "a", "urgent"))
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		n := RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, earlier))
		copyMissingFiles(t, n.GetStoreDir(), m.GetStoreDir(), func(path string) bool { return !strings.Contains(path, "/heads/") })
		_, _ = injector.Open(t, n.Home).Repair(n.Ctx, gateway.RepairOptions{})
		n = n.Reopen()
		n.MustRepair()
		n.NoError(n.Compact(n.Ctx))
		n.AssertFinds("urgent", "a")
	})
}
