package recovery_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// assertUsableAfterRepair checks that members can update, audit and read the log of a repaired collection.
func assertUsableAfterRepair(owner *Member, others ...*Member) {
	owner.T.Helper()
	var added []string
	for i, m := range append(others, owner) {
		added = append(added, fmt.Sprint("later", i))
		m.MustAdd(Texts{added[i]: "afterwards"})
		m.AssertFinds("afterwards", added...)
		m.AssertNoFaults()
		log, err := m.Log(m.Ctx, 0)
		if m.NoError(err); !slices.ContainsFunc(log.Updates, func(u gateway.Update) bool { return u.Kind == "repair" }) {
			m.T.Errorf("the log has no repair: %+v", log.Updates)
		}
	}
	expected := owner.ReadContents()
	owner.NoError(owner.Compact(owner.Ctx))
	owner.AssertContents(expected)
	if notes := owner.AssertNoFaults().Notes; len(notes) > 0 {
		owner.T.Errorf("after a compaction: %q", notes)
	}
}

func TestOwnerRepairsABadHead(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner, docs := CreateCollection(t, backend, gateway.Settings{}), Texts{"a": "word one", "b": "word two"}
		owner.MustAdd(docs)
		faultyWriter, writer := owner.InviteMember(1, gateway.Writer), owner.InviteMember(2, gateway.Writer)
		faultyWriter.CommitBadHead()
		_, err := owner.List(owner.Ctx)
		AssertVerificationError(t, err, "")
		owner.NoError(owner.Revoke(owner.Ctx, owner.GetIdentity(1)))

		_, err = writer.Repair(writer.Ctx, gateway.RepairOptions{})
		AssertErrorIs(t, err, gateway.ErrDenied)
		if r := owner.MustRepair(); !r.Changed || r.Documents != 2 || len(r.Lost)+len(r.Salvaged) > 0 {
			t.Errorf("repair: %+v", r)
		}
		owner.AssertContents(docs)
		AssertErrorIs(t, faultyWriter.TryAdd(Texts{"c": "word"}), gateway.ErrDenied)
		assertUsableAfterRepair(owner, writer)
	})
}

func TestContractRefusesAHeadWithAStaleSignature(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	owner.MustAdd(Texts{"a": "word"})
	writer := owner.InviteMember(1, gateway.Writer)
	if err := writer.CommitDirectly(wire.Update{Head: writer.MakeNextHead()}); wire.CodeOf(err) == "" {
		t.Errorf("the contract answered %v", err)
	}
	owner.AssertFinds("word", "a")
}

func TestRepairOfAnOldLedger(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	before, after := m.InviteMember(1, gateway.Writer), m.InviteMember(2, gateway.Writer)
	older := Must(os.ReadFile(m.GetLedgerPath()))
	after.MustAdd(Texts{"late": "common"})
	m.NoError(m.Remove(m.Ctx, "notes/3"))
	m.NoError(m.Compact(m.Ctx))
	expected := after.SnapshotContents()
	m.NoError(before.Close())
	m.NoError(after.Close())
	m = m.RestoreLedger(older)
	AssertErrorIs(t, m.TryAdd(Texts{"x": "word"}), gateway.ErrOutOfStep)

	if r := m.MustRepair(); !r.Changed || len(r.Lost) > 0 {
		t.Errorf("repair: %+v", r)
	}
	m.AssertSnapshot(expected)
	before, after = before.OpenAgain(), after.OpenAgain()
	assertUsableAfterRepair(m, before, after)
}

func TestRepairOfAnOldStore(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	writer, dir := m.InviteMember(1, gateway.Writer), m.GetStoreDir()
	older, expected := CopyDir(t, dir), m.ReadContents()
	m.MustAdd(Texts{"late": "common"})
	writer.AssertFinds("late", "late")
	RestoreDir(t, dir, older)
	assertUnchanged := WatchFiles(t, dir)
	AssertVerificationError(t, m.Compact(m.Ctx), "")
	assertUnchanged()
	if r := m.MustRepair(); !r.Changed || !slices.Equal(r.Lost, []string{"late"}) {
		t.Errorf("repair: %+v", r)
	}
	m.AssertContents(expected)
	assertUsableAfterRepair(m, writer)
}

// Two copies of a ledger and its store diverge, and the stores are then merged.
func TestRepairOfAForkKeepsBothSides(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := m.ReadContents()
	fork := OpenHome(t, Embedded, CopyDir(t, m.Home))
	expected["ours"], expected["theirs"] = "one side", "another side"
	m.MustAdd(Texts{"ours": expected["ours"]})
	fork.MustAdd(Texts{"theirs": expected["theirs"]})
	copyMissingFiles(t, m.GetStoreDir(), fork.GetStoreDir(), matchAnyPath)
	AssertErrorIs(t, m.Compact(m.Ctx), gateway.ErrOutOfStep)
	if r := m.MustRepair(); !r.Changed || len(r.Lost) > 0 {
		t.Errorf("repair: %+v", r)
	}
	m.AssertContents(expected)
	m.AssertFinds("side", "ours", "theirs")
	m.AssertFinds("urgent", "plan")
	assertUsableAfterRepair(m)
}

func TestRepairWithNothingToDo(t *testing.T) {
	t.Parallel()
	owner := CreateSampleCollection(t)
	reader, status := owner.InviteMember(1, gateway.Reader), owner.MustGetStatus()
	assertUnchanged := WatchFiles(t, owner.GetStoreDir(), owner.GetLedgerPath())
	for _, m := range []*Member{owner, reader} {
		r := m.MustRepair()
		if r.Changed || r.Documents != status.Documents || r.Versions != status.Versions || r.Trash != status.Trash || len(r.Salvaged)+len(r.Lost)+len(r.Notes) > 0 {
			t.Errorf("repair: %+v", r)
		}
	}
	assertUnchanged()
}

func TestRepairRestoresAManifestFromTheHome(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := m.SnapshotContents()
	m.RemoveFiles(m.ListFiles("store", "manifests")...)
	m = m.Reopen()
	if r := m.MustRepair(); !r.Changed || len(r.Lost) > 0 {
		t.Errorf("repair: %+v", r)
	}
	m.JoinAs(0).AssertSnapshot(expected)
	assertUsableAfterRepair(m)
}

func TestRepairKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	original := CreateSampleCollection(t)
	expected := original.SnapshotContents()
	original.CommitBadHead()
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		interrupted := injector.Open(t, CopyDir(t, original.Home))
		_, _ = interrupted.Repair(interrupted.Ctx, gateway.RepairOptions{})
		m := interrupted.Reopen()
		m.MustRepair()
		m.AssertSnapshot(expected)
		m.NoError(m.Compact(m.Ctx))
		m.AssertNoFaults()
	})
}

// volatileStore records the objects that were deleted since the last Sync, which a power cut may restore.
type volatileStore struct {
	store.Store
	unsyncedDeletions *sync.Map // contents by name
}

func (s volatileStore) Delete(ctx context.Context, name string) error {
	if body, err := s.Get(ctx, name); err == nil {
		s.unsyncedDeletions.Store(name, Must(io.ReadAll(body)))
		_ = body.Close()
	}
	return s.Store.Delete(ctx, name)
}

func (s volatileStore) Sync(ctx context.Context, names ...string) error {
	s.unsyncedDeletions.Clear()
	return s.Store.Sync(ctx, names...)
}

// A killed repair may have deleted a fork's head without a sync. The next repair has nothing
// to change, but must sync, or a power cut restores that head, which stops every writer.
func TestRepeatedRepairSyncsTheDeletedHeads(t *testing.T) {
	t.Parallel()
	original := CreateCollection(t, Embedded, gateway.Settings{})
	fork := OpenHome(t, Embedded, CopyDir(t, original.Home))
	original.MustAdd(Texts{"ours": "word"})
	fork.MustAdd(Texts{"theirs": "word"})
	copyMissingFiles(t, original.GetStoreDir(), fork.GetStoreDir(), matchAnyPath)
	original.NoError(original.Close())
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		volatile := volatileStore{unsyncedDeletions: new(sync.Map)}
		m := OpenHome(t, Embedded, CopyDir(t, original.Home), gateway.WrapStore(func(inner store.Store) store.Store {
			volatile.Store = inner
			return injector.WrapStore(volatile)
		}))
		m.Interceptor.SetHook(injector.InterceptCall)
		_, _ = m.Repair(m.Ctx, gateway.RepairOptions{})
		m = m.Reopen(gateway.WrapStore(func(inner store.Store) store.Store { return volatileStore{inner, volatile.unsyncedDeletions} }))
		m.MustRepair()

		for name, content := range volatile.unsyncedDeletions.Range {
			m.NoError(os.WriteFile(filepath.Join(m.GetStoreDir(), name.(string)), content.([]byte), 0o600))
		}
		m = m.Reopen()
		m.MustAdd(Texts{"later": "word"})
		m.AssertFinds("word", "later", "ours", "theirs")
	})
}
