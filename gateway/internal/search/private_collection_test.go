package search_test

import (
	"io"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// assertReadsSendNoToken checks that a default search and a get, through hook, send no token or id.
func assertReadsSendNoToken(m *Member, hook LedgerHook) {
	m.T.Helper()
	recordCalls(m, hook, func() {
		if results := m.MustSearch("word", gateway.SearchOptions{}); !results.Verdict.Private || results.Total == 0 || results.Verdict.DocumentsRead > 0 {
			m.T.Errorf("the search gives %+v", results)
		}
		m.NoError(m.Get(m.Ctx, "a", io.Discard))
		m.NoError(m.GetText(m.Ctx, "a", io.Discard))
		m.NoError(m.GetVersion(m.Ctx, "a", 1, io.Discard))
	}).assertNoTrapdoor(m.T)
}

// assertPrivate checks the gateway, and the ledger's own head too.
func assertPrivate(m *Member) {
	m.T.Helper()
	if assertReadsSendNoToken(m, nil); !m.MustGetStatus().Private || !m.MakeNextHead().Private() {
		m.T.Errorf("private by the status: %v, by the ledger: %v", m.MustGetStatus().Private, m.MakeNextHead().Private())
	}
}

func TestContractsOfAPrivateCollectionTakeNoToken(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word"})
		call := recordSearchCall(m, "word")
		call.Transient[wire.KeyAnswer], call.Transient[wire.KeyFetched] = Must(m.Interceptor.Evaluate(m.Ctx, 0, call)), wire.MarshalFetched(nil)
		m.NoError(m.MakePrivate(m.Ctx))
		assertPrivate(m)
		// The trapdoor is for a head from before the switch.
		for _, call.Function = range []string{wire.FnSearch, wire.FnResolve, wire.FnCheck, wire.FnRecord} {
			for peer := range m.Interceptor.Info().Peers {
				if _, err := m.Interceptor.Evaluate(m.Ctx, peer, call); wire.CodeOf(err) != wire.Denied || !strings.Contains(err.Error(), "private") {
					t.Errorf("%s on peer %d: %v", call.Function, peer, err)
				}
			}
		}
		for _, kind := range []wire.Kind{wire.KindTag, wire.KindPrivate, wire.KindRekey, wire.KindRepair, wire.KindRecover, wire.KindRecovering} {
			head := m.MakeNextHead()
			head.Change.Kind, head.Signed.Flags = kind, 0
			m.ReadRawKeys().SignHead(head)
			if err := m.CommitDirectly(wire.Update{Head: head}); err == nil || !strings.Contains(err.Error(), "private for good") {
				t.Errorf("a head of kind %v without the flag: %v", kind, err)
			}
		}
	})
}

func TestCollectionStaysPrivate(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Private: true, NoVersions: true})
	m.MustAdd(Texts{"a": "word"})
	assertPrivate(m)
	m.NoError(m.Compact(m.Ctx))
	assertPrivate(m)
	m.CommitBadHead()
	m.MustRepair()
	assertPrivate(m)
	m.NoError(m.Rekey(m.Ctx))
	assertPrivate(m)
	assertPrivate(m.JoinAs(0))
	assertPrivate(RecoverFromStore(t, m.MustExportKey(), CopyDir(t, m.GetStoreDir())))
	if m.AssertNoFaults(); m.MustGetStatus().KeepsVersions {
		t.Error("the other flag was lost")
	}
}

func TestOldCopiesDoNotUndoTheSwitch(t *testing.T) {
	t.Parallel()
	m, backup := CreateCollection(t, Embedded, gateway.Settings{}), t.TempDir()
	m.MustAdd(Texts{"a": "word"})
	m.MustBackUp(backup, gateway.BackupOptions{})
	oldKey, oldLedger := m.ReadKeyFile(), Must(os.ReadFile(m.GetLedgerPath()))
	m.NoError(m.MakePrivate(m.Ctx))
	dir := m.GetStoreDir()

	// Each time, only one of the key, the store and the ledger knows of the switch.
	assertPrivate(RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, backup)))
	assertPrivate(RecoverFromStore(t, m.MustExportKey(), CopyDir(t, backup)))
	assertPrivate(RecoverFromStore(t, oldKey, CopyDir(t, dir)))
	onOldLedger := MakeRecoverSettings(CopyDir(t, backup))
	onOldLedger.Ledger, onOldLedger.Replace = t.TempDir()+"/ledger.db", true
	m.NoError(os.WriteFile(onOldLedger.Ledger, Must(os.ReadFile(m.GetLedgerPath())), 0o600))
	replaced, _ := MustRecover(t, t.TempDir(), oldKey, onOldLedger)
	assertPrivate(replaced)

	m = m.RestoreLedger(oldLedger)
	m.MustRepair()
	assertPrivate(m)
}

func TestNoMemberSendsATokenAfterTheSwitch(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word"})
		running, oldExport := m.InviteMember(1, gateway.Reader), m.MustExportKey()
		stalePin := m.JoinAs(1)
		stalePin.AssertFinds("word", "a")
		running.AssertFinds("word", "a")
		m.NoError(m.MakePrivate(m.Ctx))
		assertReadsSendNoToken(running, nil)
		assertReadsSendNoToken(stalePin.Reopen(), nil)
		assertReadsSendNoToken(m.JoinAs(1), nil)
		assertReadsSendNoToken(m.JoinWithKey(t.TempDir(), oldExport, 1), nil)
	})
}

// answerFromLedger makes every peer answer from old, a copy of the ledger.
func answerFromLedger(m *Member, old ledger.Ledger) LedgerHook {
	return func(_ int, call ledger.Call, _ func() ([]byte, error)) ([]byte, error) {
		return old.Evaluate(m.Ctx, 0, call)
	}
}

func TestPeersCannotHideTheSwitch(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	running, stalePin, lostPin := m.JoinAs(0).ReopenWithTwoOrganisations(), m.JoinAs(0), m.JoinAs(0)
	running.AssertFinds("word", "a")
	hide := answerFromLedger(m, m.CopyLedger())
	m.NoError(m.MakePrivate(m.Ctx))
	m.MustAdd(Texts{"b": "later"})
	m.NoError(m.Compact(m.Ctx))

	// The search may fail, since the old segments have left the store.
	lostPin.RemoveFiles(lostPin.ListFiles("repository", "head")...)
	for _, staleMember := range []*Member{running, stalePin.ReopenWithTwoOrganisations(), lostPin.ReopenWithTwoOrganisations(), m.JoinAs(0).ReopenWithTwoOrganisations()} {
		recordCalls(staleMember, hide, func() {
			if results, err := staleMember.Search(m.Ctx, "word", gateway.SearchOptions{}); err == nil && !results.Verdict.Private {
				t.Errorf("the verdict is %+v", results.Verdict)
			}
		}).assertNoTrapdoor(t)
	}
}

// Without the store's copy of the head, all the peers together can hide the switch.
func TestSwitchIsNotDoneUntilTheStoreShowsIt(t *testing.T) {
	t.Parallel()
	var isFailing atomic.Bool
	m := CreateCollection(t, Embedded, gateway.Settings{}, WithStoreHook(func(method, name string) error {
		if method == "Put" && strings.Contains(name, "/heads/") && isFailing.Load() {
			return io.ErrClosedPipe
		}
		return nil
	}))
	m.MustAdd(Texts{"a": "word"})
	staleMember, hide := m.JoinAs(0).ReopenWithTwoOrganisations(), answerFromLedger(m, m.CopyLedger())
	isFailing.Store(true)
	if err := m.MakePrivate(m.Ctx); err != nil {
		isFailing.Store(false)
		m.NoError(m.MakePrivate(m.Ctx))
	}
	recordCalls(staleMember, hide, func() { staleMember.MustSearch("word", gateway.SearchOptions{}) }).assertNoTrapdoor(t)
}

func TestWriterCannotMakeACollectionPrivate(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	writer := m.InviteMember(1, gateway.Writer)
	AssertErrorContains(t, writer.MakePrivate(m.Ctx), gateway.ErrDenied, "owner")
	head := writer.MakeNextHead()
	head.Signed.Flags |= wire.Private
	writer.ReadRawKeys().SignHead(head)
	if err := writer.CommitDirectly(wire.Update{Head: head}); wire.CodeOf(err) != wire.Denied || writer.MustGetStatus().Private {
		t.Errorf("the contract answered %v", err)
	}
}

func TestGetSendsNoIDWhenPeersHideTheSwitch(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	staleMember, hide := m.JoinAs(0).ReopenWithTwoOrganisations(), answerFromLedger(m, m.CopyLedger())
	m.NoError(m.MakePrivate(m.Ctx))
	recordCalls(staleMember, hide, func() { staleMember.NoError(staleMember.Get(m.Ctx, "a", io.Discard)) }).assertNoTrapdoor(t)
}

func TestPeersCannotHideTheSwitchBehindARekey(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	staleMember, hide := m.JoinAs(0).ReopenWithTwoOrganisations(), answerFromLedger(m, m.CopyLedger())
	m.NoError(m.MakePrivate(m.Ctx))
	m.NoError(m.Rekey(m.Ctx))
	recordCalls(staleMember, hide, func() { _, _ = staleMember.Search(m.Ctx, "word", gateway.SearchOptions{}) }).assertNoTrapdoor(t)
}

func TestRepairOfOldLedgerAndStoreKeepsTheFlag(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	oldLedger, oldStore := Must(os.ReadFile(m.GetLedgerPath())), CopyDir(t, m.GetStoreDir())
	m.NoError(m.MakePrivate(m.Ctx))
	RestoreDir(t, m.GetStoreDir(), oldStore)
	m = m.RestoreLedger(oldLedger)
	m.MustRepair()
	assertPrivate(m)
}

func TestMakePrivateWhenItsProbeQueryHasHits(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "a trial", "b": "another trial"})
	if m.NoError(m.MakePrivate(m.Ctx)); !m.MustGetStatus().Private {
		t.Error("the collection is not private")
	}
}
