package maintenance_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// assertDryRunMatches checks that a dry run changes no byte of the collection or of the other
// paths, and returns what the real run then does.
func assertDryRunMatches[T any](m *Member, run func(dry bool) (T, error), others ...string) T {
	m.T.Helper()
	assertUnchanged := WatchFiles(m.T, append(others, filepath.Join(m.Home, "store"), m.GetLedgerPath(), filepath.Join(m.Home, "key"))...)
	planned, err := run(true)
	m.NoError(err)
	assertUnchanged()
	done, err := run(false)
	m.NoError(err)
	if actual, expected := fmt.Sprintf("%+v", planned), fmt.Sprintf("%+v", done); actual != expected {
		m.T.Errorf("the dry run returned %s, the real run %s", actual, expected)
	}
	return done
}

func TestDryRunsOfErasing(t *testing.T) {
	t.Parallel()
	for name, run := range map[string]func(m *Member, dry bool) (*gateway.Plan, error){
		"documents": func(m *Member, dry bool) (*gateway.Plan, error) {
			return m.Erase(m.Ctx, gateway.EraseOptions{DryRun: dry}, "plan", "old", "page.html", "plan")
		},
		"a version": func(m *Member, dry bool) (*gateway.Plan, error) {
			return m.Erase(m.Ctx, gateway.EraseOptions{Version: 1, DryRun: dry}, "plan")
		},
		"prune": func(m *Member, dry bool) (*gateway.Plan, error) {
			return m.Prune(m.Ctx, gateway.PruneOptions{Before: time.Now().Add(time.Hour), DryRun: dry})
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateSampleCollection(t)
			before := len(m.ListFiles("store", "documents"))
			plan := assertDryRunMatches(m, func(dry bool) (*gateway.Plan, error) { return run(m, dry) })
			if deleted := before - len(m.ListFiles("store", "documents")); deleted == 0 || plan.Objects != deleted {
				t.Errorf("%d objects were deleted; plan: %+v", deleted, plan)
			}
		})
	}
}

func TestPlansOfCompactAndRekey(t *testing.T) {
	t.Parallel()
	for _, rekey := range []bool{false, true} {
		m := CreateSampleCollection(t)
		if err := (&FaultInjector{FailAt: 3}).Open(t, m.Home).TryAdd(Texts{"x": "left", "y": "behind"}); err == nil {
			t.Fatal("the update was not interrupted")
		}
		plan, run, rewritten := m.PlanCompact, m.Compact, 0
		if status := m.MustGetStatus(); rekey {
			plan, run, rewritten = m.PlanRekey, m.Rekey, status.Documents+status.Trash
		}
		listObjects := func() []string {
			dir := m.GetStoreDir()
			return slices.Concat(ListObjects(t, dir, "documents"), ListObjects(t, dir, "manifests"), ListObjects(t, dir, "lists"))
		}
		before := listObjects()
		assertDryRunMatches(m, func(dry bool) (*gateway.Plan, error) {
			if dry {
				return plan(m.Ctx)
			}
			err := run(m.Ctx)
			after := listObjects()
			deleted := slices.DeleteFunc(before, func(path string) bool { return slices.Contains(after, path) })
			return &gateway.Plan{Rewritten: rewritten, Objects: len(deleted)}, err
		})
	}
}

func TestDryRunOfAddPaths(t *testing.T) {
	m := CreateCollection(t, Embedded, gateway.Settings{})
	t.Chdir(t.TempDir())
	write := func(docs Texts) {
		for name, text := range docs {
			m.NoError(os.WriteFile(name, []byte(text), 0o600))
		}
	}
	write(Texts{"same": "word", "changed": "word"})
	Must(m.AddPaths(m.Ctx, "."))
	m.MustAdd(Texts{"uploaded": "word"})
	write(Texts{"changed": "other", "new": "word", "uploaded": "other"})
	reports := assertDryRunMatches(m, func(dry bool) ([]gateway.Report, error) {
		return m.AddPathsWith(m.Ctx, gateway.AddOptions{DryRun: dry}, ".")
	})
	if len(reports) != 4 {
		t.Errorf("reports: %v", reports)
	}
}

func TestDryRunOfBackup(t *testing.T) {
	t.Parallel()
	m, parent := CreateSampleCollection(t), t.TempDir()
	run := func(dry bool) (*gateway.Backup, error) {
		backup, err := m.Backup(m.Ctx, filepath.Join(parent, "backup"), gateway.BackupOptions{DryRun: dry, PruneBefore: time.Now()})
		if err == nil {
			backup.Bytes = min(backup.Bytes, 1) // a dry run knows only the plaintexts' sizes
		}
		return backup, err
	}
	assertDryRunMatches(m, run, parent)
	m.MustAdd(Texts{"new": "word"})
	m.NoError(m.Remove(m.Ctx, "plan"))
	if backup := assertDryRunMatches(m, run, parent); backup.Copied == 0 || backup.Kept == 0 || backup.Deleted == 0 {
		t.Errorf("backup: %+v", backup)
	}
}

func TestDryRunOfRepair(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	m.CommitBadHead()
	r := assertDryRunMatches(m, func(dry bool) (*gateway.Recovery, error) { return m.Repair(m.Ctx, gateway.RepairOptions{DryRun: dry}) })
	if !r.Changed {
		t.Errorf("repair: %+v", r)
	}
}

func TestDryRunOfRecover(t *testing.T) {
	t.Parallel()
	m, parent := CreateSampleCollection(t), t.TempDir()
	settings := MakeRecoverSettings(m.GetStoreDir())
	m.RemoveFiles(m.ListFiles("store", "manifests")...)
	r := assertDryRunMatches(m, func(dry bool) (*gateway.Recovery, error) {
		settings.DryRun = dry
		return TryRecover(t, filepath.Join(parent, "home"), m.ReadKeyFile(), settings)
	}, parent)
	if len(r.Salvaged) == 0 {
		t.Errorf("recovery: %+v", r)
	}
}
