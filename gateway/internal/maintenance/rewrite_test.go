package maintenance_test

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

func TestRewriteIntoSeveralSegments(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		original := CreateSampleCollection(t)
		expected := original.SnapshotContents()
		for _, partPages := range []int{0, 1} {
			if backend(t, 0).Fabric != "" && partPages == 0 {
				continue // the channel takes the collection's name once
			}
			t.Run(fmt.Sprint("pages in a part: ", partPages), func(t *testing.T) {
				settings := MakeRecoverSettings("")
				settings.Location = backend(t, 0)
				settings.Store = CopyDir(t, original.GetStoreDir())
				m, _ := MustRecover(t, t.TempDir(), original.ReadKeyFile(), settings)
				m.Backend = backend
				GetComponent[*ingest.Ingester](m.Collection).SetPackRecords(4)
				GetComponent[*commit.Writer](m.Collection).SetPartPages(partPages)
				repair := func() error {
					m.RemoveFiles(ListObjects(t, settings.Store, "manifests")...)
					_, err := m.Repair(m.Ctx, gateway.RepairOptions{})
					return err
				}
				for _, rewrite := range []func() error{func() error { return m.Compact(m.Ctx) }, func() error { return m.Rekey(m.Ctx) }, repair} {
					before := m.MustGetStatus().Head
					m.NoError(rewrite())
					if s := m.MustGetStatus(); s.Segments != 3 || s.Head != before+1 {
						t.Errorf("after head %d: %+v", before, s)
					}
					m.JoinAs(0).AssertSnapshot(expected)
					m.AssertNoFaults()
				}
				RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, settings.Store)).AssertSnapshot(expected)

				m.NoError(m.Remove(m.Ctx, "notes/0", "notes/5"))
				m.NoError(m.Restore(m.Ctx, "old", 0))
				m.MustAdd(Texts{"notes/2": "changed"})
				m.AssertFinds("common", "notes/1", "notes/3", "notes/4", "old", "page.html", "plan")
				m.AssertNoFaults()
			})
		}
	})
}

func TestRewriteIntoSeveralSegmentsKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	original := CreateSampleCollection(t)
	expected := original.SnapshotContents()
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		m := injector.Open(t, CopyDir(t, original.Home))
		GetComponent[*ingest.Ingester](m.Collection).SetPackRecords(4)
		_ = m.Compact(m.Ctx)
		m = m.Reopen()
		m.AssertSnapshot(expected)
		RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, m.GetStoreDir())).AssertSnapshot(expected)
		m.NoError(m.Compact(m.Ctx))
		if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
			t.Error(notes)
		}
	})
}

func TestInterruptedRekeyResumes(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 100 {
		docs[fmt.Sprint(i)] = "word"
	}
	m.MustAdd(docs)
	if err := (&FaultInjector{FailAt: 80}).Open(t, m.Home).Rekey(m.Ctx); err == nil {
		t.Fatal("the rekey was not interrupted")
	}
	var copies atomic.Int32
	m = m.OpenAgain(gateway.WrapStore(func(s store.Store) store.Store { return countingStore{s, &copies} }))
	m.NoError(m.Rekey(m.Ctx))
	if m.AssertContents(docs); copies.Load() > 30 {
		t.Errorf("the second run wrote %d objects", copies.Load())
	}
}

type countingStore struct {
	store.Store
	puts *atomic.Int32
}

func (s countingStore) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	s.puts.Add(1)
	return s.Store.Put(ctx, name, r, size)
}

func TestCorruptWriteDeletesNoOriginal(t *testing.T) {
	t.Parallel()
	const everyWrite = 1 << 30
	for name, c := range map[string]struct {
		directories []string
		run         func(*Member) error
	}{
		"rekey":   {[]string{"documents", "manifests", "lists", "heads"}, func(m *Member) error { return m.Rekey(m.Ctx) }},
		"compact": {[]string{"manifests", "lists"}, func(m *Member) error { return m.Compact(m.Ctx) }},
	} {
		for _, directory := range c.directories {
			t.Run(name+"/"+directory, func(t *testing.T) {
				m := CreateSampleCollection(t)
				expected := m.ReadContents()
				assertNoneDeleted := WatchForDeletion(t, m.GetStoreDir())
				m = m.Reopen(WithCorruptWrites(directory, everyWrite))
				AssertVerificationError(t, c.run(m), "as it was written")
				assertNoneDeleted()

				m = m.Reopen(WithCorruptWrites(directory, 1))
				m.NoError(c.run(m))
				m.AssertNoFaults()
				RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir()).AssertContents(expected)
			})
		}
	}
}
