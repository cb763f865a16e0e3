package commit_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// quotaStore is a directory on a disk of a fixed size.
type quotaStore struct {
	store.Store
	t        *testing.T
	dir      string
	capacity int64
}

func measureDirectory(t *testing.T, dir string) (size int64) {
	for _, path := range FindFiles(t, dir, "") {
		size += Must(os.Stat(path)).Size()
	}
	return size
}

// quotaLock keeps the directories from changing while one is measured.
var quotaLock sync.Mutex

func (s quotaStore) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	quotaLock.Lock()
	defer quotaLock.Unlock()
	if measureDirectory(s.t, s.dir)+size > s.capacity {
		return syscall.ENOSPC
	}
	return s.Store.Put(ctx, name, r, size)
}

func (s quotaStore) Delete(ctx context.Context, name string) error {
	quotaLock.Lock()
	defer quotaLock.Unlock()
	return s.Store.Delete(ctx, name)
}

// reportingStore is a quotaStore that reports its free space, as a directory does.
type reportingStore struct{ quotaStore }

func (s reportingStore) DiskSpace() (free, total int64, ok bool) {
	quotaLock.Lock()
	defer quotaLock.Unlock()
	return s.capacity - measureDirectory(s.t, s.dir), s.capacity, true
}

func makeDocuments(count int) Texts {
	documents := Texts{}
	for i := range count {
		documents[fmt.Sprint("new", i)] = fmt.Sprint("word", i)
	}
	return documents
}

func TestAddThatFillsTheDiskLeavesNothing(t *testing.T) {
	t.Parallel()
	const objectSize = 541 // of the smallest object
	for stage, freeBytes := range map[string]int64{"documents": 5 * objectSize, "lists": 10 * objectSize, "manifest": 11 * objectSize} {
		t.Run(stage, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "alpha", "b": "beta"})
			dir := m.GetStoreDir()
			capacity, assertUnchanged := measureDirectory(t, dir)+freeBytes, WatchFiles(t, dir)
			m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store { return quotaStore{s, t, dir, capacity} }))
			AssertErrorIs(t, m.TryAdd(makeDocuments(10)), syscall.ENOSPC)
			assertUnchanged()
			m.NoError(m.Remove(m.Ctx, "a"))
			m.NoError(m.Compact(m.Ctx))
			m.AssertContents(Texts{"b": "beta"})
		})
	}
}

func TestUploadsReserveSpaceForErasingAndCompacting(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	documents := Texts{}
	for i := range 60 {
		documents[fmt.Sprint("d", i)] = string(makeRandomBytes(5000 + i))
	}
	m.MustAdd(documents)
	dir := m.GetStoreDir()
	capacity := measureDirectory(t, dir) * 3 / 2
	m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store { return reportingStore{quotaStore{s, t, dir, capacity}} }))
	AssertErrorContains(t, m.Rekey(m.Ctx), syscall.ENOSPC, "reserved for erasing") // which keeps its copies, to resume
	m.NoError(m.Remove(m.Ctx, "d0"))
	m.NoError(m.Compact(m.Ctx))
	delete(documents, "d0")
	if m.AssertContents(documents); len(ListObjects(t, dir, "documents")) != len(documents) {
		t.Errorf("the store holds %d documents", len(ListObjects(t, dir, "documents")))
	}
}

func TestCompactDeletesOrphansBeforeItWritesTheIndex(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected, dir := m.ReadContents(), m.GetStoreDir()
	m.InterruptAdd(makeDocuments(20))
	capacity := measureDirectory(t, dir) + 1000 // space for a head, not for a manifest
	m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store { return quotaStore{s, t, dir, capacity} }))
	m.NoError(m.Compact(m.Ctx))
	if m.AssertContents(expected); len(m.AssertNoFaults().Notes) > 0 {
		t.Error("orphaned objects remain")
	}
}

func TestFullBackupCanBePruned(t *testing.T) {
	t.Parallel()
	m, dir := CreateCollection(t, Embedded, gateway.Settings{}), t.TempDir()
	m.MustAdd(Texts{"erased": string(makeRandomBytes(90_000))})
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(m.Remove(m.Ctx, "erased"))
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.MustAdd(Texts{"new": string(makeRandomBytes(70_000))})
	openCount := 0
	m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store {
		if openCount++; openCount == 1 {
			return s
		}
		return quotaStore{s, t, dir, 130_000}
	}))
	_, err := m.Backup(m.Ctx, dir, gateway.BackupOptions{})
	AssertErrorContains(t, err, syscall.ENOSPC, "the backup's disk is full")
	m.MustBackUp(dir, gateway.BackupOptions{PruneBefore: time.Now()})
	RecoverFromStore(t, m.ReadKeyFile(), dir).AssertContents(m.ReadContents())
}

func TestUpdateThatDoesNotFitWritesNothing(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	dir := m.GetStoreDir()
	m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store {
		return reportingStore{quotaStore{s, t, dir, measureDirectory(t, dir) + 2000}}
	}))
	assertUnchanged := WatchFiles(t, dir, m.GetLedgerPath())
	AssertErrorIs(t, m.Compact(m.Ctx), syscall.ENOSPC)
	AssertErrorContains(t, m.Remove(m.Ctx, "plan"), syscall.ENOSPC, "erase fewer documents")
	assertUnchanged()
}
