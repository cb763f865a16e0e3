package commit_test

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// destructiveUpdates each delete something of a collection that holds "a", once committed.
var destructiveUpdates = map[string]func(*Member) error{
	"replace": func(m *Member) error { return m.TryAdd(Texts{"a": "word changed"}) },
	"remove":  func(m *Member) error { return m.Remove(m.Ctx, "a") },
	"compact": func(m *Member) error { return m.Compact(m.Ctx) },
	"rekey":   func(m *Member) error { return m.Rekey(m.Ctx) },
}

func TestCommitReportedAsAConflictIsKept(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word one"})
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			if call.Function == wire.FnCommit && err == nil {
				return nil, ledger.ErrConflict
			}
			return reply, err
		})
		m.MustAdd(Texts{"b": "word two"})
		m.NoError(m.Compact(m.Ctx))
		m.NoError(m.Rekey(m.Ctx))
		other := m.JoinAs(0)
		other.AssertContents(Texts{"a": "word one", "b": "word two"})
		other.AssertFinds("word", "a", "b")
		other.AssertNoFaults()
	})
}

func TestSuccessWithoutACommitDeletesNothing(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		for name, run := range destructiveUpdates {
			if backend(t, 0).Fabric != "" && name != "rekey" {
				continue // each waits for the peers to catch up
			}
			t.Run(name, func(t *testing.T) {
				m, docs := CreateCollection(t, backend, gateway.Settings{}), Texts{"a": "word one", "b": "word two"}
				m.MustAdd(docs)
				key, assertNoneDeleted := m.ReadKeyFile(), WatchForDeletion(t, m.GetStoreDir())
				m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
					if call.Function == wire.FnCommit {
						return nil, nil
					}
					return next()
				})
				AssertErrorIs(t, run(m), ledger.ErrUnknownOutcome)
				assertNoneDeleted()
				m = m.Reopen()
				m.AssertContents(docs)
				m.AssertNoFaults()
				RecoverFromStore(t, key, CopyDir(t, m.GetStoreDir())).AssertFinds("two", "b")
				m.NoError(run(m))
			})
		}
	})
}

// The first peer commits the transaction to a copy of the ledger, and answers from that copy.
func TestCommitShownByOnePeerIsNotAccepted(t *testing.T) {
	t.Parallel()
	for name, run := range destructiveUpdates {
		for _, otherPeerState := range []string{"answers", "is down"} {
			t.Run(name+"/the other peer "+otherPeerState, func(t *testing.T) {
				m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "word one", "b": "word two"}
				m.MustAdd(docs)
				m = m.ReopenWithTwoOrganisations()
				private, assertNoneDeleted := m.CopyLedger(), WatchForDeletion(t, m.GetStoreDir())
				var sent atomic.Bool
				m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
					switch {
					case peer == SubmitPeer:
						sent.Store(true)
						return private.Submit(m.Ctx, call)
					case peer == 0:
						return private.Evaluate(m.Ctx, 0, call)
					case otherPeerState == "is down" && sent.Load():
						return nil, ledger.ErrUnavailable
					}
					return next()
				})
				AssertErrorIs(t, run(m), ledger.ErrUnknownOutcome)

				// The peer keeps returning the signed head, which must not be pinned or extended.
				_, _ = m.List(m.Ctx)
				if err := m.Compact(m.Ctx); err == nil {
					t.Error("a compaction was acknowledged on one peer's reply")
				}
				assertNoneDeleted()
				m.Interceptor.SetHook(nil)
				m.AssertContents(docs)
				m = m.ReopenWithTwoOrganisations()
				m.MustAdd(Texts{"c": "word three"})
				maps.Copy(docs, Texts{"c": "word three"})
				m.AssertContents(docs)
				m.AssertNoFaults()
			})
		}
	}
}

func TestCopyOfAHomeChangesNothingInTheStore(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	m := CreateCollection(t, Embedded, gateway.Settings{Location: gateway.Location{Store: dir}})
	m.MustAdd(Texts{"a": "word one"})
	duplicate := OpenHome(t, Embedded, CopyDir(t, m.Home))
	m.MustAdd(Texts{"b": "word two"})
	m.MustAdd(Texts{"c": "word three"})

	assertUnchanged := WatchFiles(t, dir)
	audit, err := duplicate.Check(m.Ctx)
	if output := fmt.Sprint(audit, err); strings.Contains(output, "compact") || !strings.Contains(output, "old copy") {
		t.Errorf("the check says %s", output)
	}
	for name, run := range destructiveUpdates {
		t.Run(name, func(t *testing.T) {
			err := run(duplicate)
			AssertErrorIs(t, err, gateway.ErrOutOfStep)
			AssertVerificationError(t, err, "repair")
		})
	}
	assertUnchanged()
	m.AssertContents(Texts{"a": "word one", "b": "word two", "c": "word three"})
	m.AssertNoFaults()
}

func TestOpenCollectionStopsWritingAfterItsHomeChangesStore(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "alpha"})
	var settings gateway.JoinSettings
	settings.Store = t.TempDir()
	_, err := gateway.Join(m.Ctx, m.Home, bytes.NewReader(m.ReadKeyFile()), settings)
	AssertErrorIs(t, err, gateway.ErrInvalid) // nothing has been copied there

	settings.Store = CopyDir(t, m.GetStoreDir())
	m.NoError(Must(gateway.Join(m.Ctx, m.Home, bytes.NewReader(m.ReadKeyFile()), settings)).Close())
	AssertErrorIs(t, m.TryAdd(Texts{"b": "beta"}), gateway.ErrChanged)
	m.OpenAgain().AssertContents(Texts{"a": "alpha"})
}
