package search_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestQuerySyntax(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"1": "the secret key exchange", "2": "exchange the secret key", "3": "secure channel", "4": "channel of keys"})
		for query, expected := range map[string][]string{
			"secret key": {"1", "2"}, "secret AND key": {"1", "2"}, "secure OR exchange": {"1", "2", "3"}, "key secret OR channel": {"1", "2", "4"},
			"key -secret": {"4"}, "key -secrte": {"1", "2", "4"}, "sec*": {"1", "2", "3"}, "channel -sec*": {"4"}, "OR key OR": {"1", "2", "4"},
			`"key exchange"`: {"1"}, `“exchange the secret”`: {"2"}, `"exchange secret"`: nil, `"secrte"`: nil, `"key exchange`: {"1"},
			`key -"key exchange"`: {"2", "4"}, `"key exchange" OR secure`: {"1", "3"}, "teh channel": {"3", "4"}, "nothing OR secure": {"3"},
		} {
			m.AssertFinds(query, expected...)
		}
		pasted := m.MustSearch("Which (if any) of the \"secure\" channels — see p. 3! — exchnage keys?\nNone.", gateway.SearchOptions{Any: true})
		if got := ListHitNames(pasted); len(got) != 4 || got[0] != "3" {
			t.Errorf("a pasted paragraph finds %q", got)
		}
		if page := m.MustSearch("key", gateway.SearchOptions{Limit: 1, Offset: 1}); page.Total != 3 || ListHitNames(page)[0] != ListHitNames(m.MustSearch("key", gateway.SearchOptions{}))[1] {
			t.Errorf("the second page is %+v", page)
		}
	})
}

func TestUnsatisfiableQueriesReturnANote(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.AssertFinds("empty")
	m.MustAdd(Texts{"1": "the secret key"})
	for query, note := range map[string]string{
		"the of": `"of" matches nothing`, "-secret": "only exclusions", "key zebra": `"zebra" matches nothing`, " ?! ": "no words",
	} {
		if r := m.MustSearch(query, gateway.SearchOptions{}); r.Total != 0 || !r.Verified || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], note) {
			t.Errorf("%s gives %+v", query, r)
		}
	}
	for _, query := range []string{strings.Repeat("x", 20_000), strings.Repeat("k ", 2000), "caf\xe9"} {
		_, err := m.Search(m.Ctx, query, gateway.SearchOptions{})
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}
}

func TestRankingAndSnippets(t *testing.T) {
	t.Parallel()
	m, filler := CreateCollection(t, Embedded, gateway.Settings{}), strings.Repeat("lorem ipsum ", 100)
	m.MustAdd(Texts{
		"often": filler + "Protocols, protocols and a\a SECURE\n\t protocol. " + filler, "long": "secure " + filler + filler + filler + "protocol",
		"once": filler + "secure protocol " + filler,
	})
	r := m.MustSearch("secrue protocl", gateway.SearchOptions{})
	var marked []string
	for _, mark := range r.Hits[0].Marks {
		marked = append(marked, r.Hits[0].Snippet[mark.Start:mark.End])
	}
	if !slices.Equal(ListHitNames(r), []string{"often", "once", "long"}) || !slices.Equal(marked, []string{"Protocols", "protocols", "SECURE", "protocol"}) ||
		!strings.Contains(r.Hits[0].Snippet, "a SECURE protocol. lorem") || r.Terms[0].Matched[0] != "secure" {
		t.Errorf("%+v", r)
	}
}
