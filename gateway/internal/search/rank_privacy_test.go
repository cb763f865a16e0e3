package search_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// createOppositelyRanked returns a collection in which "rising" and "falling" find the same
// documents in opposite orders, and each order of "red" and "apple" is in half of them.
func createOppositelyRanked(t *testing.T, opts ...gateway.Option) *Member {
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 6 {
		docs[fmt.Sprint("d", i)] = strings.Repeat("rising ", 1+i) + strings.Repeat("falling ", 6-i) + []string{"red apple", "apple red"}[i%2]
	}
	m.MustAdd(docs)
	return m.Reopen(opts...)
}

// recordVerifiedIDs returns a query's hits, and the ids whose digests the verify contract got.
func recordVerifiedIDs(m *Member, query string, options gateway.SearchOptions) (hits []string, ids []wire.DocID) {
	for _, c := range recordCalls(m, nil, func() { hits = ListHitNames(m.MustSearch(query, options)) }) {
		if c.Function == wire.FnCheck {
			for _, f := range Must(wire.ParseFetched(c.Transient[wire.KeyFetched])) {
				ids = append(ids, f.Doc)
			}
		}
	}
	return hits, ids
}

func TestVerifierLearnsNeitherRankNorPhrase(t *testing.T) {
	t.Parallel()
	m := createOppositelyRanked(t)
	for _, test := range []struct {
		a, b    string
		options gateway.SearchOptions
	}{
		{"rising", "falling", gateway.SearchOptions{}},
		{`"red apple"`, `"apple red"`, gateway.SearchOptions{}},
		{`"red apple"`, `"apple red"`, gateway.SearchOptions{Limit: 1}},
		{`"red apple"`, `"apple red"`, gateway.SearchOptions{NoSnippets: true}},
		{`"red apple"`, `"apple rising"`, gateway.SearchOptions{}},
		{`rising -"red apple"`, `rising -"apple red"`, gateway.SearchOptions{}},
	} {
		hitsA, a := recordVerifiedIDs(m, test.a, test.options)
		hitsB, b := recordVerifiedIDs(m, test.b, test.options)
		if slices.Equal(hitsA, hitsB) || !slices.Equal(a, []wire.DocID{0, 1, 2, 3, 4, 5}) || !slices.Equal(a, b) {
			t.Errorf("%+v: the hits are %q and %q, and the verifier got %v and %v", test, hitsA, hitsB, a, b)
		}
	}
}

func TestStoreLearnsNoRank(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that a directory store is read one object at a time
	var reads storeReadRecorder
	m := createOppositelyRanked(t, reads.makeOption())
	readDocuments := func(query string, options gateway.SearchOptions) (hits, read []string) {
		hits = ListHitNames(m.MustSearch(query, options))
		for _, name := range reads.takeNames("/documents/") {
			read = append(read, filepath.Base(name))
		}
		return hits, read
	}
	for _, options := range []gateway.SearchOptions{{}, {Private: true, Snippets: true}} {
		hitsA, a := readDocuments("rising", options)
		hitsB, b := readDocuments("falling", options)
		if len(a) != 6 || hitsA[0] == hitsB[0] || !slices.Equal(a, b) {
			t.Errorf("for the hits %q and %q, the store gave %q and %q", hitsA, hitsB, a, b)
		}
	}
}

func TestStoreLearnsNoPhraseMatch(t *testing.T) {
	t.Parallel()
	var reads storeReadRecorder
	m := createOppositelyRanked(t, reads.makeOption())
	readDocuments := func(query string) []string {
		if results := m.MustSearch(query, gateway.SearchOptions{}); results.Total != 3 || !strings.Contains(results.Hits[0].Snippet, "apple") {
			t.Errorf("%s gives %+v", query, results)
		}
		return slices.Sorted(slices.Values(reads.takeNames("/documents/")))
	}
	if a, b := readDocuments(`"red apple"`), readDocuments(`"apple red"`); !slices.Equal(a, b) {
		t.Errorf("the store gave %q for one phrase, and %q for the other", a, b)
	}
}

func TestRerankingLeaksNoOrder(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that a directory store is read one object at a time
	var reads storeReadRecorder
	m := createOppositelyRanked(t, reads.makeOption())
	for _, options := range []gateway.SearchOptions{{Limit: 2}, {Limit: 2, Offset: 3}, {Limit: 2, Private: true, Snippets: true}} {
		observe := func(query string) (hits []string, view string) {
			hits, ids := recordVerifiedIDs(m, query, options)
			var read []string
			for _, name := range reads.takeNames("/documents/") {
				read = append(read, filepath.Base(name))
			}
			if len(read) == 0 {
				t.Errorf("%s reads no document", query)
			}
			return hits, fmt.Sprint(ids, read)
		}
		// These two queries differ only in their ranking by text.
		hitsA, a := observe("red apple")
		hitsB, b := observe("apple red")
		if slices.Equal(hitsA, hitsB) || a != b {
			t.Errorf("%+v: for the hits %q and %q, the verifier and the store saw %s and %s", options, hitsA, hitsB, a, b)
		}
	}
}
