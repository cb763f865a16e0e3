package backup_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

func makeSettingsAt(location string, update uint64) gateway.RecoverSettings {
	settings := MakeRecoverSettings(location)
	settings.At = update
	return settings
}

func TestBackupCopiesTruncatedObjectsAgain(t *testing.T) {
	t.Parallel()
	// A wrapped store lists no sizes.
	for name, opts := range map[string][]gateway.Option{"with sizes": nil, "without sizes": {WithStoreHook(func(_, _ string) error { return nil })}} {
		t.Run(name, func(t *testing.T) {
			m, dir := CreateSampleCollection(t).Reopen(opts...), t.TempDir()
			m.MustBackUp(dir, gateway.BackupOptions{})
			documents := ListObjects(t, dir, "documents")
			for i, path := range documents {
				m.NoError(os.Truncate(path, int64(i)))
			}
			status := m.MustGetStatus()
			for _, dry := range []bool{true, false} {
				settings := MakeRecoverSettings(CopyDir(t, dir))
				settings.DryRun = dry
				if r, err := TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings); err != nil || len(r.Lost) != status.Documents+status.Trash {
					t.Errorf("dry run %v: %+v, %v", dry, r, err)
				}
			}
			if backup := m.MustBackUp(dir, gateway.BackupOptions{}); backup.Copied != len(documents) {
				t.Errorf("backup: %+v", backup)
			}
			RecoverFromStore(t, m.ReadKeyFile(), dir).AssertSnapshot(m.SnapshotContents())
		})
	}
}

func TestUnchangedBackupReadsNoDocument(t *testing.T) {
	for name, location := range map[string]string{"directory": t.TempDir(), "S3": s3test.Start(t).Location("backup")} {
		m := CreateSampleCollection(t)
		first := m.MustBackUp(location, gateway.BackupOptions{})
		// Only a read would notice these, since their sizes are unchanged.
		target := Must(store.Open(location))
		for _, path := range ListObjects(t, m.GetStoreDir(), "documents") {
			size := Must(os.Stat(path)).Size()
			m.NoError(target.Put(m.Ctx, filepath.ToSlash(Must(filepath.Rel(m.GetStoreDir(), path))), strings.NewReader(strings.Repeat("x", int(size))), size))
		}
		if second := m.MustBackUp(location, gateway.BackupOptions{}); second.Kept != first.Copied {
			t.Errorf("%s: after %+v: %+v", name, first, second)
		}
	}
}

func TestBackupReadsItsCopiesBack(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t).Reopen(WithCorruptWrites("documents", 1<<30)), t.TempDir()
	backup, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{})
	if AssertVerificationError(t, err, "as it was written"); backup != nil || len(ListObjects(t, dir, "heads")) > 0 {
		t.Errorf("backup: %+v", backup)
	}
	m = m.Reopen(WithCorruptWrites("documents", 1))
	m.MustBackUp(dir, gateway.BackupOptions{})
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertSnapshot(m.SnapshotContents())
}

func TestBackupKeepsEarlierStates(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	states := map[uint64]Texts{}
	for _, step := range []struct {
		change      func()
		erasedCount int
	}{
		{func() {}, 0},
		{func() { Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "notes/2", To: "moved"})) }, 0},
		{func() { m.NoError(m.Remove(m.Ctx, "notes/1", "page.html")) }, 2},
		{func() { m.NoError(m.Compact(m.Ctx)) }, 2},
		{func() { m.NoError(m.Rekey(m.Ctx)) }, 2},
		{func() { m.NoError(m.Remove(m.Ctx, "plan")) }, 3},
	} {
		step.change()
		backup := m.MustBackUp(dir, gateway.BackupOptions{Verify: true})
		if !slices.Equal(backup.EarlierStates, slices.Sorted(maps.Keys(states))) || backup.ErasedDocuments != step.erasedCount || backup.Deleted > 0 {
			t.Errorf("backup: %+v, expected %d erased documents", backup, step.erasedCount)
		}
		states[backup.Head] = m.ReadContents()
		recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(CopyDir(t, dir)))
		if recovered.AssertSnapshot(m.SnapshotContents()); len(r.Salvaged)+len(r.Lost) > 0 {
			t.Errorf("recovery: %+v", r)
		}
	}
	assertUnchanged := WatchFiles(t, dir)
	for update, expected := range states {
		settings := makeSettingsAt(dir, update)
		recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), settings)
		recovered.AssertContents(expected)
		recovered.NoError(recovered.Rekey(m.Ctx))
		recovered.MustAdd(Texts{"new": "afterwards"})
		recovered.AssertNoFaults()
		settings.DryRun = true
		if preview, err := TryRecover(t, filepath.Join(t.TempDir(), "absent"), m.ReadKeyFile(), settings); err != nil || preview.Documents != r.Documents || r.Documents != len(expected) {
			t.Errorf("update %d: the dry run gives %+v, %v, and the recovery %+v", update, preview, err, r)
		}
	}
	_, err := TryRecover(t, t.TempDir(), m.ReadKeyFile(), makeSettingsAt(dir, 999))
	AssertErrorContains(t, err, gateway.ErrInvalid, fmt.Sprint("only at ", slices.Min(slices.Collect(maps.Keys(states)))))
	assertUnchanged()
}

func TestEarlierStateIsNotRecoveredOverAHomeInUse(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	settings := makeSettingsAt(dir, m.MustBackUp(dir, gateway.BackupOptions{}).Head)
	m.MustAdd(Texts{"late": "the only copy"})
	assertUnchanged := WatchFiles(t, m.GetStoreDir(), m.GetLedgerPath(), dir)
	for _, settings.Replace = range []bool{false, true} {
		_, err := TryRecover(t, m.Home, m.ReadKeyFile(), settings)
		AssertErrorIs(t, err, gateway.ErrExists)
	}
	settings.DryRun = true
	_, err := TryRecover(t, m.Home, m.ReadKeyFile(), settings)
	AssertErrorIs(t, err, gateway.ErrExists)
	assertUnchanged()
}

func TestOlderKeyFileRecoversTheNewestStateThatItOpens(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	savedKey := m.ReadKeyFile()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.MustAdd(Texts{"before the rekey": "word"})
	last, expected := m.MustBackUp(dir, gateway.BackupOptions{}), m.SnapshotContents()
	m.NoError(m.Rekey(m.Ctx))
	m.MustAdd(Texts{"after the rekey": "word"})
	newest := m.MustBackUp(dir, gateway.BackupOptions{})

	assertUnchanged := WatchFiles(t, dir)
	recovered, r := MustRecover(t, t.TempDir(), savedKey, MakeRecoverSettings(dir))
	if recovered.AssertSnapshot(expected); !strings.Contains(strings.Join(r.Notes, "\n"), "newest that this key file opens") || !strings.Contains(r.Notes[0], fmt.Sprintf("update %d ", last.Head)) {
		t.Errorf("recovery: %+v", r)
	}
	AssertErrorIs(t, recovered.TryAdd(Texts{"new": "under the retired key"}), gateway.ErrDenied)
	recovered.NoError(recovered.Rekey(m.Ctx))
	recovered.MustAdd(Texts{"new": "afterwards"})
	_, err := TryRecover(t, t.TempDir(), savedKey, makeSettingsAt(dir, newest.Head))
	AssertErrorIs(t, err, gateway.ErrRekeyed)
	assertUnchanged()
}

func TestPruneCountsAStatesAgeFromItsReplacement(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	second, expected := m.MustBackUp(dir, gateway.BackupOptions{}), m.SnapshotContents()
	cutoff := time.Now()
	time.Sleep(time.Until(cutoff.Truncate(time.Second).Add(time.Second))) // heads are dated in whole seconds
	m.NoError(m.Remove(m.Ctx, "notes/2"))

	backup := m.MustBackUp(dir, gateway.BackupOptions{PruneBefore: cutoff})
	if !slices.Equal(backup.EarlierStates, []uint64{second.Head}) || backup.ErasedDocuments != 1 || backup.Deleted == 0 {
		t.Errorf("backup: %+v", backup)
	}
	recovered, _ := MustRecover(t, t.TempDir(), m.ReadKeyFile(), makeSettingsAt(dir, second.Head))
	recovered.AssertSnapshot(expected)

	m.MustBackUp(dir, makePruneAllOptions())
	if live := listEncryptedObjects(t, m.GetStoreDir()); !maps.Equal(listEncryptedObjects(t, dir), live) || len(HashFiles(t, dir)) != len(live)+1 {
		t.Errorf("the backup holds %q", slices.Sorted(maps.Keys(HashFiles(t, dir))))
	}
}

func TestDamagedEarlierStateIsReportedAndStopsThePrune(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	first := m.MustBackUp(dir, gateway.BackupOptions{})
	manifests := ListObjects(t, dir, "manifests")
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	m.NoError(m.Compact(m.Ctx))
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.FlipBit(manifests[0], 5)

	assertUnchanged := WatchFiles(t, dir)
	backup, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{Verify: true})
	if AssertVerificationError(t, err, "damaged"); !slices.Equal(backup.DamagedStates, []uint64{first.Head}) {
		t.Errorf("backup: %+v", backup)
	}
	_, err = m.Backup(m.Ctx, dir, gateway.BackupOptions{PruneBefore: time.Now().Add(-time.Hour)})
	AssertVerificationError(t, err, "nothing is pruned")
	assertUnchanged()
}

func TestBackupUsedAsTheStoreRestoresNoErasedDocument(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(m.Remove(m.Ctx, "notes/1"))
	m.NoError(m.Rekey(m.Ctx))
	m.MustBackUp(dir, gateway.BackupOptions{})
	expected := m.ReadContents()
	for i := range 2 {
		m = RecoverFromStore(t, m.ReadKeyFile(), dir)
		for j := range 5 { // enough for a merge
			expected[fmt.Sprint("new", i, j)] = "word"
			m.MustAdd(Texts{fmt.Sprint("new", i, j): "word"})
		}
	}
	m.NoError(m.Compact(m.Ctx))
	if m.AssertContents(expected); len(m.AssertNoFaults().Notes)+len(ListObjects(t, dir, "states"))+len(ListObjects(t, dir, "superseded")) > 0 {
		t.Errorf("the store holds %q", slices.Sorted(maps.Keys(HashFiles(t, dir))))
	}
}

func TestBackupWithoutAnIntactHeadRestoresNoErasedDocument(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(m *Member, head string){
		"missing":   func(m *Member, head string) { m.RemoveFiles(head) },
		"truncated": func(m *Member, head string) { m.NoError(os.Truncate(head, 10)) },
	} {
		for _, rekey := range []bool{false, true} {
			t.Run(fmt.Sprint(name, "/rekey=", rekey), func(t *testing.T) {
				m, dir := CreateSampleCollection(t), t.TempDir()
				m.MustBackUp(dir, gateway.BackupOptions{})
				if m.NoError(m.Remove(m.Ctx, "notes/1")); rekey {
					m.NoError(m.Rekey(m.Ctx))
				}
				m.MustBackUp(dir, gateway.BackupOptions{})
				damage(m, ListObjects(t, dir, "heads")[0])
				recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
				recovered.NoError(recovered.Compact(m.Ctx))
				if recovered.AssertSnapshot(m.SnapshotContents()); len(r.Lost) > 0 {
					t.Errorf("recovery: %+v", r)
				}
			})
		}
	}
}

func TestEarlierStateWithDamagedManifestsIsSalvaged(t *testing.T) {
	t.Parallel()
	m, dir := CreateCollection(t, Embedded, gateway.Settings{}), t.TempDir()
	m.MustAdd(Texts{"a": "alpha", "page.html": "<p>beta"})
	settings, expected := makeSettingsAt(dir, m.MustBackUp(dir, gateway.BackupOptions{}).Head), m.ReadContents()
	m.FlipBit(ListObjects(t, dir, "manifests")[0], 5)
	m.NoError(m.Compact(m.Ctx))
	m.MustAdd(Texts{"later": "gamma"})
	m.MustBackUp(dir, gateway.BackupOptions{})
	recovered, r := MustRecover(t, t.TempDir(), m.ReadKeyFile(), settings)
	if recovered.AssertContents(expected); len(r.Salvaged) != len(expected) {
		t.Errorf("recovery: %+v", r)
	}
	recovered.AssertFinds("beta", "page.html")
}

func TestBackupCountsEveryErasedDocument(t *testing.T) {
	t.Parallel()
	m, dir := CreateCollection(t, Embedded, gateway.Settings{}), t.TempDir()
	m.MustAdd(Texts{"a": "the same bytes", "b": "the same bytes"})
	m.MustBackUp(dir, gateway.BackupOptions{})
	source := m.AddAndLocate("interrupted", "copied without its head")
	destination := dir + strings.TrimPrefix(source, m.GetStoreDir())
	m.NoError(os.MkdirAll(filepath.Dir(destination), 0o700))
	m.NoError(os.WriteFile(destination, Must(os.ReadFile(source)), 0o600))
	m.NoError(m.Remove(m.Ctx, "a", "interrupted"))
	m.NoError(m.Rekey(m.Ctx))
	if backup := m.MustBackUp(dir, gateway.BackupOptions{}); backup.ErasedDocuments != 2 {
		t.Errorf("backup: %+v", backup)
	}
}

func TestErasureNamesTheEarlierStatesOfAFormerBackup(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(m.Rekey(m.Ctx))
	m.MustBackUp(dir, gateway.BackupOptions{})
	var notices NoticeRecorder
	m = RecoverFromStore(t, m.ReadKeyFile(), dir).Reopen(notices.Option())
	if m.NoError(m.Remove(m.Ctx, "plan")); !notices.Contains("until compact") {
		t.Errorf("the notices are %q", notices.Messages)
	}
}

func TestBackupTrustsNoCopyThatFailedItsReadBack(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(os.Truncate(ListObjects(t, dir, "documents")[0], 10))
	m = m.Reopen(WithCorruptWrites("documents", 1<<30))
	_, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{})
	AssertVerificationError(t, err, "as it was written")
	m = m.Reopen()
	if backup := m.MustBackUp(dir, gateway.BackupOptions{}); backup.Copied != 1 {
		t.Errorf("backup: %+v", backup)
	}
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertSnapshot(m.SnapshotContents())
}
