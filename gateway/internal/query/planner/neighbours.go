package planner

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// maxNeighbours is the limit on the tokens that one number spans.
const maxNeighbours = 10

// joinNeighbours adds the interpretations that span tokens: data base as database, and a
// number or a date with spaces in it. exprs are the expressions of nodes.
func (p *Plan) joinNeighbours(nodes []*parser.Node, exprs []*query.Expr, negated bool) (operands []*query.Expr) {
	r := resolver{Plan: p, typos: TyposOff}
	if negated {
		r.forms = excludedForms
	}
	for i := 0; i < len(nodes); {
		var tokens []parser.Token
		for j := i; j < min(i+maxNeighbours, len(nodes)) && isBareText(nodes[j].Token); j++ {
			tokens = append(tokens, nodes[j].Token)
		}
		joined, count := r.resolveSpanning(p.text, tokens)
		if joined == nil || joined.IsUnsatisfiable() {
			joined, count = r.resolveSpanning(applyCorrections(tokens, exprs[i:i+len(tokens)]))
			setMinDistance(query.Corrected, joined)
		}
		if joined == nil || joined.IsUnsatisfiable() {
			operands, i = append(operands, exprs[i]), i+1
			continue
		}
		separate := p.combineAdjacent(slices.Clone(exprs[i:i+count]), negated)
		if joined.MinDistance == query.Exact {
			// The month of a date is no typo.
			separate.Walk(false, func(e *query.Expr, _ bool) { e.Matches = slices.DeleteFunc(e.Matches, isCorrection) })
			separate = &query.Expr{Op: query.OpAnd, Children: []*query.Expr{markRequired(separate)}, MinDistance: query.Related}
		} else {
			p.addNote("%q was also read as one word", p.text[tokens[0].Start:tokens[count-1].End])
		}
		for _, t := range p.Terms {
			t.isJoined = t.isJoined || slices.Contains(exprs[i:i+count], t.expr)
		}
		operands, i = append(operands, combineAlternatives(separate, joined)), i+count
	}
	return operands
}

func isBareText(t parser.Token) bool {
	return t.Kind == parser.Text && !t.IsQuoted && !t.IsExact && !strings.ContainsAny(strings.TrimRight(t.Text, "?"), "*?")
}

// applyCorrections returns tokens, which resolved to exprs, as a query of their own in
// which each typo is corrected. It returns no tokens if they have no typo.
func applyCorrections(tokens []parser.Token, exprs []*query.Expr) (text string, corrected []parser.Token) {
	isTypo := func(e *query.Expr) bool { return e != nil && e.Correction != "" }
	if !slices.ContainsFunc(exprs, isTypo) {
		return "", nil
	}
	for i, t := range tokens {
		word := t.Text
		if isTypo(exprs[i]) {
			word = exprs[i].Correction + word[len(strings.TrimRight(word, ".,;:!?")):]
		}
		corrected = append(corrected, parser.Token{Text: word, Start: len(text), End: len(text) + len(word)})
		text += word + " "
	}
	return text, corrected
}

// resolveSpanning resolves the first count tokens of text as one word, or returns nil.
func (r resolver) resolveSpanning(text string, tokens []parser.Token) (joined *query.Expr, count int) {
	if len(tokens) < 2 {
		return nil, 0
	}
	first, second := r.Matcher.Word(tokens[0].Text), r.Matcher.Word(strings.TrimRight(tokens[1].Text, ".,;:!?"))
	if tokenizer.IsPlain(first) && (tokenizer.IsPlain(second) || query.IsDigits(second)) {
		if matches := r.matchConcatenation(first, second); len(matches) > 0 {
			return setMinDistance(query.Inflected, newWordExpr(matches)), 2
		}
	}
	if isASCII := utf8.RuneCountInString(tokens[0].Text) == len(tokens[0].Text); isASCII && !strings.ContainsAny(tokens[0].Text+tokens[1].Text, "0123456789&") {
		return nil, 0
	}
	start := tokens[0].Start
	for _, u := range splitUnits(r.Matcher.Analyzer, text[start:tokens[len(tokens)-1].End]) {
		count = 1 + slices.IndexFunc(tokens, func(t parser.Token) bool { return t.End >= start+u.end })
		uncovered := text[start:start+u.start] + text[start+u.end:tokens[count-1].End]
		if count > 1 && u.kind > tokenizer.Address && !strings.ContainsFunc(uncovered, query.IsAlphanumeric) {
			return r.resolveUnit(u), count
		}
	}
	return nil, 0
}

// matchConcatenation returns the matches of two typed words without their space, as database or iphone15.
func (r resolver) matchConcatenation(first, second string) []query.Match {
	if !r.Matcher.IsLexicon() || r.Matcher.IsStop(first) || r.Matcher.IsStop(first+second) || r.AnyWord && r.WordCount > 2 {
		return nil
	}
	return slices.DeleteFunc(r.matchStem(first+second), func(m query.Match) bool { return m.Distance > query.Inflected })
}
