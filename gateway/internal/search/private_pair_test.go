package search_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	peerpb "github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"go.yaml.in/yaml/v3"

	"github.com/verifuzzy/verifuzzy/chaincode/contract"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// assertNoCorrelatedSelectors checks that no organisation got selectors that are correlated with
// others that it got. Independent ones agree in one byte of 256, and a pair in most.
func assertNoCorrelatedSelectors(t *testing.T, calls recordedCalls, organisations ...string) {
	t.Helper()
	calls.assertNoTrapdoor(t)
	reads := calls.filterReads()
	for i, a := range reads {
		for _, b := range reads[:i] {
			x, y, same := a.concatSelectors(), b.concatSelectors(), 0
			for j := range min(len(x), len(y)) {
				if x[j] == y[j] {
					same++
				}
			}
			if organisations[a.peer] == organisations[b.peer] && same > len(x)/3 {
				t.Errorf("peers %d and %d of %s got selectors that agree in %d of %d bytes", a.peer, b.peer, organisations[a.peer], same, len(x))
			}
		}
	}
}

// failReads makes the given peers fail a private read with err, at most times in total.
func failReads(err error, times int32, peers ...int) LedgerHook {
	var failures atomic.Int32
	return func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnRead && slices.Contains(peers, peer) && failures.Add(1) <= times {
			return nil, err
		}
		return next()
	}
}

var errBehind = wire.Errorf(wire.Behind, "not yet")

func TestFailoverSendsNoOrganisationBothShares(t *testing.T) {
	m := createStripedCollection(t, Embedded, "lexicon")
	for _, test := range []struct {
		organisations string
		down          []int
		searchedBy    string // empty if no pair is left
	}{
		{"A A B", nil, "peer0 and peer2"},
		{"A A B", []int{0}, "peer1 and peer2"},
		{"A B B", []int{1}, "peer0 and peer2"},
		{"A B A", []int{0}, "peer1 and peer2"},
		{"A B C", []int{0}, "peer1 and peer2"},
		{"A B C", []int{1}, "peer0 and peer2"},
		{"A B B A", []int{0, 1}, "peer2 and peer3"},
		{"A B", []int{0}, ""},
		{"A B", []int{0, 1}, ""},
		{"A B A", []int{1}, ""},
		{"A B B", []int{0}, ""},
	} {
		organisations := strings.Fields(test.organisations)
		clearPageCache(m)
		m = m.ReopenWithPeers(0, organisations...)
		assertNoCorrelatedSelectors(t, recordCalls(m, failReads(ledger.ErrUnavailable, 100, test.down...), func() {
			results, err := m.Search(m.Ctx, "zeppelin", privateOptions)
			if err != nil || results.Total != 1 || (results.Verdict.Rounds == 0) != (test.searchedBy == "") || !strings.HasPrefix(results.Verdict.SearchedBy, test.searchedBy) {
				t.Errorf("%+v: got %+v, %v", test, results, err)
			}
		}), organisations...)
	}
}

func TestRetriesGenerateNewSelectors(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := createStripedCollection(t, backend, "lexicon")
		writer := m.JoinAs(0)
		if backend(t, 0).Fabric == "" {
			m = m.ReopenWithPeers(time.Minute, "Org1", "Org2")
		}
		check := func(name string, hook LedgerHook, reads, total int) {
			t.Helper()
			var results *gateway.Results
			calls := recordCalls(m, hook, func() { results = m.MustSearch("zeppelin", privateOptions) })
			if assertNoCorrelatedSelectors(t, calls, "Org1", "Org2", "Org3"); len(calls.filterReads()) < reads || results.Total != total {
				t.Errorf("%s: %d results after\n%s", name, results.Total, calls.describeShape())
			}
		}
		reads := 8
		if len(Must(m.Status(m.Ctx)).Peers) > 2 {
			reads = 4 // the gateway fails over to the third organisation
		}
		check("the first peer is behind", failReads(errBehind, 3, 0), reads, 1)
		check("the second peer is behind", failReads(errBehind, 3, 1), reads, 1)
		writer.MustAdd(Texts{"later": "zeppelin"})
		check("the head has moved", nil, 4, 2)
		writer.MustAdd(Texts{"last": "zeppelin"})
		writer.NoError(writer.Compact(m.Ctx))
		check("the segments are gone", nil, 4, 3)
	})
}

// A readCounter wraps the chaincode, and counts the private reads that reach it from any peer.
type readCounter struct {
	shim.Chaincode
	reads atomic.Int32
}

func (c *readCounter) Invoke(stub shim.ChaincodeStubInterface) *peerpb.Response {
	if function, _ := stub.GetFunctionAndParameters(); function == wire.FnRead {
		c.reads.Add(1)
	}
	return c.Chaincode.Invoke(stub)
}

// makeBackendWithPeers writes a copy of a profile with the peers that selectPeers returns.
// Each call of listPeers returns a new copy of the original ones.
func makeBackendWithPeers(t *testing.T, path string, selectPeers func(listPeers func() []any) []any) Backend {
	t.Helper()
	read := func() (profile map[string]any) {
		if err := yaml.Unmarshal(Must(os.ReadFile(path)), &profile); err != nil {
			t.Fatal(err)
		}
		return profile
	}
	profile := read()
	profile["peers"] = selectPeers(func() []any { return read()["peers"].([]any) })
	changed := filepath.Join(filepath.Dir(path), "other-peers.yaml")
	if err := os.WriteFile(changed, Must(yaml.Marshal(profile)), 0o600); err != nil {
		t.Fatal(err)
	}
	return func(*testing.T, int) gateway.Location { return gateway.Location{Fabric: changed} }
}

func TestProfileCannotGiveOnePeerBothShares(t *testing.T) {
	chaincode := &readCounter{Chaincode: contract.NewWithCache(contract.DefaultCacheSize)}
	path := Network.Get(t).DeployBeside(t, "counted", chaincode)
	m := CreateCollection(t, func(*testing.T, int) gateway.Location { return gateway.Location{Fabric: path} }, gateway.Settings{})
	m.MustAdd(makeStripedTexts())
	if m.MustSearch("zeppelin", privateOptions); chaincode.reads.Swap(0) != 2 {
		t.Fatal("an honest profile does not make two reads")
	}
	listTwice := func(host func(string) string, falseFirst bool) func(func() []any) []any {
		return func(listPeers func() []any) []any {
			duplicate := listPeers()[0].(map[string]any)
			if duplicate["msp"], duplicate["address"] = "Org2MSP", host(duplicate["address"].(string)); falseFirst {
				return []any{duplicate, listPeers()[0]}
			}
			return []any{listPeers()[0], duplicate}
		}
	}
	otherName := strings.NewReplacer("localhost", "127.0.0.1", "127.0.0.1", "localhost").Replace
	for name, test := range map[string]struct {
		peers  func(func() []any) []any
		reason string
		reads  int32
	}{
		"one peer":              {func(listPeers func() []any) []any { return listPeers()[:1] }, "lists only Org1MSP", 0},
		"one organisation":      {func(listPeers func() []any) []any { return []any{listPeers()[0], listPeers()[0]} }, "lists only Org1MSP", 0},
		"the same host name":    {listTwice(strings.Clone, false), "it is a peer of Org1MSP", 1},
		"another host name":     {listTwice(otherName, false), "it is a peer of Org1MSP", 1},
		"the false entry first": {listTwice(otherName, true), "it is a peer of Org1MSP", 1},
	} {
		m.Backend = makeBackendWithPeers(t, path, test.peers)
		misconfigured := m.JoinAs(0)
		for range 2 {
			recordCalls(misconfigured, nil, func() {
				if v := misconfigured.MustSearch("zeppelin", privateOptions).Verdict; v.Independent || v.Rounds > 0 || !strings.Contains(v.Caveat, test.reason) {
					t.Errorf("%s: got %+v, expected the caveat %q", name, v, test.reason)
				}
			}).assertNoTrapdoor(t)
			if reads := chaincode.reads.Swap(0); reads > test.reads {
				t.Errorf("%s: %d reads reached the chaincode", name, reads)
			}
		}
	}
}

func TestPrivateSearchSkipsALaggingPeer(t *testing.T) {
	m := createStripedCollection(t, Embedded, "lexicon")
	for _, organisations := range [][]string{{"A", "B", "B"}, {"A", "B", "C"}} {
		m = m.ReopenWithPeers(0, organisations...)
		assertNoCorrelatedSelectors(t, recordCalls(m, failReads(errBehind, 1000, 1), func() {
			if by := m.MustSearch("zeppelin", privateOptions).Verdict.SearchedBy; by != "peer0 and peer2" {
				t.Errorf("searched by %s", by)
			}
		}), organisations...)
	}
}
