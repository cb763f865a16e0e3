package snapshot_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// The head is one that a writer signed, and that never committed.
func TestHeadThatOnePeerShowsIsNotPinned(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	other, head := m.JoinAs(0), m.MakeNextHead()
	head.Segments = nil
	m.ReadRawKeys().SignHead(head)
	m = m.ReopenWithTwoOrganisations()
	assertPinUnchanged, assertPresent := WatchFiles(t, m.ListFiles("repository", "head")[0]), WatchForDeletion(t, m.GetStoreDir())
	m.ServeHead(head, 0)
	_, _ = m.List(m.Ctx)
	if err := m.Compact(m.Ctx); err == nil {
		t.Error("a compaction was built on the head")
	}
	assertPinUnchanged()
	assertPresent()

	m.Interceptor.SetHook(nil)
	m.AssertFinds("word", "a")
	other.MustAdd(Texts{"b": "word"})
	m.AssertFinds("word", "a", "b")
	m.ReopenWithTwoOrganisations().AssertNoFaults()
}

func TestOnePeerCannotHideUpdates(t *testing.T) {
	t.Parallel()
	for dishonestPeer := range 2 {
		t.Run("peer "+strconv.Itoa(dishonestPeer), func(t *testing.T) {
			t.Parallel()
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "word"})
			searcher, lister := m.JoinAs(0).ReopenWithTwoOrganisations(), m.JoinAs(0).ReopenWithTwoOrganisations()
			// The peer reports one update, so that the search starts again, and hides the next.
			m.MustAdd(Texts{"b": "word"})
			old := m.CopyLedger()
			m.MustAdd(Texts{"c": "word"})
			hide := func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				if peer == dishonestPeer {
					return old.Evaluate(m.Ctx, 0, call)
				}
				time.Sleep(300 * time.Millisecond)
				return next()
			}
			searcher.Interceptor.SetHook(hide)
			results, err := searcher.Search(m.Ctx, "word", gateway.SearchOptions{})
			if m.NoError(err); results.Total != 3 || results.Verdict.Independent {
				t.Errorf("found %q, with the verdict %+v", ListHitNames(results), results.Verdict)
			}
			lister.Interceptor.SetHook(hide)
			if documents := Must(lister.List(m.Ctx)); len(documents) != 3 {
				t.Errorf("listed %v", documents)
			}
		})
	}
}

// The honest peer answers only as the verifier, so that its verdict is the only sign
// of the newer head.
func TestVerifiersNewerHeadIsNotIgnored(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	searcher, old := m.JoinAs(0).ReopenWithTwoOrganisations(), m.CopyLedger()
	m.MustAdd(Texts{"b": "word"})
	searcher.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == 0 {
			return old.Evaluate(m.Ctx, 0, call)
		} else if call.Function != wire.FnCheck {
			return nil, ledger.ErrUnavailable
		}
		return next()
	})
	_, err := searcher.Search(m.Ctx, "word", gateway.SearchOptions{Token: true})
	AssertErrorIs(t, err, ledger.ErrUnavailable)
}
