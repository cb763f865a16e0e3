package planner

import (
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A group is a disjunction of words.
type group = []query.Match

// buildTrapdoor is the paper's TrapGen. The trapdoor has the newest token of each posting
// list, as an AND of ORs with exclusions. If the query has another shape, the trapdoor
// matches a superset, which package rank narrows by the authenticated entries.
func (p *Plan) buildTrapdoor() error {
	if p.Trapdoor = new(wire.Trapdoor); p.IsUnsatisfiable() {
		return nil // an empty answer needs no token, only proof of the head
	}
	groups, excluded := listRequiredGroups(p.Root), listForbidden(p.Root)
	if p.ScansCatalog = len(groups) == 0; p.ScansCatalog {
		excluded = nil
	}
	p.TermIndexes = map[string]int{}
	tokens := p.catalog.NewTokenDeriver()
	addTerms := func(g group) (terms []wire.Term) {
		first := len(p.termMatches)
		for _, m := range g {
			if index, ok := p.TermIndexes[m.PostingList]; ok && index >= first {
				continue // a duplicate within g
			}
			if root, ok := p.catalog.FindRoot(p.getPostingList(m)); ok {
				p.TermIndexes[m.PostingList] = len(p.termMatches)
				terms, p.termMatches = append(terms, tokens.DeriveTerm(p.getPostingList(m), root)), append(p.termMatches, m)
			}
		}
		return terms
	}
	for i, g := range groups {
		p.Trapdoor.Groups = append(p.Trapdoor.Groups, addTerms(g))
		p.GroupSizes = append(p.GroupSizes, len(p.Trapdoor.Groups[i]))
	}
	// The other words join a copy of a required group. That opens their entries for the
	// results, and changes no result.
	if others := listMatchesOutside(p.Root, append(groups, excluded)); len(others) > 0 {
		if len(groups) > 0 {
			others = slices.Concat(findRarest(groups), others)
		}
		p.Trapdoor.Groups = append(p.Trapdoor.Groups, addTerms(others))
	}
	p.Trapdoor.Exclude = addTerms(excluded)
	if len(p.termMatches) > wire.MaxTerms {
		return fmt.Errorf("the query stands for %d words, and the limit is %d", len(p.termMatches), wire.MaxTerms)
	}
	return nil
}

// listRequiredGroups returns groups such that a document that matches e has a word of each.
func listRequiredGroups(e *query.Expr) (groups []group) {
	switch e.Op {
	case query.OpWord:
		return []group{e.Matches}
	case query.OpNot, query.OpFilter:
		return nil
	}
	var operands [][]group
	for _, child := range e.Children {
		if e.Op == query.OpBest || !child.IsOptional {
			operands = append(operands, listRequiredGroups(child))
		}
	}
	switch {
	case e.Op == query.OpAnd:
		return slices.Concat(operands...)
	case slices.ContainsFunc(operands, func(operand []group) bool { return len(operand) == 0 }):
		return nil
	case e.Op == query.OpOr:
		var union group
		for _, operand := range operands {
			union = append(union, findRarest(operand)...)
		}
		return []group{union}
	}
	// Alternatives are distributed: a match of (a b) OR ab has a or ab, and b or ab.
	groups = make([]group, len(slices.MaxFunc(operands, func(a, b []group) int { return len(a) - len(b) })))
	for _, operand := range operands {
		for i := range groups {
			groups[i] = append(groups[i], operand[min(i, len(operand)-1)]...)
		}
	}
	return groups
}

// findRarest returns the group with the fewest postings.
func findRarest(groups []group) group {
	countPostings := func(g group) (count int) {
		for _, m := range g {
			count += m.Docs
		}
		return count
	}
	return slices.MinFunc(groups, func(a, b group) int { return countPostings(a) - countPostings(b) })
}

// listForbidden returns words of which a document that matches e has none.
func listForbidden(e *query.Expr) (words group) {
	for _, child := range e.Children {
		if e.Op == query.OpAnd && !child.IsOptional {
			words = append(words, listForbidden(child)...)
		} else if e.Op == query.OpNot {
			words = append(words, listSufficient(child)...)
		}
	}
	return words
}

// listSufficient returns words of which any one makes a document match e.
func listSufficient(e *query.Expr) (words group) {
	if e.NeedsText() {
		return nil
	}
	for _, child := range e.Children {
		if (e.Op == query.OpOr || e.Op == query.OpBest) && !child.IsOptional {
			words = append(words, listSufficient(child)...)
		}
	}
	return append(words, e.Matches...)
}

// listMatchesOutside returns the matches of root whose posting lists are in none of groups.
func listMatchesOutside(root *query.Expr, groups []group) (others group) {
	included := map[string]bool{}
	for _, m := range slices.Concat(groups...) {
		included[m.PostingList] = true
	}
	root.Walk(false, func(e *query.Expr, _ bool) {
		for _, m := range e.Matches {
			if !included[m.PostingList] {
				others = append(others, m)
			}
		}
	})
	return others
}

func (p *Plan) getPostingList(m query.Match) reader.PostingList {
	return reader.PostingList{Name: m.PostingList, IsForm: p.Matcher.IsLexicon()}
}

// ListPrefetchCells returns one cell on each page that the search contract is likely to read.
func (p *Plan) ListPrefetchCells() (cells []wire.CellAddress) {
	for _, m := range p.termMatches[:min(len(p.termMatches), wire.MaxPrefetch)] {
		cells = p.catalog.AppendPrefetchHints(cells, p.getPostingList(m))
	}
	return cells
}

// ListRuns returns the pages that hold every version of the trapdoor's terms.
func (p *Plan) ListRuns() (runs []reader.Run) {
	for _, m := range p.termMatches {
		runs = append(runs, p.catalog.FindRuns(p.getPostingList(m))...)
	}
	return runs
}

// GetTermWord returns the most frequent word of the trapdoor's term at index.
func (p *Plan) GetTermWord(index int) string {
	m := p.termMatches[index]
	if forms := p.catalog.FindForms(m.Label); !p.Matcher.IsLexicon() && len(forms) > 0 {
		return slices.MaxFunc(forms, func(a, b reader.Word) int { return a.Docs - b.Docs }).Text
	}
	return m.Text
}
