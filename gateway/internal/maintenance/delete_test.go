package maintenance_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func tryDelete(m *Member, name string, options gateway.DeleteOptions) error {
	_, err := m.Delete(m.Ctx, name, options)
	return err
}

// createWithSameName creates a collection with the same name, ledger, store and owner as one that is deleted.
func createWithSameName(t *testing.T, backend Backend, previous *gateway.Status) *Member {
	t.Helper()
	home := t.TempDir()
	return Connect(t, backend, home, func(opts ...gateway.Option) (*gateway.Collection, error) {
		return gateway.Create(t.Context(), home, gateway.Settings{Name: previous.Name, Location: previous.Location}, opts...)
	})
}

// assertDeleted checks that every operation fails with ErrDeleted and a message that contains part.
func assertDeleted(m *Member, part string) {
	m.T.Helper()
	second := func(_ any, err error) error { return err }
	for description, err := range map[string]error{
		"status": second(m.Status(m.Ctx)), "members": second(m.Members(m.Ctx)), "log": second(m.Log(m.Ctx, 0)),
		"search": second(m.Search(m.Ctx, "word", gateway.SearchOptions{})), "get": m.Get(m.Ctx, "a", io.Discard),
		"add": m.TryAdd(Texts{"late": "word"}), "remove": m.Remove(m.Ctx, "a"), "compact": m.Compact(m.Ctx), "rekey": m.Rekey(m.Ctx),
		"grant": m.Grant(m.Ctx, "a/b", gateway.Owner), "revoke": m.Revoke(m.Ctx, m.GetIdentity(0)),
		"check": second(m.Check(m.Ctx)), "repair": second(m.Repair(m.Ctx, gateway.RepairOptions{})),
		"backup": second(m.Backup(m.Ctx, m.T.TempDir(), gateway.BackupOptions{})),
	} {
		if _, isVerificationError := errors.AsType[*gateway.VerificationError](err); isVerificationError || !errors.Is(err, gateway.ErrDeleted) || !strings.Contains(err.Error(), part) {
			m.T.Errorf("%s: error = %v, expected ErrDeleted with %q", description, err, part)
		}
	}
}

func TestDeletedNameIsReusableAndOldHomesAreRejected(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word"})
		stale := m.InviteMember(1, gateway.Writer)
		m.NoError(m.Rekey(m.Ctx))
		m.MustSearch("word", gateway.SearchOptions{Record: true})
		previous, key := m.MustGetStatus(), m.ReadKeyFile()
		assertUnchanged := WatchFiles(t, previous.Location.Store)

		plan := Must(m.Delete(m.Ctx, previous.Name, gateway.DeleteOptions{DryRun: true}))
		if plan.Documents != 1 || plan.Receipts != 1 || len(plan.Members) != 2 || plan.Pages == 0 || !plan.Recoverable || plan.Head != previous.Head {
			t.Errorf("plan: %+v", plan)
		}
		m.AssertFinds("word", "a")
		m.NoError(tryDelete(m, previous.Name, gateway.DeleteOptions{}))
		assertDeleted(m, "was deleted from this ledger by "+previous.Identity)
		assertDeleted(stale, "was deleted")
		assertUnchanged()

		next := createWithSameName(t, backend, previous)
		if log := Must(next.Log(next.Ctx, 0)); len(log.Updates) != 1 || len(log.Receipts)+len(log.Roles) > 0 || len(next.MustGetStatus().Members) != 1 {
			t.Errorf("the new collection has %+v", log)
		}
		next.NoError(next.Grant(next.Ctx, m.GetIdentity(1), gateway.Owner))
		next.MustAdd(Texts{"b": "word"})
		head, assertUnchanged := next.MustGetStatus().Head, WatchFiles(t, previous.Location.Store)
		assertDeleted(m, "another collection")
		assertDeleted(stale, "another collection")
		if again := Must(m.Delete(m.Ctx, previous.Name, gateway.DeleteOptions{IgnoreStore: true})); !again.Earlier || again.Unfinished {
			t.Errorf("deleting again: %+v", again)
		}
		over := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Location: previous.Location}, Replace: true}
		_, err := TryRecover(t, t.TempDir(), key, over)
		AssertErrorContains(t, err, gateway.ErrDeleted, "another collection")
		_, err = gateway.Join(m.Ctx, t.TempDir(), bytes.NewReader(key), over.JoinSettings)
		AssertErrorIs(t, err, gateway.ErrDeleted)

		assertUnchanged()
		if now := next.MustGetStatus(); now.Head != head || len(now.Members) != 2 {
			t.Errorf("the new collection: %+v", now)
		}
		next.AssertFinds("word", "b")
		next.AssertNoFaults()
		RecoverFromStore(t, key, previous.Location.Store).AssertContents(Texts{"a": "word"})
	})
}

func TestRecoveryUndoesADeletion(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	reader := m.InviteMember(1, gateway.Reader)
	previous, contents := m.MustGetStatus(), m.SnapshotContents()
	m.NoError(tryDelete(m, previous.Name, gateway.DeleteOptions{}))
	m.NoError(m.Close())

	m, _ = MustRecover(t, m.Home, m.ReadKeyFile(), MakeRecoverSettings(previous.Location.Store))
	m.AssertSnapshot(contents)
	m.AssertNoFaults()
	_, err := reader.Status(m.Ctx)
	AssertErrorIs(t, err, gateway.ErrDenied)
	m.NoError(m.Grant(m.Ctx, m.GetIdentity(1), gateway.Reader))
	reader.AssertFinds("urgent", "plan")
	m.NoError(m.Rekey(m.Ctx))
	_, err = reader.Status(m.Ctx)
	AssertErrorIs(t, err, gateway.ErrRekeyed)

	m.NoError(tryDelete(m, previous.Name, gateway.DeleteOptions{}))
	assertDeleted(m, "was deleted")
}

func TestDeletionChecksItsPreconditions(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	object := m.AddAndLocate("a", "word")
	writer, none := m.InviteMember(1, gateway.Writer), gateway.DeleteOptions{}
	AssertErrorIs(t, tryDelete(m, "Notes", none), gateway.ErrInvalid)
	AssertErrorContains(t, tryDelete(writer, "notes", none), gateway.ErrDenied, "owner role")

	var key bytes.Buffer
	m.NoError(m.ExportKeyFor(m.Ctx, &key, gateway.ExportOptions{Reader: true}, AgeIdentity.Recipient()))
	m.NoError(m.Grant(m.Ctx, "local/reader", gateway.Owner))
	readOnly := Must(gateway.Join(m.Ctx, t.TempDir(), &key, gateway.JoinSettings{Identities: []age.Identity{AgeIdentity}}))
	_, err := readOnly.Delete(m.Ctx, "notes", none)
	AssertErrorContains(t, err, gateway.ErrDenied, "only reads")
	m.NoError(readOnly.Close())

	seen := Must(m.Delete(m.Ctx, "notes", gateway.DeleteOptions{DryRun: true})).Digest
	writer.MustAdd(Texts{"b": "word"})
	for _, options := range []gateway.DeleteOptions{none, none, {Head: seen}, {IgnoreStore: true}} {
		AssertErrorIs(t, tryDelete(m, "notes", options), gateway.ErrChanged)
	}
	AssertErrorIs(t, tryDelete(m, "notes", gateway.DeleteOptions{Head: seen[:1]}), gateway.ErrInvalid)
	m.MustGetStatus()
	m.RunBeforeCall(wire.FnDelete, func() { writer.MustAdd(Texts{"c": "word"}) })
	AssertErrorIs(t, tryDelete(m, "notes", none), gateway.ErrChanged)
	m.AssertFinds("word", "a", "b", "c")

	m.NoError(os.Remove(object))
	AssertVerificationError(t, tryDelete(m, "notes", none), "nothing is deleted")
	m.AssertFinds("b", "b")
	if d := Must(m.Delete(m.Ctx, "notes", gateway.DeleteOptions{IgnoreStore: true})); d.Recoverable || d.Earlier {
		t.Errorf("deletion: %+v", d)
	}
}

func TestDeletingASupersededLedgerKeepsItsStore(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	m.MustAdd(Texts{"a": "word"})
	moved := RecoverFromStore(t, m.ReadKeyFile(), m.GetStoreDir())
	moved.MustAdd(Texts{"b": "word"})
	assertUnchanged := WatchFiles(t, moved.GetStoreDir())
	AssertErrorIs(t, tryDelete(m, "notes", gateway.DeleteOptions{}), gateway.ErrOutOfStep)
	m.NoError(tryDelete(m, "notes", gateway.DeleteOptions{IgnoreStore: true}))
	assertUnchanged()
	moved.AssertContents(Texts{"a": "word", "b": "word"})
}

// stagePages leaves count pages on the ledger, as an interrupted update does.
func stagePages(m *Member, previous *gateway.Status, count int) {
	part := wire.Part{Base: previous.Head, Salt: wire.Salt{1}}
	for range wire.MaxPages / 2 {
		part.Pages = append(part.Pages, make([]byte, wire.PageSize))
	}
	for ; int(part.First) < count; part.First += uint32(len(part.Pages)) {
		Must(m.Interceptor.Ledger.Submit(m.Ctx, ledger.Call{Function: wire.FnStage, Args: []string{previous.Name}, Transient: map[string][]byte{wire.KeyPart: part.Marshal()}}))
	}
}

func TestInterruptedDeletionResumes(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		previous := m.MustGetStatus()
		stagePages(m, previous, 2*wire.MaxPages)
		// Each run commits one transaction, and loses its status.
		runs := 0
		m.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			if peer == SubmitPeer && err == nil {
				return nil, ledger.ErrUnknownOutcome
			}
			return reply, err
		})
		for ; runs < 10; runs++ {
			err := tryDelete(m, previous.Name, gateway.DeleteOptions{})
			if err == nil {
				break
			}
			if AssertErrorIs(t, err, ledger.ErrUnknownOutcome); runs < 3 {
				_, err = m.Status(m.Ctx)
				AssertErrorContains(t, err, gateway.ErrDeleted, "unfinished")
				_, err = gateway.Create(m.Ctx, t.TempDir(), gateway.Settings{Name: previous.Name, Location: previous.Location})
				AssertErrorContains(t, err, gateway.ErrExists, "not free")
			}
		}
		if runs != 4 {
			t.Errorf("it took %d transactions, expected the deletion and three purges", runs)
		}
		next := createWithSameName(t, backend, previous)
		for _, first := range []string{"0", "2048"} {
			reply := Must(next.Interceptor.Ledger.Evaluate(m.Ctx, 0, ledger.Call{Function: wire.FnPages, Args: []string{previous.Name, wire.Salt{1}.String(), first, "2048"}}))
			if left := bytes.Join(Must(wire.ParsePages(reply)), nil); len(left) > 0 {
				t.Errorf("%d bytes of pages are left", len(left))
			}
		}
	})
}

func TestOnePeerCannotFakeADeletion(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	m.MustAdd(Texts{"a": "word"})
	m = m.ReopenWithTwoOrganisations()
	record := Must(json.Marshal(wire.Deletion{By: "local/a", Tx: "forged"}))
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == 0 && call.Function == wire.FnDeletion {
			return record, nil
		} else if peer == 0 {
			return nil, wire.Errorf(wire.Deleted, "forged")
		}
		return next()
	})
	m.AssertFinds("word", "a")
	AssertErrorContains(t, tryDelete(m, "notes", gateway.DeleteOptions{}), ledger.ErrUnavailable, "only one organisation")

	// The status of a deletion is not trusted either.
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == SubmitPeer && call.Function == wire.FnDelete {
			return record, nil
		}
		return next()
	})
	AssertErrorIs(t, tryDelete(m, "notes", gateway.DeleteOptions{}), ledger.ErrUnknownOutcome)
	m.AssertFinds("word", "a")
}

func TestOnePeerCannotReportADeletionAsFinished(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"}).ReopenWithTwoOrganisations()
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnPurge {
			return nil, ledger.ErrUnavailable
		}
		return next()
	})
	AssertErrorIs(t, tryDelete(m, "notes", gateway.DeleteOptions{}), ledger.ErrUnknownOutcome)
	for faultyPeer := range 2 {
		m.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			if peer == faultyPeer {
				reply = bytes.Replace(reply, []byte(`"unfinished":true`), []byte(`"unfinished":false`), 1)
			}
			return reply, err
		})
		if d := Must(m.Delete(m.Ctx, "notes", gateway.DeleteOptions{DryRun: true})); !d.Unfinished {
			t.Errorf("the reply of peer %d was accepted: %+v", faultyPeer, d)
		}
	}
}

func TestReplayedDeletionRecordIsRejected(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	previous := m.MustGetStatus()
	var earlier []byte
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		reply, err := next()
		if call.Function == wire.FnDelete {
			earlier = reply
		}
		return reply, err
	})
	m.NoError(tryDelete(m, "notes", gateway.DeleteOptions{}))

	m = createWithSameName(t, Embedded, previous).ReopenWithTwoOrganisations()
	var altered wire.Deletion
	m.NoError(json.Unmarshal(earlier, &altered))
	altered.Head = Must(wire.ParseHead(Must(m.Interceptor.Ledger.Evaluate(m.Ctx, 0, ledger.Call{Function: wire.FnHead, Args: []string{"notes"}})))).Digest()
	for _, forgedRecord := range [][]byte{earlier, Must(json.Marshal(altered))} {
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if call.Function == wire.FnDelete {
				return forgedRecord, nil
			}
			return next()
		})
		AssertErrorIs(t, tryDelete(m, "notes", gateway.DeleteOptions{}), ledger.ErrUnknownOutcome)
	}
}

// The ledger has no deletion record for the old home's key, as when a deletion recorded only a later key.
func TestOldHomeCannotChangeANewCollectionOfTheSameName(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	m.MustAdd(Texts{"a": "word"})
	previous, key := m.MustGetStatus(), m.ReadKeyFile()
	m.NoError(m.Close())
	m.NoError(os.Remove(previous.Location.Ledger))
	next := createWithSameName(t, Embedded, previous)
	next.MustAdd(Texts{"b": "word"})

	m = m.OpenAgain()
	AssertErrorContains(t, m.Grant(m.Ctx, "local/b", gateway.Owner), gateway.ErrDenied, "another collection")
	over := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Location: previous.Location}, Replace: true}
	if _, err := TryRecover(t, t.TempDir(), key, over); !errors.Is(err, gateway.ErrDenied) {
		t.Errorf("recovering over it: %v", err)
	}
	if next.AssertFinds("word", "b"); len(next.MustGetStatus().Members) != 1 {
		t.Error("the old home has granted a role")
	}
}

func TestOwnerWithNoKeyFreesTheName(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word"})
		writer, previous := m.InviteMember(1, gateway.Writer), m.MustGetStatus()
		assertUnchanged := WatchFiles(t, previous.Location.Store, filepath.Join(m.Home, "key"))
		abandon := func(at gateway.Location, options gateway.DeleteOptions) error {
			_, err := gateway.Abandon(m.Ctx, at, previous.Name, options)
			return err
		}
		plan := Must(gateway.Abandon(m.Ctx, previous.Location, previous.Name, gateway.DeleteOptions{DryRun: true}))
		if plan.Recoverable || len(plan.Members) != 2 {
			t.Errorf("plan: %+v", plan)
		}
		AssertErrorIs(t, abandon(gateway.Location{}, gateway.DeleteOptions{Head: plan.Digest}), gateway.ErrInvalid)
		AssertErrorIs(t, abandon(previous.Location, gateway.DeleteOptions{}), gateway.ErrChanged)
		AssertErrorIs(t, abandon(writer.MustGetStatus().Location, gateway.DeleteOptions{Head: plan.Digest}), gateway.ErrDenied)
		m.NoError(abandon(previous.Location, gateway.DeleteOptions{Head: plan.Digest}))
		assertDeleted(writer, "was deleted")
		assertUnchanged()

		next := createWithSameName(t, backend, previous)
		AssertErrorIs(t, abandon(previous.Location, gateway.DeleteOptions{Head: plan.Digest}), gateway.ErrChanged)
		next.MustAdd(Texts{"b": "word"})
	})
}
