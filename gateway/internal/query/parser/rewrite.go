package parser

import (
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// AddFilter returns text with a filter that applies to all of it. The filter is appended,
// unless it would then be part of an unclosed quotation or the operand of a trailing operator.
func AddFilter(text, filter string) string {
	text = strings.TrimSpace(text)
	tokens := tokenize(text).tokens
	if len(tokens) == 1 && tokens[0].Kind >= Not {
		return `"` + tokens[0].Text + `" ` + filter // an operator is a word only if it is alone
	}
	appended := tokenize(text + " " + filter).tokens
	if n := len(tokens); len(appended) == n+1 && appended[n].Start == len(text)+1 && (n == 0 || tokens[n-1].Kind < minus) {
		return text + " " + filter
	}
	for len(tokens) > 0 && tokens[0].Kind >= And {
		text, tokens = strings.Replace(text, tokens[0].Text, "", 1), tokens[1:]
	}
	return filter + " " + strings.TrimSpace(text)
}

// A TopLevelFilter is a filter that applies to a whole query, and that query without it.
type TopLevelFilter struct{ Text, Without string }

// ListTopLevelFilters returns the first limit filters of text that are in no bracket and
// are no operator's operand.
func ListTopLevelFilters(text string, limit int) (filters []TopLevelFilter) {
	tokens, depth := tokenize(text).tokens, 0
	for i, t := range tokens {
		isOperand := i > 0 && tokens[i-1].Kind >= minus || i+1 < len(tokens) && tokens[i+1].Kind >= And
		switch {
		case t.Kind == openBracket:
			depth++
		case t.Kind == closeBracket:
			depth--
		case t.Kind == Filter && depth == 0 && !isOperand && len(filters) < limit:
			without := strings.TrimSpace(text[:t.Start]) + " " + strings.TrimSpace(text[t.End:])
			filters = append(filters, TopLevelFilter{text[t.Start:t.End], strings.TrimSpace(without)})
		}
	}
	return filters
}

// FindLastWord returns the offset of the word that text ends in, or len(text) if no word
// can be completed there. isVerbatim is set if the word is quoted or exact.
func FindLastWord(text string) (start int, isVerbatim bool, err error) {
	l, err := tokenizeChecked(text)
	if err != nil || len(l.tokens) == 0 {
		return len(text), false, err
	}
	last := l.tokens[len(l.tokens)-1]
	if last.Kind != Text || last.End < len(text) || !strings.HasSuffix(text, last.Text) || strings.ContainsAny(last.Text, "*?") {
		return len(text), false, nil
	}
	before := strings.TrimRightFunc(last.Text, func(r rune) bool { return query.IsWordRune(r) || strings.ContainsRune("._@'", r) })
	word := strings.TrimLeft(last.Text[len(before):], "._@'")
	if word != "" && query.IsDigits(word[:1]) && before != "" && !strings.HasSuffix(before, " ") {
		return len(text), false, nil // a later group of a date or an amount
	}
	return len(text) - len(word), last.IsQuoted || last.IsExact, nil
}
