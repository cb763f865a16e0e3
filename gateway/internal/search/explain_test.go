package search_test

import (
	"fmt"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestProofDescribesHowHitsAreDerived(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"lib/a.txt": "protein folding", "lib/b.txt": "paper folding", "c.md": "paper"})
	type shape struct {
		total, requiredGroups     int
		scansCatalog, matchedName bool
	}
	for query, expected := range map[string]shape{
		"paper folding":   {total: 1, requiredGroups: 2},
		"type:txt":        {total: 2, scansCatalog: true},
		"in:lib -protein": {total: 1, scansCatalog: true},
		"-protein":        {},
		"qqqqqqqq":        {},
	} {
		r := m.MustSearch(query, gateway.SearchOptions{Explain: true})
		if got := (shape{r.Total, r.Proof.RequiredGroups, r.Proof.ScansCatalog, r.Proof.MatchedName}); got != expected {
			t.Errorf("%s: got %+v, expected %+v", query, got, expected)
		}
	}
	if r := m.MustSearch("lib/a.txt", gateway.SearchOptions{Explain: true}); !r.Proof.MatchedName {
		t.Errorf("a full name gives %+v", r.Proof)
	}
}

func TestProofDescribesTheTraversal(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 300 {
		docs[fmt.Sprintf("%03d", i)] = "common"
	}
	docs["007"], docs["008"] = "common rare", "common rare"
	m.MustAdd(docs)
	m.NoError(m.Remove(m.Ctx, "008"))
	p, kinds, matched := m.MustSearch("common rare", gateway.SearchOptions{Explain: true}).Proof, map[string]int{}, 0
	for _, n := range p.Nodes {
		kinds[n.Kind]++
		matched += n.Matched
	}
	if p.Results != 1 || p.Deleted != 1 || matched != 2 || kinds["branch"] != 1 || kinds["leaf"] != 2 || kinds["pruned"] < 4 || p.Tokens[1].Word != "rare" {
		t.Errorf("%+v", p)
	}
}
