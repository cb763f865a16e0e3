package planner

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A unit is what a user perceives as one word: e-mail, 10.0.0.1, 報告書, C++, 2024-03-05.
type unit struct {
	typed      string
	start, end int
	word       string
	kind       tokenizer.Kind
	parts      []string          // its simple words or characters
	extras     []tokenizer.Token // its other interpretations and its pieces, which fill no position
}

func newUnit(t tokenizer.Token) unit {
	return unit{start: t.Start, end: t.End, word: string(t.Word), kind: t.Kind}
}

func (u unit) contains(t tokenizer.Token) bool { return t.Start >= u.start && t.End <= u.end }

// isSpannedBy reports whether t, which u contains, covers all of u.
func (u unit) isSpannedBy(t tokenizer.Token) bool { return t.End-t.Start == u.end-u.start }

// listExtras returns the words of u's extra tokens of one kind.
func (u unit) listExtras(kind tokenizer.Kind) (words []string) {
	for _, t := range u.extras {
		if t.Kind == kind {
			words = append(words, string(t.Word))
		}
	}
	return words
}

// scanTokens returns the tokens of text that fill one position, several, and none.
func scanTokens(analyzer tokenizer.Analyzer, text string) (simple, spanning, extras []tokenizer.Token) {
	analyzer.ScanQuery([]byte(text), func(t *tokenizer.Token) bool {
		clone := *t
		switch clone.Word = slices.Clone(t.Word); t.Span {
		case 0:
			extras = append(extras, clone)
		case 1:
			simple = append(simple, clone)
		default:
			spanning = append(spanning, clone)
		}
		return true
	})
	return simple, spanning, extras
}

// splitParts returns the simple words of text.
func (p *Plan) splitParts(text string) (parts []string) {
	simple, _, _ := scanTokens(p.Matcher.Analyzer, text)
	for _, t := range simple {
		parts = append(parts, string(t.Word))
	}
	return parts
}

// splitUnits splits text into its widest tokens.
func splitUnits(analyzer tokenizer.Analyzer, text string) (units []unit) {
	simple, spanning, extras := scanTokens(analyzer, text)
	for _, t := range slices.Concat(spanning, simple) {
		if n := len(units) - 1; t.Kind == tokenizer.Pair && n >= 0 && units[n].kind == tokenizer.Pair && units[n].end > t.Start {
			units[n].end = t.End // the run grows by a character
		} else {
			units = append(units, newUnit(t))
		}
	}
	for _, extra := range extras {
		// A number within a code or an address is no unit. One that splits a simple token,
		// like the end of AB12-34, is searched in addition to the tokens that it overlaps.
		inCode := slices.ContainsFunc(units, func(u unit) bool {
			return (u.kind == tokenizer.Code || u.kind == tokenizer.Address) && u.contains(extra) && !u.isSpannedBy(extra)
		})
		if extra.Kind == tokenizer.Piece || extra.Kind == tokenizer.Capitals || inCode {
			continue
		}
		if !slices.ContainsFunc(simple, func(t tokenizer.Token) bool {
			return t.Start < extra.Start && extra.Start < t.End || t.Start < extra.End && extra.End < t.End
		}) {
			units = slices.DeleteFunc(units, func(u unit) bool {
				return u.kind <= tokenizer.Address && u.start < extra.End && extra.Start < u.end
			})
		}
		units = append(units, newUnit(extra))
	}
	return keepWidest(text, units, simple, extras)
}

// keepWidest drops the units that lie within others, and fills in the fields of the rest.
func keepWidest(text string, units []unit, simple, extras []tokenizer.Token) (kept []unit) {
	slices.SortStableFunc(units, func(a, b unit) int { return cmp.Or(a.start-b.start, b.end-a.end) })
	wordsEnd, extrasEnd := 0, 0
	for _, u := range units {
		end := &wordsEnd
		if u.kind > tokenizer.Address {
			end = &extrasEnd
		}
		if u.end <= *end {
			continue
		}
		*end, u.typed = u.end, text[u.start:u.end]
		first, _ := slices.BinarySearchFunc(simple, u.start, func(t tokenizer.Token, start int) int { return t.Start - start })
		for i := first; i < len(simple) && simple[i].End <= u.end; i++ {
			u.parts = append(u.parts, string(simple[i].Word))
		}
		for _, t := range extras {
			if u.contains(t) {
				u.extras = append(u.extras, t)
			}
		}
		kept = append(kept, u)
	}
	return kept
}

// isCode reports whether text, which has no spaces, has both a letter and a digit, and is
// not a list, a URL or unspaced script.
func isCode(text string, units ...unit) bool {
	isProse := func(u unit) bool {
		return u.kind == tokenizer.Char || u.kind == tokenizer.Pair || u.kind == tokenizer.Symbol
	}
	text = strings.TrimFunc(text, func(r rune) bool { return !query.IsAlphanumeric(r) })
	return strings.ContainsFunc(text, unicode.IsDigit) && strings.ContainsFunc(text, unicode.IsLetter) &&
		!strings.ContainsAny(text, ",;'’=&") && !strings.Contains(text, "://") && !slices.ContainsFunc(units, isProse)
}
