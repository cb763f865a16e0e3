package search_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// assertNoTokenOrID checks that the calls are only of functions that take no token or id, and
// that those for pages ask for a segment from its start.
func assertNoTokenOrID(t *testing.T, calls recordedCalls) {
	t.Helper()
	if calls.assertNoTrapdoor(t); len(calls) == 0 {
		t.Error("no call was recorded")
	}
	for _, c := range calls {
		isAllowed := slices.Contains([]string{wire.FnRead, wire.FnHead, wire.FnLog}, c.Function) || c.Function == wire.FnPages && c.Args[2] == "0"
		if !isAllowed {
			t.Errorf("peer %d was sent %s%q", c.peer, c.Function, c.Args)
		}
	}
}

// readWithDefaults searches, confirms a phrase, gets and previews with no option set, and
// returns the search's verdict.
func readWithDefaults(m *Member) (verdict gateway.Verdict) {
	m.T.Helper()
	assertNoTokenOrID(m.T, recordCalls(m, nil, func() {
		results := m.MustSearch("zepelin", gateway.SearchOptions{})
		if verdict = results.Verdict; results.Total != 1 || !strings.Contains(results.Hits[0].Snippet, "zeppelin") || !verdict.Private || verdict.DocumentsRead != 1 {
			m.T.Errorf("the search gives %+v", results)
		}
		if total := m.MustSearch(`"red apple"`, gateway.SearchOptions{NoSnippets: true}).Total; total != 150 {
			m.T.Errorf("the phrase has %d results, expected 150", total)
		}
		m.NoError(m.Get(m.Ctx, "d7", io.Discard))
		m.NoError(m.GetText(m.Ctx, "d7", io.Discard))
		m.NoError(m.GetVersion(m.Ctx, "d7", 1, io.Discard))
	}))
	return verdict
}

func TestDefaultSendsRealPeersNoTokenOrID(t *testing.T) {
	m := createStripedCollection(t, Fabric, "lexicon")
	if v := readWithDefaults(m); !v.Independent || v.Rounds != 1 || v.Caveat != "" {
		t.Errorf("two organisations: %+v", v)
	}
	joinWithPeers := func(count int) *Member {
		m.Backend = makeBackendWithPeers(t, Fabric(t, 0).Fabric, func(listPeers func() []any) []any { return listPeers()[:count] })
		return m.JoinAs(0)
	}
	if v := readWithDefaults(joinWithPeers(1)); v.Independent || v.Rounds != 0 || !strings.Contains(v.Caveat, "lists only Org1MSP") {
		t.Errorf("one organisation: %+v", v)
	}
	for node, survivor := range map[string]string{"peer1": "Org2MSP", "peer2": "Org1MSP"} {
		reader := joinWithPeers(2)
		func() {
			m.NoError(Network.Get(t).StopNode(node))
			defer restartNode(m, node)
			if v := readWithDefaults(reader); v.Independent || !strings.Contains(v.Caveat, "only "+survivor+" could be reached") {
				t.Errorf("%s down: %+v", node, v)
			}
		}()
	}
}

// failPeer makes every call to one peer fail.
func failPeer(failing int) LedgerHook {
	return func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == failing {
			return nil, ledger.ErrUnavailable
		}
		return next()
	}
}

func TestDefaultSendsNoTokenOrID(t *testing.T) {
	t.Parallel()
	m := createStripedCollection(t, Embedded, "lexicon")
	if v := readWithDefaults(m); !v.Independent || v.Rounds != 1 {
		t.Errorf("two organisations: %+v", v)
	}
	if v := readWithDefaults(m.JoinAs(0).ReopenWithPeers(0, "A", "A")); v.Independent || !strings.Contains(v.Caveat, "lists only A") {
		t.Errorf("one organisation: %+v", v)
	}
	for peer := range 2 {
		reader := m.JoinAs(0).ReopenWithTwoOrganisations()
		assertNoTokenOrID(t, recordCalls(reader, failPeer(peer), func() { reader.AssertFinds("zeppelin", "d7") }))
	}
}

func TestTokenSearchReportsItsLeakage(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	m = m.ReopenWithTwoOrganisations()
	for _, options := range []gateway.SearchOptions{tokenOptions, {Record: true}} {
		var v gateway.Verdict
		calls := recordCalls(m, nil, func() { v = m.MustSearch("word", options).Verdict })
		if v.Private || !strings.Contains(v.PeersSaw, "a code for each word") || !strings.Contains(calls.describeShape(), wire.FnSearch) {
			t.Errorf("%+v gives %+v after\n%s", options, v, calls.describeShape())
		}
	}
}

func TestTokenIsRefusedInPrivateSearch(t *testing.T) {
	t.Parallel()
	ordinary, private := CreateCollection(t, Embedded, gateway.Settings{}), CreateCollection(t, Embedded, gateway.Settings{Private: true})
	for m, isPrivate := range map[*Member]bool{ordinary: true, private: false} {
		recordCalls(m, nil, func() {
			_, err := m.Search(m.Ctx, "word", gateway.SearchOptions{Private: isPrivate, Token: true})
			AssertErrorContains(t, err, gateway.ErrInvalid, "--token is refused")
			_, err = m.Search(m.Ctx, "word", gateway.SearchOptions{Private: isPrivate, Record: true})
			AssertErrorContains(t, err, gateway.ErrInvalid, "cannot be recorded")
		}).assertNoTrapdoor(t)
	}
}

func TestTokenIsRefusedWhenPeersHideTheSwitch(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	staleMember, hide := m.JoinAs(0).ReopenWithTwoOrganisations(), answerFromLedger(m, m.CopyLedger())
	m.NoError(m.MakePrivate(m.Ctx))
	recordCalls(staleMember, hide, func() {
		if v := staleMember.MustSearch("word", gateway.SearchOptions{}).Verdict; v.DocumentsRead > 0 {
			t.Errorf("the default search of a private collection gives %+v", v)
		}
		_, err := staleMember.Search(m.Ctx, "word", tokenOptions)
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}).assertNoTrapdoor(t)
}

func TestPrivateCollectionWorksWithOneOrganisation(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Private: true})
	m.MustAdd(Texts{"a": "word"})
	assertReadsSendNoToken(m.ReopenWithPeers(0, "A", "A"), nil)
}
