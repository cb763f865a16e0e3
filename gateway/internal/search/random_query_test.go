package search_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

var (
	queryCount = flag.Int("queries", 45, "how many random queries to compare with the model")
	querySeed  = flag.Uint64("query-seed", 0, "the seed of those queries and their collection")
)

func TestRandomQueries(t *testing.T) {
	t.Parallel()
	model := newGrammarModel(t, *querySeed)
	for _, test := range []struct {
		name   string
		rounds int
		run    func(*testing.T, *grammarModel)
	}{
		{"agree with the model", *queryCount, assertAgreesWithModel},
		{"paginate consistently", *queryCount / 15, assertPaginationIsConsistent},
		{"send no filter to peers", *queryCount / 6, assertFilterIsNotSent},
	} {
		t.Run(test.name, func(t *testing.T) {
			for model.T = t; test.rounds > 0; test.rounds-- {
				test.run(t, model)
			}
		})
	}
}

func formatScores(hits []gateway.Hit) (all []string) {
	for _, h := range hits {
		all = append(all, fmt.Sprint(h.Name, " ", h.Score))
	}
	return all
}

func assertAgreesWithModel(t *testing.T, model *grammarModel) {
	c, options := model.generateQuery()
	byToken, err := model.Search(model.Ctx, c.text, options)
	if err != nil {
		t.Errorf("%s: %v", c.text, err)
		return
	}
	got, expected := slices.Sorted(slices.Values(ListHitNames(byToken))), model.listMatches(c)
	if !slices.Equal(got, expected) || byToken.Total != len(expected) {
		t.Errorf("%s (any: %v) finds %d documents with a total of %d, expected %d%s", c.text, options.Any, len(got), byToken.Total, len(expected), model.describeFirstDifference(got, expected))
	}
	options.Token, options.Private, options.Snippets = false, true, strings.Contains(c.text, `"`)
	private := model.MustSearch(c.text, options)
	if a, b := formatScores(byToken.Hits), formatScores(private.Hits); !slices.Equal(a, b) {
		t.Errorf("%s (any: %v) gives %.80s by token, and %.80s privately", c.text, options.Any, fmt.Sprint(a), fmt.Sprint(b))
	}
	if private.Verdict.Rounds == 0 {
		t.Fatalf("%s has cached the index, so later queries would not test which pages are read", c.text)
	}
}

func (model *grammarModel) describeFirstDifference(got, expected []string) string {
	for _, name := range slices.Concat(got, expected) {
		if found := slices.Contains(got, name); found != slices.Contains(expected, name) {
			if d := model.docs[name]; d != nil {
				return fmt.Sprintf("; found is %v for %s, with the tags %q: %.110s", found, name, d.tags, d.text)
			}
			return fmt.Sprintf("; %s is gone", name)
		}
	}
	return ""
}

func assertPaginationIsConsistent(t *testing.T, model *grammarModel) {
	c, options := model.generateQuery()
	options.NoSnippets, options.Private, options.Snippets = model.random.IntN(3) == 0, model.random.IntN(2) == 0, true
	options.Token = !options.Private
	options.Sort = pickRandom(model.random, gateway.SortScore, gateway.SortScore, gateway.SortScore, gateway.SortName, gateway.SortDate, gateway.SortSize)
	whole := model.MustSearch(c.text, options)
	var paged []gateway.Hit
	for ; options.Offset <= whole.Total; options.Offset += options.Limit {
		options.Limit = 1 + model.random.IntN(12+2*options.Offset)
		page := model.MustSearch(c.text, options)
		if paged = append(paged, page.Hits...); page.Total != whole.Total {
			t.Errorf("%s with %+v has a total of %d, expected %d", c.text, options, page.Total, whole.Total)
		}
	}
	if !slices.Equal(formatScores(paged), formatScores(whole.Hits)) {
		t.Errorf("%s with %+v gives %.200s in pages, and %.200s whole", c.text, options, fmt.Sprint(formatScores(paged)), fmt.Sprint(formatScores(whole.Hits)))
	}
}

// assertFilterIsNotSent checks that peers receive the same calls for a query with a filter as for
// one without it that opens no document.
func assertFilterIsNotSent(t *testing.T, model *grammarModel) {
	c, options := model.generateQuery()
	needsTexts := func() bool {
		_, ids := recordVerifiedIDs(model.Member, c.text, options)
		return len(ids) > 0
	}
	for !c.hasPositiveTerm || needsTexts() {
		c, options = model.generateQuery()
	}
	filtered := c.text + pickRandom(model.random, " ", " -") + model.generateFilter().text
	options.Limit, options.Private, options.Snippets = 10, model.random.IntN(2) == 0, true
	options.Token = !options.Private
	describeCalls := func(query string, snippets bool) string {
		options.NoSnippets = !snippets
		calls := recordCalls(model.Member, nil, func() { model.MustSearch(query, options) })
		// The gateway also asks for the head from time to time, whatever the query.
		calls = slices.DeleteFunc(calls, func(c recordedCall) bool { return c.Function == wire.FnHead })
		all := calls.describeShape()
		for _, call := range calls {
			all += fmt.Sprintf("trapdoor %.8x, digests %.8x\n", sha256.Sum256(call.Transient[wire.KeyTrapdoor]), sha256.Sum256(call.Transient[wire.KeyFetched]))
		}
		return all
	}
	if a, b := describeCalls(c.text, false), describeCalls(filtered, model.random.IntN(2) == 0); a == "" || a != b {
		t.Errorf("for %s, peers get\n%s\nand without its last filter\n%s", filtered, b, a)
	}
}
