// Package planner resolves a syntax tree against a collection's vocabulary, and builds its
// trapdoor. It expands each typed word to its forms, spellings and corrections. It makes no
// request to the ledger or the store.
package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/filter"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// MaxWords is the limit on a query's typed words.
const MaxWords = 1000

// Typos selects the corrections that are searched.
type Typos int

// The values of Typos.
const (
	TyposAuto Typos = iota // the likely ones
	TyposAll               // every near word, so also the documents' own misspellings
	TyposOff
)

// A Term describes a typed word or phrase to the user. gateway.Term documents its fields.
type Term struct {
	Typed                        string
	Matched, Suggestions         []string
	Corrected, Excluded, Ignored bool

	expr     *query.Expr
	isJoined bool // it is also searched as one word with its neighbour
}

// A Plan is a resolved query, its trapdoor, and its description for the user.
type Plan struct {
	query.Query
	Trapdoor *wire.Trapdoor // without a head
	Terms    []*Term        // in the order typed
	Notes    []string

	// GroupSizes has the term count of each leading group of Trapdoor from which a match
	// needs a word. A further group only looks up words for ranking.
	GroupSizes []int

	catalog     *reader.Cursor
	text        string
	typos       Typos
	hasLower    bool          // some typed word has a lower-case letter
	termMatches []query.Match // one for each term of Trapdoor
}

// Build plans a query. With anyWord, one of its words suffices. Every error is invalid input.
func Build(tree *parser.Tree, anyWord bool, typos Typos, catalog *reader.Cursor, matcher *fuzzy.Matcher) (_ *Plan, err error) {
	p := &Plan{Query: query.Query{Matcher: matcher, AnyWord: anyWord}, catalog: catalog, text: tree.Text, typos: typos}
	if tree.Root != nil {
		if p.countWords(tree.Root); p.WordCount > MaxWords {
			return nil, fmt.Errorf("the query has more than %d words: %d", MaxWords, p.WordCount)
		}
		if p.Root, err = p.resolveNode(tree.Root, false); err != nil {
			return nil, err
		}
	}
	if markRequired(p.Root); !p.Root.HasPositiveWord() && !p.Root.HasFilter() {
		p.Root = nil
	}
	p.describeTerms()
	p.noteInterpretation(tree)
	return p, p.buildTrapdoor()
}

// countWords adds the words of n and its descendants to p.WordCount. Filters have none.
func (p *Plan) countWords(n *parser.Node) {
	for _, child := range n.Children {
		p.countWords(child)
	}
	if n.Kind != parser.Text {
		return
	}
	p.hasLower = p.hasLower || strings.ContainsFunc(n.Text, unicode.IsLower)
	p.Matcher.Scan([]byte(n.Text), func(t *tokenizer.Token) bool {
		if t.Span == 1 || t.Kind == tokenizer.Symbol {
			p.WordCount++
		}
		return true
	})
}

// isUpperCase reports whether the query is a sentence in capitals, in which IT is no acronym.
func (p *Plan) isUpperCase() bool { return p.WordCount > 2 && !p.hasLower }

// resolveNode returns the expression of n, or nil if n has no word and no filter.
func (p *Plan) resolveNode(n *parser.Node, negated bool) (_ *query.Expr, err error) {
	switch n.Kind {
	case parser.Text:
		return p.resolveText(n.Token, negated)
	case parser.Filter:
		return p.resolveFilter(n.Token, negated)
	}
	operands := make([]*query.Expr, len(n.Children))
	for i, child := range n.Children {
		if operands[i], err = p.resolveNode(child, negated != (n.Kind == parser.Not)); err != nil {
			return nil, err
		}
		if n.Kind != parser.And {
			markRequired(operands[i])
		}
	}
	switch {
	case n.Kind == parser.Or:
		return combineExprs(query.OpOr, operands...), nil
	case n.Kind == parser.Not && operands[0] == nil:
		return nil, nil
	case n.Kind == parser.Not:
		return &query.Expr{Op: query.OpNot, Children: operands}, nil
	}
	return p.combineAdjacent(p.joinNeighbours(n.Children, operands, negated), negated), nil
}

// combineAdjacent combines operands that have no operator between them. Even with
// p.AnyWord, exclusions and filters apply to the whole.
func (p *Plan) combineAdjacent(operands []*query.Expr, negated bool) *query.Expr {
	if !p.AnyWord || negated {
		return combineExprs(query.OpAnd, operands...)
	}
	var words, restrictions []*query.Expr
	for _, e := range operands {
		if e.HasPositiveWord() {
			words = append(words, e)
		} else {
			restrictions = append(restrictions, e)
		}
	}
	return combineExprs(query.OpAnd, append([]*query.Expr{combineExprs(query.OpOr, words...)}, restrictions...)...)
}

func (p *Plan) resolveFilter(t parser.Token, negated bool) (*query.Expr, error) {
	typed := p.text[t.Start:t.End]
	keep, note, err := filter.Compiler{Catalog: p.catalog, Analyzer: p.Matcher.Analyzer}.Compile(t.Field, strings.TrimSpace(t.Text))
	switch {
	case err != nil && strings.ContainsAny(t.Text, "0123456789<>"):
		return nil, fmt.Errorf("%s: %w; to search for it as text, put it in quotes", typed, err)
	case err != nil: // it may be prose, such as size:large
		t.Text, t.IsQuoted = typed, false
		p.addNote("%s was read as words, not as a filter: %s", typed, err)
		return p.resolveText(t, negated)
	case note != "":
		p.addNote("%s", note)
	}
	return &query.Expr{Op: query.OpFilter, Filter: keep}, nil
}

// resolveText resolves t and records it as one Term or, with p.AnyWord, one for each word.
func (p *Plan) resolveText(t parser.Token, negated bool) (*query.Expr, error) {
	r := resolver{Plan: p, typos: p.typos, context: p.classifyContext(t), suggestions: new([]suggestion)}
	if t.IsQuoted || t.IsExact || negated {
		r.typos = TyposOff
	}
	if t.IsExact {
		r.forms = exactForm
	} else if negated {
		r.forms = excludedForms
	}
	addTerm := func(typed string, e *query.Expr) *query.Expr {
		p.Terms = append(p.Terms, &Term{Typed: typed, Excluded: negated, Suggestions: r.takeSuggestions(typed), expr: e})
		return e
	}
	units := splitUnits(p.Matcher.Analyzer, t.Text)
	if len(units) == 0 {
		return nil, nil
	} else if t.IsQuoted {
		return addTerm(t.Text, markRequired(r.resolveQuotation(units))), nil
	}
	if e, err := r.resolveWildcard(t.Text, units); e != nil || err != nil {
		return addTerm(t.Text, e), err
	}
	if len(units) == 1 {
		e := r.resolveUnit(units[0])
		if t.IsExact {
			markRequired(e)
		}
		return addTerm(units[0].typed, e), nil
	}
	var operands []*query.Expr
	isOneCode := isCode(t.Text, units...)
	isSeparate := p.AnyWord && !negated && !isOneCode
	for _, u := range units {
		switch e := r.resolveUnit(u); {
		case e != nil && e.IsOptional && len(u.word) == 1: // the s of John's
		case isSeparate:
			operands = append(operands, addTerm(u.typed, e))
		default:
			operands = append(operands, e)
		}
	}
	if isSeparate {
		return p.combineAdjacent(operands, false), nil
	}
	if len(operands) == 0 {
		operands = append(operands, r.resolveUnit(units[0]))
	}
	e := combineExprs(query.OpAnd, operands...)
	if isOneCode {
		e = r.requireAdjacent(e, p.splitParts(t.Text), false)
	}
	return addTerm(t.Text, e), nil
}

// describeTerms fills in the fields of p.Terms that depend on the whole expression.
func (p *Plan) describeTerms() {
	for _, t := range p.Terms {
		if t.Ignored = t.expr == nil || t.expr.IsOptional; t.expr == nil {
			continue
		}
		if t.isJoined {
			t.Suggestions = nil
		}
		if stopWord := t.expr.Correction; p.Matcher.IsStop(stopWord) { // which the vocabulary may lack
			t.Matched, t.Corrected = []string{stopWord}, true
		}
		if t.expr.IsUnsatisfiable() {
			continue
		}
		t.expr.Walk(false, func(e *query.Expr, _ bool) {
			t.Corrected = t.Corrected || e.MinDistance >= query.Corrected || slices.ContainsFunc(e.Matches, isCorrection)
			for _, word := range listWords(e.Matches) {
				if !slices.Contains(t.Matched, word) {
					t.Matched = append(t.Matched, word)
				}
			}
		})
		if len(t.expr.Phrase) > 1 {
			t.Matched = []string{strings.ToLower(strings.Join(strings.Fields(t.Typed), " "))}
		}
	}
}

// maxListedWords is the limit on the words that a Term lists for one typed word.
const maxListedWords = 20

// listWords returns the distinct words of matches that are not hidden, the likeliest first.
func listWords(matches []query.Match) (words []string) {
	for _, m := range slices.SortedStableFunc(slices.Values(matches), func(a, b query.Match) int {
		return cmp.Or(cmp.Compare(min(a.Distance, query.Corrected), min(b.Distance, query.Corrected)),
			cmp.Compare(b.Share, a.Share), cmp.Compare(a.Distance, b.Distance), b.Docs-a.Docs)
	}) {
		if len(words) < maxListedWords && !m.IsHidden && !slices.Contains(words, m.Text) {
			words = append(words, m.Text)
		}
	}
	return words
}

// FindPhrase returns the first term that only a document's text can confirm, as typed.
// Unless canReadTexts is set, it skips a code that is indexed whole, which then matches
// only in that form.
func (p *Plan) FindPhrase(canReadTexts bool) (typed string, ok bool) {
	return p.findTerm(func(e *query.Expr) bool {
		return e.Phrase != nil || e.Code != nil && !e.IsUnsatisfiable() && (!e.Code.IsIndexed || canReadTexts)
	})
}

// findTerm returns the first term with an expression that satisfies test, as typed.
func (p *Plan) findTerm(test func(*query.Expr) bool) (typed string, ok bool) {
	for _, t := range p.Terms {
		if p.Root != nil && t.expr.Contains(test) {
			return t.Typed, true
		}
	}
	return "", false
}
