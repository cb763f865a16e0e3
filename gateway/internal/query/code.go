package query

import (
	"bytes"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// A Code is an identifier, such as INV2024 or parse_header, whose parts must be adjacent in
// a document's text. The text may separate them in any way: INV 2024, INV-2024, myINV2024.
type Code struct {
	// IsIndexed is set if a document with the code as typed is found without its text.
	IsIndexed bool

	// text is the folded parts, concatenated. A space keeps two groups of digits apart.
	text string
	// aliases maps a word of the vocabulary to the parts that it was matched for, as an
	// inflection, a correction or an expansion of a wildcard.
	aliases map[string][]string
}

// RequireAdjacent returns e, which requires all of parts, with the condition that they are adjacent.
func RequireAdjacent(e *Expr, parts []string, isIndexed bool) *Expr {
	c := &Code{IsIndexed: isIndexed, text: joinParts(parts), aliases: map[string][]string{}}
	e.Walk(false, func(child *Expr, _ bool) {
		child.Code = nil // c implies it, and each text is then scanned once
		if len(child.TypedParts) == 0 {
			return
		}
		part := joinParts(child.TypedParts)
		for _, m := range child.Matches {
			if m.Text != part && !slices.Contains(c.aliases[m.Text], part) {
				c.aliases[m.Text] = append(c.aliases[m.Text], part)
			}
		}
	})
	e.IsOptional = false
	return &Expr{Op: OpAnd, Children: []*Expr{e}, Code: c}
}

func joinParts(parts []string) string {
	var text []byte
	for _, part := range parts {
		if len(text) > 0 && isDigit(text[len(text)-1]) && isDigit(part[0]) {
			text = append(text, ' ')
		}
		text = append(text, tokenizer.Fold(part)...)
	}
	return string(text)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// An occurrence is a token of a document that spells a part of a code.
type occurrence struct {
	start, end int // in the document
	part       string
}

// OccursIn reports whether adjacent tokens of text spell the code.
func (c *Code) OccursIn(analyzer tokenizer.Analyzer, text []byte) bool {
	reached := map[int][]int{} // by offset: the lengths of c.text that the tokens before it spell
	for _, o := range c.findOccurrences(analyzer, text) {
		next := o.end + max(0, bytes.IndexFunc(text[o.end:], IsAlphanumeric))
		for _, matched := range append(reached[o.start], 0) {
			rest, ok := strings.CutPrefix(c.text[matched:], o.part)
			switch {
			case !ok, rest != "" && isDigit(rest[0]) && isDigit(o.part[len(o.part)-1]):
			case rest == "":
				return true
			default:
				if matched = len(c.text) - len(strings.TrimPrefix(rest, " ")); !slices.Contains(reached[next], matched) {
					reached[next] = append(reached[next], matched)
				}
			}
		}
	}
	return false
}

// findOccurrences returns the occurrences in text, ordered by start.
func (c *Code) findOccurrences(analyzer tokenizer.Analyzer, text []byte) (all []occurrence) {
	target := []byte(c.text)
	analyzer.ScanQuery(text, func(t *tokenizer.Token) bool {
		for _, part := range c.aliases[string(t.Word)] {
			all = append(all, occurrence{t.Start, t.End, part})
		}
		if word := foldToken(t); len(word) > 0 && bytes.Contains(target, word) {
			all = append(all, occurrence{t.Start, t.End, string(word)})
		}
		return true
	})
	slices.SortStableFunc(all, func(a, b occurrence) int { return a.start - b.start })
	return all
}
