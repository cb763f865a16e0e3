// Package parser turns the text of a query into a syntax tree. It reads no collection.
//
// The grammar is:
//
//	conjunction = disjunction { [AND] disjunction }
//	disjunction = unary { OR unary }
//	unary       = { NOT | - } ( "(" conjunction ")" | text | filter )
//
// An exclusion with a minus sign is never an operand of OR: it applies to the whole conjunction.
package parser

import (
	"slices"
	"strings"
)

// The limits on a query.
const (
	MaxBytes = 16 << 10
	MaxDepth = 32 // of brackets
)

// A Tree is a parsed query.
type Tree struct {
	Text          string
	Root          *Node  // nil if there is no text and no filter
	IsAmbiguous   bool   // OR is mixed with AND or NOT without brackets, so precedence matters
	UnclosedQuote string // a quotation that extends to the end of Text
}

// A Node is a leaf of kind Text or Filter, or an operator of kind Not, And or Or.
type Node struct {
	Token
	Children []*Node
}

// Parse returns the syntax tree of text. An operator that lacks an operand is skipped.
func Parse(text string) (*Tree, error) {
	l, err := tokenizeChecked(text)
	if err != nil {
		return nil, err
	}
	if err := checkProximity(text, l.tokens); err != nil {
		return nil, err
	}
	if len(l.tokens) == 1 && l.tokens[0].Kind >= Not {
		l.tokens[0].Kind = Text // an operator alone is a word
	}
	p := &parser{tokens: l.tokens}
	root := p.parseConjunction()
	return &Tree{text, root, p.isAmbiguous, l.unclosedQuote}, nil
}

type parser struct {
	tokens      []Token // the remaining ones
	isAmbiguous bool
}

func (p *parser) isNext(kinds ...Kind) bool {
	return len(p.tokens) > 0 && slices.Contains(kinds, p.tokens[0].Kind)
}

func (p *parser) consumeToken() (t Token) {
	t, p.tokens = p.tokens[0], p.tokens[1:]
	return t
}

// parseConjunction consumes tokens up to a closing bracket or the end.
func (p *parser) parseConjunction() *Node {
	var operands []*Node
	var disjunction *Node // the last operand, if OR can extend it
	afterOr, hasOr, hasNot := false, false, false
	for len(p.tokens) > 0 && !p.isNext(closeBracket) {
		if p.isNext(And, Or) {
			afterOr = p.consumeToken().Kind == Or
			continue
		}
		hasMinus := p.isNext(minus)
		hasNot = hasNot || p.isNext(Not)
		switch n := p.parseUnary(); {
		case n == nil:
			continue
		case hasMinus:
			operands, disjunction, hasOr = append(operands, n), nil, hasOr || afterOr
		case afterOr && disjunction != nil:
			disjunction.Children, hasOr = append(disjunction.Children, n), true
		default:
			disjunction = &Node{Token{Kind: Or}, []*Node{n}}
			operands = append(operands, disjunction)
		}
		afterOr = false
	}
	p.isAmbiguous = p.isAmbiguous || hasOr && (len(operands) > 1 || hasNot)
	for i, n := range operands {
		if n.Kind == Or {
			operands[i] = joinNodes(Or, n.Children)
		}
	}
	return joinNodes(And, operands)
}

func joinNodes(operator Kind, operands []*Node) *Node {
	switch len(operands) {
	case 0:
		return nil
	case 1:
		return operands[0]
	}
	return &Node{Token{Kind: operator}, operands}
}

func (p *parser) parseUnary() (n *Node) {
	negated := false
	for p.isNext(minus, Not) {
		p.consumeToken()
		negated = !negated
	}
	switch {
	case p.isNext(openBracket):
		p.consumeToken()
		n = p.parseConjunction()
		p.consumeToken() // the lexer leaves no bracket open
	case p.isNext(Text, Filter):
		n = &Node{Token: p.consumeToken()}
	}
	if negated && n != nil {
		return &Node{Token{Kind: Not}, []*Node{n}}
	}
	return n
}

// Format returns n, which is a node of t, with every operator and inner bracket explicit.
func (t *Tree) Format(n *Node) string {
	if n.Children == nil {
		return t.Text[n.Start:n.End]
	}
	operands := make([]string, len(n.Children))
	for i, child := range n.Children {
		if operands[i] = t.Format(child); child.Children != nil {
			operands[i] = "(" + operands[i] + ")"
		}
	}
	switch n.Kind {
	case Not:
		return "NOT " + operands[0]
	case Or:
		return strings.Join(operands, " OR ")
	}
	return strings.Join(operands, " AND ")
}
