package search_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

func TestPrivateQueriesAreIndistinguishableToEachPeer(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := createStripedCollection(t, backend, "lexicon")
		var expected string
		var counts [2][256]float64
		seen := map[string]bool{}
		for _, query := range slices.Repeat(dissimilarQueries, 8) {
			var results *gateway.Results
			calls := recordCalls(m, nil, func() { results = m.MustSearch(query, privateOptions) })
			if v := results.Verdict; !v.Private || !v.Independent || v.Rounds != 1 || len(calls) != 2 || calls[0].peer == calls[1].peer {
				t.Fatalf("%s: the verdict is %+v, after\n%s", query, v, calls.describeShape())
			}
			if expected == "" {
				expected = calls.describeShape()
			} else if got := calls.describeShape(); got != expected {
				t.Fatalf("%s makes\n%swhile %s makes\n%s", query, got, dissimilarQueries[0], expected)
			}
			for _, c := range calls {
				key := fmt.Sprintf("%d %x", c.peer, c.concatSelectors())
				if seen[key] {
					t.Fatalf("%s: peer %d has had these selectors before", query, c.peer)
				}
				seen[key] = true
				for _, selector := range c.concatSelectors() {
					counts[c.peer][selector]++
				}
			}
		}
		// With 255 degrees of freedom, chi squared exceeds 450 by chance less than once in 10^10 runs.
		for peer, counts := range counts {
			var total, chiSquared float64
			for _, n := range counts {
				total += n
			}
			for _, n := range counts {
				chiSquared += (n - total/256) * (n - total/256) / (total / 256)
			}
			if chiSquared > 450 {
				t.Errorf("the %v selectors of peer %d are not uniform: chi squared is %.0f", total, peer, chiSquared)
			}
		}
	})
}

// A bias in the few requested bits would be undetectable among all the others.
func TestRequestedBitsAreRandomToEachPeer(t *testing.T) {
	t.Parallel()
	m := createStripedCollection(t, Embedded, "lexicon")
	const searches = 128
	var set [2]int
	for range searches {
		calls := recordCalls(m, nil, func() { m.MustSearch("zeppelin", privateOptions) })
		first, second := calls[0].concatSelectors(), calls[1].concatSelectors()
		page := 0
		for first[page] == second[page] {
			page++
		}
		for peer, selectors := range [][]byte{first, second} {
			if selectors[page]&(first[page]^second[page]) != 0 {
				set[peer]++
			}
		}
	}
	if min(set[0], set[1]) < searches/5 {
		t.Errorf("in %d searches, the peers had the requested bit set %v times", searches, set)
	}
}

func TestRoundCountIsPaddedToAPowerOfFour(t *testing.T) {
	t.Parallel()
	m := createStripedCollection(t, Embedded, "lexicon")
	shapes := map[int]string{}
	var words []string
	for number := range 40 { // each adds a page, or none
		words = append(words, fmt.Sprint(100_000+number))
		var rounds int
		calls := recordCalls(m, nil, func() { rounds = m.MustSearch(strings.Join(words, " OR "), privateOptions).Verdict.Rounds })
		if expected, ok := shapes[rounds]; rounds != 1 && rounds != 4 || len(calls) != 2*rounds || ok && calls.describeShape() != expected {
			t.Fatalf("%d words make, in %d rounds,\n%sexpected\n%s", len(words), rounds, calls.describeShape(), expected)
		}
		shapes[rounds] = calls.describeShape()
		assertNoCorrelatedSelectors(t, calls, "Org1", "Org2")
	}
	if len(shapes) != 2 {
		t.Errorf("got %d round counts, expected 1 and 4", len(shapes))
	}
}

func TestPrivateSearchSendsNoToken(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m, query := createStripedCollection(t, backend, "lexicon"), `frequent OR "red apple" -zeppelin`
		tokens := m.MustSearch(query, gateway.SearchOptions{Token: true, Explain: true}).Proof.Tokens
		var proof *gateway.Proof
		calls := recordCalls(m, nil, func() {
			proof = m.MustSearch(query, gateway.SearchOptions{Private: true, Snippets: true, Explain: true}).Proof
		})
		if calls.assertNoTrapdoor(t); len(tokens) < 4 || len(proof.Tokens) != len(tokens) || len(proof.Calls) != len(calls) {
			t.Fatalf("%d tokens, and privately %+v and %+v", len(tokens), proof.Tokens, proof.Calls)
		}
		for i, token := range tokens {
			if proof.Tokens[i].Token != "" {
				t.Errorf("the proof shows the token of %s", token.Word)
			}
			for _, c := range calls {
				if bytes.Contains(fmt.Appendf(nil, "%s %s", c.Args, c.Transient), Must(hex.DecodeString(token.Token))) {
					t.Errorf("peer %d was sent the token of %s", c.peer, token.Word)
				}
			}
		}
		recordCalls(m, nil, func() {
			_, err := m.Search(m.Ctx, "frequent", gateway.SearchOptions{Private: true, Record: true})
			AssertErrorContains(t, err, gateway.ErrInvalid, "cannot be recorded")
		}).assertNoTrapdoor(t)
	})
}

type listCounter struct {
	store.Store
	lists *atomic.Int32
}

func (s listCounter) List(ctx context.Context, dir string) ([]string, error) {
	s.lists.Add(1)
	return s.Store.List(ctx, dir)
}

func TestPrivateSearchDoesNotAccessTheStore(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		var reads storeReadRecorder
		m := createStripedCollection(t, backend, "lexicon").JoinAs(0).Reopen(reads.makeOption())
		m.MustSearch("the", privateOptions) // this search may fetch the catalogs
		reads.takeNames("")
		for _, query := range append([]string{wideQuery, widestQuery, `"zeppelin"`}, dissimilarQueries...) {
			results := m.MustSearch(query, privateOptions)
			if got := reads.takeNames(""); len(got) > 0 || results.Verdict.DocumentsRead > 0 || slices.ContainsFunc(results.Hits, func(h gateway.Hit) bool { return h.Snippet != "" }) {
				t.Errorf("%s reads %q, with the verdict %+v", query, got, results.Verdict)
			}
		}
		for _, query := range []string{`"red apple"`, `frequent -"red apple"`, `zeppelin OR "red apple"`} {
			_, err := m.Search(m.Ctx, query, privateOptions)
			AssertErrorContains(t, err, gateway.ErrNeedsDocuments, "--snippets")
			if AssertErrorContains(t, err, gateway.ErrInvalid, "red apple"); len(reads.takeNames("")) > 0 {
				t.Errorf("%s reads the store", query)
			}
		}
		results := m.MustSearch("zeppelin", gateway.SearchOptions{Private: true, Snippets: true})
		if got := reads.takeNames(""); len(got) != 1 || results.Verdict.DocumentsRead != 1 || !strings.Contains(results.Hits[0].Snippet, "zeppelin") {
			t.Errorf("with snippets it reads %q, and gives %+v", got, results)
		}

		var lists atomic.Int32
		m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store { return listCounter{s, &lists} }))
		if m.MustSearch("zeppelin", privateOptions); lists.Load() > 0 {
			t.Error("a private search lists the store")
		}
	})
}
