package query

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

var matcher, _ = fuzzy.NewMatcher("lexicon", "english")

func TestPhraseIsFoundInOrder(t *testing.T) {
	phrase := NewPhrase([]string{"café", "encryption"})
	for text, expected := range map[string]string{
		"a CAFE, encryption b": "CAFE, encryption", "café encryp-\ntion": "café encryp-\ntion", "encryption café": "", "café and encryption": "",
	} {
		if start, end := phrase.Find(matcher.Analyzer, []byte(text)); text[start:end] != expected {
			t.Errorf("found %q in %q, expected %q", text[start:end], text, expected)
		}
	}
}

func TestCodeNeedsAdjacentParts(t *testing.T) {
	code := RequireAdjacent(&Expr{TypedParts: []string{"inv"}, Matches: []Match{{Text: "invs"}}}, []string{"inv", "2024"}, false).Code
	for text, expected := range map[string]bool{
		"INV 2024": true, "inv-2024": true, "myInv2024": true, "invs 2024": true, "2024 inv": false, "inv of 2024": false, "inv 20245": false,
	} {
		if got := code.OccursIn(matcher.Analyzer, []byte(text)); got != expected {
			t.Errorf("%q has the code: %v, expected %v", text, got, expected)
		}
	}
}

func TestMatchGlob(t *testing.T) {
	for pair, expected := range map[[2]string]bool{
		{"a*c", "a/b/c"}: true, {"wom?n", "womén"}: true, {"*", ""}: true, {"[a]", "[a]"}: true, {"*ab", "aab"}: true, {"a?", "a"}: false, {"a*b", "abc"}: false,
	} {
		if got := MatchGlob(pair[0], pair[1]); got != expected {
			t.Errorf("%q matches %q: %v, expected %v", pair[0], pair[1], got, expected)
		}
	}
}

func TestCountInScopeDecidesOnlyFilters(t *testing.T) {
	word, isFirst := &Expr{}, &Expr{Op: OpFilter, Filter: func(id wire.DocID) bool { return id == 0 }}
	combine := func(op Op, children ...*Expr) *Expr { return &Expr{Op: op, Children: children} }
	for i, c := range []struct {
		expr     *Expr
		expected int
	}{{nil, 3}, {word, 3}, {combine(OpAnd, word, isFirst), 1}, {combine(OpOr, word, isFirst), 3}, {combine(OpNot, combine(OpOr, word, isFirst)), 2}} {
		if got := c.expr.CountInScope([]wire.DocID{0, 1, 2}); got != c.expected {
			t.Errorf("case %d: %d documents are in scope, expected %d", i, got, c.expected)
		}
	}
}
