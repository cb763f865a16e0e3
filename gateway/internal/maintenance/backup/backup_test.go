package backup_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// listEncryptedObjects returns the documents and manifests in a store, by name.
func listEncryptedObjects(t *testing.T, dir string) Texts {
	t.Helper()
	all, digests := Texts{}, HashFiles(t, dir)
	for _, path := range slices.Concat(ListObjects(t, dir, "documents"), ListObjects(t, dir, "manifests"), ListObjects(t, dir, "lists")) {
		all[strings.TrimPrefix(path, dir)] = digests[path]
	}
	return all
}

func makePruneAllOptions() gateway.BackupOptions {
	return gateway.BackupOptions{PruneBefore: time.Now()}
}

func countMissing(in, of Texts) (n int) {
	for name := range of {
		if _, ok := in[name]; !ok {
			n++
		}
	}
	return n
}

func TestBackupCopiesOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), filepath.Join(t.TempDir(), "new", "backup")
	backedUp := Texts{}
	for _, change := range []func(){
		func() {},
		func() {},
		func() { m.MustAdd(Texts{"new": "common", "plan": "common revised plan"}) },
		func() { m.NoError(m.Remove(m.Ctx, "notes/1", "page.html")) },
		func() { m.NoError(m.Compact(m.Ctx)) },
		func() { m.NoError(m.Rekey(m.Ctx)) },
	} {
		change()
		status, live := m.MustGetStatus(), listEncryptedObjects(t, m.GetStoreDir())
		assertUnchanged := WatchFiles(t, m.GetStoreDir(), m.GetLedgerPath())
		actual, copied := m.MustBackUp(dir, makePruneAllOptions()), countMissing(backedUp, live)
		assertUnchanged()
		expected := gateway.Backup{Head: status.Head, Documents: status.Documents, Copied: copied, Bytes: actual.Bytes, Kept: len(live) - copied, Deleted: countMissing(live, backedUp)}
		if fmt.Sprint(*actual) != fmt.Sprint(expected) || (actual.Bytes > 0) != (copied > 0) {
			t.Errorf("result = %+v, expected %+v", *actual, expected)
		}
		if backedUp = listEncryptedObjects(t, dir); !maps.Equal(backedUp, live) || len(HashFiles(t, dir)) != len(live)+1 {
			t.Errorf("the backup holds %q", slices.Sorted(maps.Keys(HashFiles(t, dir))))
		}
		RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, dir)).AssertSnapshot(m.SnapshotContents())
	}
}

func TestBackupDuringAConcurrentUpdate(t *testing.T) {
	t.Parallel()
	for name, work := range map[string]func(*Member) error{
		"add":     func(w *Member) error { return w.TryAdd(Texts{"new": "common", "notes/4": "changed"}) },
		"remove":  func(w *Member) error { return w.Remove(w.Ctx, "notes/4", "notes/5", "plan") },
		"compact": func(w *Member) error { return w.Compact(w.Ctx) },
		"rekey":   func(w *Member) error { return w.Rekey(w.Ctx) },
	} {
		t.Run(name, func(t *testing.T) {
			writer, dir := CreateSampleCollection(t), t.TempDir()
			states := map[uint64]Texts{writer.MustGetStatus().Head: writer.SnapshotContents()}
			var once sync.Once
			m := writer.OpenAgain(WithStoreHook(func(method, name string) (err error) {
				if method == "Get" && !strings.Contains(name, "/heads/") && !strings.Contains(name, "/probes/") {
					once.Do(func() { err = work(writer) })
				}
				return err
			}))
			backup := m.MustBackUp(dir, gateway.BackupOptions{})
			if states[writer.MustGetStatus().Head] = writer.SnapshotContents(); len(states) != 2 || states[backup.Head] == nil {
				t.Fatalf("%d states, and a backup of head %d", len(states), backup.Head)
			}
			recovered := RecoverFromStore(t, writer.ReadKeyFile(), dir)
			recovered.AssertSnapshot(states[backup.Head])
			recovered.AssertNoFaults()
		})
	}
}

func TestBackupKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	m, earlier := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(earlier, gateway.BackupOptions{})
	before := m.ReadContents()
	m.MustAdd(Texts{"new": "common", "plan": "common revised plan"})
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	m.NoError(m.Compact(m.Ctx))
	after, key, live := m.ReadContents(), m.ReadKeyFile(), listEncryptedObjects(t, m.GetStoreDir())
	m.NoError(m.Close())
	for name, from := range map[string]string{"first": t.TempDir(), "second": earlier} {
		t.Run(name, func(t *testing.T) {
			RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
				dir, stores := CopyDir(t, from), 0
				interrupted := OpenHome(t, Embedded, m.Home, gateway.WrapStore(func(inner store.Store) store.Store {
					if stores++; stores != 2 {
						return inner
					}
					return injector.WrapStore(inner)
				}))
				_, err := interrupted.Backup(interrupted.Ctx, dir, gateway.BackupOptions{})
				if err == nil || name == "second" {
					// A salvage may include changes newer than the last intact head, but loses neither state.
					actual := RecoverFromStore(t, key, CopyDir(t, dir)).ReadContents()
					for _, doc := range ListDifferingKeys(actual, after) {
						if err == nil || actual[doc] != before[doc] && !strings.HasPrefix(doc, "recovered/") {
							t.Errorf("after %v, %s is %q", err, doc, actual[doc])
						}
					}
				}
				interrupted.MustBackUp(dir, makePruneAllOptions())
				if differing := ListDifferingKeys(listEncryptedObjects(t, dir), live); len(differing) > 0 {
					t.Errorf("the finished backup differs in %q", differing)
				}
				RecoverFromStore(t, key, dir).AssertContents(after)
			})
		})
	}
}

func TestBackupRefusesTheCollectionsOwnStore(t *testing.T) {
	t.Parallel()
	m, link := CreateSampleCollection(t), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(m.GetStoreDir(), link); err != nil {
		t.Skip(err)
	}
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	for _, location := range []string{m.GetStoreDir(), link} {
		_, err := m.Backup(m.Ctx, location, gateway.BackupOptions{})
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}
	assertUnchanged()
}

func TestBackupRefusesADestinationWithAnotherHistory(t *testing.T) {
	t.Parallel()
	for name, diverge := range map[string]func(m *Member, dir string){
		"of a fork": func(m *Member, dir string) {
			fork := OpenHome(m.T, Embedded, CopyDir(m.T, m.Home))
			fork.MustAdd(Texts{"theirs": "the only copy"})
			fork.MustBackUp(dir, gateway.BackupOptions{})
		},
		"recovered and used": func(m *Member, dir string) {
			RecoverFromStore(m.T, m.ReadKeyFile(), dir).MustAdd(Texts{"theirs": "the only copy"})
		},
		"with documents and no head": func(m *Member, dir string) {
			RecoverFromStore(m.T, m.ReadKeyFile(), dir).MustAdd(Texts{"theirs": "the only copy"})
			m.RemoveFiles(ListObjects(m.T, dir, "heads")...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			m, dir := CreateSampleCollection(t), t.TempDir()
			m.MustBackUp(dir, gateway.BackupOptions{})
			diverge(m, dir)
			assertUnchanged := WatchFiles(t, dir)
			for i := range 5 { // from behind the backup's head to past it
				for _, dry := range []bool{true, false} {
					_, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{DryRun: dry})
					AssertErrorIs(t, err, gateway.ErrExists)
				}
				m.MustAdd(Texts{fmt.Sprint("ours", i): "word"})
			}
			assertUnchanged()
		})
	}
}

// The backup has the only copy of a document that the repair has reported lost.
func TestBackupKeepsWhatARepairLost(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	own := m.GetStoreDir()
	older := CopyDir(t, own)
	m.MustAdd(Texts{"late": "the only copy"})
	m.MustBackUp(dir, gateway.BackupOptions{})
	RestoreDir(t, own, older)
	m.MustRepair()
	assertUnchanged := WatchFiles(t, dir)
	_, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{})
	AssertErrorIs(t, err, gateway.ErrExists)
	assertUnchanged()
}

func TestBackupOfADamagedStore(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.FlipBit(m.AddAndLocate("altered", "word"), 5)
	m.RemoveFiles(m.AddAndLocate("missing", "word"))
	m.MustAdd(Texts{"whole": "word"})
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	backedUp := listEncryptedObjects(t, dir)
	backup, err := m.Backup(m.Ctx, dir, makePruneAllOptions())
	if AssertVerificationError(t, err, "not backed up"); backup == nil || !slices.Equal(backup.Failed, []string{"altered", "missing"}) || backup.Deleted > 0 {
		t.Fatalf("backup: %+v", backup)
	}
	if count := countMissing(listEncryptedObjects(t, dir), backedUp); count > 0 || len(backup.EarlierStates) != 1 {
		t.Errorf("%d objects are deleted; backup: %+v", count, backup)
	}
	recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(CopyDir(t, dir)))
	var text strings.Builder
	if m.NoError(recovered.Get(m.Ctx, "whole", &text)); text.String() != "word" || !slices.Equal(r.Lost, backup.Failed) {
		t.Errorf("content = %q; recovery: %+v", &text, r)
	}

	m.MustAdd(Texts{"altered": "word", "missing": "word"})
	m.MustBackUp(dir, gateway.BackupOptions{})
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertContents(m.ReadContents())
}

func TestBackupVerifyReplacesDamagedObjects(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	documents := ListObjects(t, dir, "documents")
	m.FlipBit(documents[0], 5)
	m.NoError(os.Truncate(documents[1], 10))
	m.FlipBit(ListObjects(t, dir, "manifests")[0], 5)
	m.FlipBit(ListObjects(t, dir, "heads")[0], 5)
	if backup := m.MustBackUp(dir, gateway.BackupOptions{Verify: true}); backup.Copied != 3 {
		t.Errorf("backup: %+v", backup)
	}
	recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
	if recovered.AssertSnapshot(m.SnapshotContents()); len(r.Salvaged)+len(r.Lost) > 0 {
		t.Errorf("recovery: %+v", r)
	}
}

func TestBackupNeverReplacesAnIntactObjectWithADamagedOne(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	path := m.AddAndLocate("a", "word")
	expected := m.SnapshotContents()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.FlipBit(path, 5)
	m.MustBackUp(dir, gateway.BackupOptions{Verify: true})
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertSnapshot(expected)
}

func TestBackupToS3AndBack(t *testing.T) {
	server := s3test.Start(t)
	m, bucket := CreateSampleCollection(t), server.Location("backup")
	first := m.MustBackUp(bucket, gateway.BackupOptions{})
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	if second := m.MustBackUp(bucket, gateway.BackupOptions{Verify: true, PruneBefore: time.Now()}); second.Copied > 2 || second.Deleted == 0 {
		t.Errorf("after %+v: %+v", first, second)
	}
	recovered, dir := RecoverFromStore(t, m.ReadKeyFile(), bucket), t.TempDir()
	recovered.AssertSnapshot(m.SnapshotContents())
	_, err := recovered.Backup(m.Ctx, bucket+"/", gateway.BackupOptions{})
	AssertErrorIs(t, err, gateway.ErrInvalid)
	recovered.MustBackUp(dir, gateway.BackupOptions{})
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertSnapshot(m.SnapshotContents())
}
