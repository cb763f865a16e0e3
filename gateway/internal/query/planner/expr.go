package planner

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// The functions of this file treat a nil expression as an omitted operand.

func newWordExpr(matches []query.Match) *query.Expr { return &query.Expr{Matches: matches} }

func isNil(e *query.Expr) bool { return e == nil }

// combineExprs joins operands with op. If no required operand has a positive word, the
// optional ones become required.
func combineExprs(op query.Op, operands ...*query.Expr) *query.Expr {
	if operands = slices.DeleteFunc(operands, isNil); len(operands) <= 1 {
		return append(operands, nil)[0]
	}
	e := &query.Expr{Op: op, Children: operands}
	if !slices.ContainsFunc(operands, func(e *query.Expr) bool { return !e.IsOptional && e.HasPositiveWord() }) {
		e.IsOptional = !slices.ContainsFunc(operands, func(e *query.Expr) bool { return !e.IsOptional })
		for _, operand := range operands {
			operand.IsOptional = false
		}
	}
	return e
}

// combineAlternatives joins the satisfiable interpretations of one typed text. If there is
// none, it returns the first.
func combineAlternatives(alternatives ...*query.Expr) *query.Expr {
	alternatives = slices.DeleteFunc(alternatives, isNil)
	satisfiable := slices.DeleteFunc(slices.Clone(alternatives), (*query.Expr).IsUnsatisfiable)
	if len(satisfiable) == 0 && len(alternatives) > 0 {
		return alternatives[0]
	}
	for i := 0; len(satisfiable) > 1 && i < len(satisfiable); i++ {
		satisfiable[i].IsOptional = false
	}
	return combineExprs(query.OpBest, satisfiable...)
}

func markRequired(e *query.Expr) *query.Expr {
	if e != nil {
		e.IsOptional = false
	}
	return e
}

func setMinDistance(distance query.Distance, e *query.Expr) *query.Expr {
	if e != nil {
		e.MinDistance = distance
	}
	return e
}

func setTypedParts(e *query.Expr, parts ...string) *query.Expr {
	e.TypedParts = parts
	return e
}
