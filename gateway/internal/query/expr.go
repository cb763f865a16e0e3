package query

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An Expr is a node of a query's expression tree.
type Expr struct {
	Op       Op
	Children []*Expr

	Matches []Match               // of OpWord; those of one correction are contiguous
	Filter  func(wire.DocID) bool // of OpFilter
	Phrase  Phrase                // if set, the text must have it too
	Code    *Code                 // likewise

	MinDistance Distance // the lower bound on a matching document's distance
	IsOptional  bool     // a stop word or a symbol, which only adds to the score

	TypedParts []string // the typed words that Matches stand for
	Correction string   // the likeliest correction, if the typed word is a typo
}

// An Op is the operator of an Expr.
type Op uint8

// The operators. OpAnd and OpOr ignore optional children, except in the score.
const (
	OpWord Op = iota // any of Matches
	OpAnd
	OpOr   // the children's scores are summed
	OpBest // the best of several interpretations of one typed text
	OpNot
	OpFilter
)

// Walk calls visit for e and its descendants. negated is inverted below each OpNot.
func (e *Expr) Walk(negated bool, visit func(e *Expr, negated bool)) {
	if e == nil {
		return
	}
	visit(e, negated)
	for _, child := range e.Children {
		child.Walk(negated != (e.Op == OpNot), visit)
	}
}

// Contains reports whether e or a descendant satisfies test.
func (e *Expr) Contains(test func(*Expr) bool) (found bool) {
	e.Walk(false, func(e *Expr, _ bool) { found = found || test(e) })
	return found
}

// HasPositiveWord reports whether e has a word that is not negated.
func (e *Expr) HasPositiveWord() (found bool) {
	e.Walk(false, func(e *Expr, negated bool) { found = found || e.Op == OpWord && !negated })
	return found
}

// HasFilter reports whether e has a filter.
func (e *Expr) HasFilter() bool { return e.Contains(func(e *Expr) bool { return e.Op == OpFilter }) }

// NeedsText reports whether only a document's text can confirm that it matches e.
func (e *Expr) NeedsText() bool { return e.Phrase != nil || e.Code != nil }

// IsUnsatisfiable reports whether the vocabulary proves that no document matches e.
func (e *Expr) IsUnsatisfiable() bool {
	switch e.Op {
	case OpWord:
		return len(e.Matches) == 0
	case OpAnd:
		return slices.ContainsFunc(e.Children, func(child *Expr) bool { return !child.IsOptional && child.IsUnsatisfiable() })
	case OpOr, OpBest:
		return !slices.ContainsFunc(e.Children, func(child *Expr) bool { return !child.IsOptional && !child.IsUnsatisfiable() })
	}
	return false
}

// CountInScope returns how many of ids pass e's filters, whatever words they have.
func (e *Expr) CountInScope(ids []wire.DocID) (count int) {
	if !e.HasFilter() {
		return len(ids)
	}
	for _, id := range ids {
		if e.canEvaluateTo(true, id) {
			count++
		}
	}
	return count
}

// canEvaluateTo reports whether e can have the given result for a document whose words
// are unknown, so that only filters are decided.
func (e *Expr) canEvaluateTo(result bool, id wire.DocID) bool {
	switch {
	case e.Op == OpWord, e.Phrase != nil:
		return true
	case e.Op == OpFilter:
		return e.Filter(id) == result
	case e.Op == OpNot:
		return e.Children[0].canEvaluateTo(!result, id)
	}
	// A true AND and a false OR need the result of every operand; otherwise one suffices.
	needsAll := (e.Op == OpAnd) == result
	for _, child := range e.Children {
		if !child.IsOptional && child.canEvaluateTo(result, id) != needsAll {
			return !needsAll
		}
	}
	return needsAll
}
