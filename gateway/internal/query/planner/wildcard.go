package planner

import (
	"fmt"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// resolveWildcard resolves text with * or ? in it, or returns nil if it is no pattern. A
// trailing question mark is a wildcard only after a word that no document has.
func (r resolver) resolveWildcard(text string, units []unit) (*query.Expr, error) {
	if !strings.ContainsAny(text, "*?") {
		return nil, nil
	}
	text = strings.TrimFunc(text, func(c rune) bool { return !query.IsWordRune(c) && c != '*' && c != '?' })
	if bare := strings.TrimRight(text, "?"); !strings.ContainsAny(bare, "*?") {
		if len(units) > 1 || bare == text || units[0].kind != tokenizer.Simple || r.Matcher.IsStop(units[0].word) || len(r.matchStem(units[0].word)) > 0 {
			return nil, nil
		}
		if matches, err := r.expandPattern(r.Matcher.Word(text)); err != nil || len(matches) > 0 {
			return newWordExpr(matches), err
		}
		return nil, nil
	}
	if strings.ContainsAny(text, "/=&") && !strings.Contains(text, "*") || units[len(units)-1].kind == tokenizer.Pair {
		return nil, nil // a URL, or unspaced text, of which any substring matches anyway
	}
	var operands []*query.Expr
	var parts []string
	for field := range strings.FieldsFuncSeq(text, func(c rune) bool { return !query.IsWordRune(c) && !strings.ContainsRune("*?._@", c) }) {
		if !strings.ContainsAny(field, "*?") {
			for _, u := range splitUnits(r.Matcher.Analyzer, field) {
				operands = append(operands, r.resolveUnit(u))
			}
			parts = append(parts, r.splitParts(field)...)
		} else if strings.ContainsFunc(field, query.IsAlphanumeric) {
			matches, err := r.expandPattern(r.Matcher.Word(field))
			if err != nil {
				return nil, err
			}
			operands, parts = append(operands, setTypedParts(newWordExpr(matches), field)), append(parts, field)
		}
	}
	e := combineExprs(query.OpAnd, operands...)
	if isCode(text, units...) {
		return r.requireAdjacent(e, parts, false), nil
	}
	return e, nil
}

// expandPattern returns the words that match pattern, in any spelling of its literal prefix.
func (r resolver) expandPattern(pattern string) (matches []query.Match, err error) {
	folded := tokenizer.Fold(pattern)
	patterns := []string{folded}
	if end := strings.IndexAny(folded, "*?"); end > 0 && r.Matcher.IsLexicon() {
		for _, spelling := range r.Matcher.ListSpellings(pattern[:strings.IndexAny(pattern, "*?")], folded[:end], r.isWordPrefix) {
			patterns = append(patterns, spelling+folded[end:])
		}
	}
	hasJoiner := strings.ContainsAny(pattern, "._@")
	for i, pattern := range patterns {
		prefix, upperBound, longestLiteral := pattern[:strings.IndexAny(pattern, "*?")], "", ""
		if prefix != "" {
			upperBound = prefix + "\xff"
		}
		for literal := range strings.FieldsFuncSeq(pattern[len(prefix):], func(c rune) bool { return c == '*' || c == '?' }) {
			if len(literal) > len(longestLiteral) {
				longestLiteral = literal
			}
		}
		words := r.catalog.ScanWords(prefix, upperBound, longestLiteral, func(entry []byte) bool {
			// A word with joiners is skipped unless the pattern has one, since its parts are indexed too.
			word := string(entry)
			return query.MatchGlob(pattern, word) && !tokenizer.IsCapitals(word[:1]) &&
				(hasJoiner || query.IsDigits(word[:1]) || !strings.ContainsAny(word, "._@#&+"))
		})
		// Under the bucket matcher, several words share a term.
		if len(matches)+len(words) > wire.MaxTerms && (r.Matcher.IsLexicon() || len(words) > 4*wire.MaxTerms) {
			return nil, fmt.Errorf("%s stands for more than %d words; type more of it", pattern, wire.MaxTerms)
		}
		matches = r.addMatches(matches, min(query.Distance(i), query.Inflected), words)
	}
	return matches, nil
}
