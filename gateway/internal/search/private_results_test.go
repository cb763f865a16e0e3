package search_test

import (
	"reflect"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestPrivateSearchAgreesWithTokenSearch(t *testing.T) {
	RunInParallel(t)
	queries := []string{
		"frequent", "frequnet", "zeppelin", "zepelin frequent", "qqqqqqqq", "the of", "frequent qqqqqqqq", "urgent", "visitor",
		"apple OR pear", "apple -red", "frequent -apple -visitor", "zeppelin OR qqqqqqqq", "apples pears", "d7", "balkenmro",
		"freq*", "balken* -green", `"apple"`, `"red apple"`, `apple -"red apple"`, `"green pear" OR zeppelin`,
		wideQuery, "frequent -mor*", widestQuery, // the last, since later searches use the cache
	}
	assertAgreement := func(m *Member, queries []string, variants ...gateway.SearchOptions) {
		m.T.Helper()
		hits, roundCounts := 0, map[int]bool{}
		for _, query := range queries {
			for _, options := range variants {
				options.Token = true
				expected := m.MustSearch(query, options)
				options.Token, options.Private, options.Snippets = false, true, true
				got := m.MustSearch(query, options)
				hits, roundCounts[got.Verdict.Rounds] = hits+got.Total, true
				if got.Verdict = expected.Verdict; !reflect.DeepEqual(got, expected) {
					m.T.Errorf("%s with %+v: got %d results, %.5q, expected %d, %.5q", query, options, got.Total, ListHitNames(got), expected.Total, ListHitNames(expected))
				}
			}
		}
		if hits == 0 || !roundCounts[0] || !roundCounts[1] {
			m.T.Errorf("%d hits were compared, with the round counts %v", hits, roundCounts)
		}
	}
	all := gateway.SearchOptions{Limit: gateway.NoLimit, NoSnippets: true}
	for _, matcher := range []string{"lexicon", "bucket"} {
		t.Run(matcher, func(t *testing.T) {
			RunOnEachLedger(t, func(t *testing.T, backend Backend) {
				m := createStripedCollection(t, backend, matcher)
				m.NoError(m.Untag(m.Ctx, "d2", "frequent", "pear"))
				m.NoError(m.Remove(m.Ctx, "d3", "d4"))
				m.NoError(m.Trash(m.Ctx, "d5", "d6"))
				m.MustAdd(Texts{"d8": "a zeppelin and a red apple"})
				m.NoError(m.Restore(m.Ctx, "d6", 0))
				assertAgreement(m, queries, all, gateway.SearchOptions{Any: true, Typos: gateway.TyposAll, Offset: 2, Limit: 3}, gateway.SearchOptions{Typos: gateway.TyposOff})

				// A second striped segment, and then a single one.
				clearPageCache(m)
				m = m.Reopen()
				more := Texts{}
				for name, text := range makeStripedTexts() {
					if name < "d2" {
						more["more/"+name] = text
					}
				}
				m.MustAdd(more)
				assertAgreement(m, queries, all)
				m.NoError(m.Compact(m.Ctx))
				assertAgreement(m, queries, all)
			})
		})
	}
}

func TestPrivateSearchOfSmallCollections(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	check := func(expected int) {
		t.Helper()
		if results := m.MustSearch("word", privateOptions); results.Total != expected || results.Verdict.Rounds != 1 || results.Verdict.Independent {
			t.Errorf("got %+v, expected %d results", results, expected)
		}
	}
	check(0)
	m.MustAdd(Texts{"a": "word", "b": "word"})
	check(2)
	m.NoError(m.Remove(m.Ctx, "a", "b"))
	check(0)
	m.NoError(m.Compact(m.Ctx))
	check(0)
}
