package parser

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A Token is an operator, a bracket, a filter or a text to search for.
type Token struct {
	Kind       Kind
	Text       string // without its quotes, sign or field
	Field      string // of a filter
	Start, End int    // in the query
	IsQuoted   bool
	IsExact    bool // it is written =word
}

// A Kind is the type of a Token.
type Kind uint8

// The kinds. Those from minus on are operators, and those from And on are binary.
const (
	Text Kind = iota // a run of non-blank characters, or a quotation
	Filter
	openBracket
	closeBracket
	minus
	Not
	And
	Or
)

var operators = map[string]Kind{"NOT": Not, "AND": And, "OR": Or}

// FilterFields are the field names that make field:value a filter, sorted.
var FilterFields = []string{"after", "before", "date", "ext", "from", "in", "name", "size", "subject", "tag", "to", "type"}

// IsQuote reports whether r opens or closes a quotation.
func IsQuote(r rune) bool { return strings.ContainsRune(`"“”„«»`, r) }

// A lexer splits a query into tokens. Pasted prose is never a syntax error: an unclosed
// quotation extends to the end, and an unmatched quote or bracket is skipped.
type lexer struct {
	text          string
	offset        int
	tokens        []Token
	openBrackets  []int // the indexes in tokens of the brackets that are not closed yet
	unclosedQuote string
}

func tokenize(text string) *lexer {
	l := &lexer{text: text}
	for l.offset < len(text) {
		switch r, size := utf8.DecodeRuneInString(text[l.offset:]); {
		case unicode.IsSpace(r), r == ')' && len(l.openBrackets) == 0:
			l.offset += size
		case r == '(':
			l.openBrackets = append(l.openBrackets, len(l.tokens))
			l.emitToken(Token{Kind: openBracket}, l.offset+1)
		case r == ')':
			l.openBrackets = l.openBrackets[:len(l.openBrackets)-1]
			l.emitToken(Token{Kind: closeBracket}, l.offset+1)
		case r == '-' && l.isMinusSign():
			l.emitToken(Token{Kind: minus}, l.offset+1)
		case IsQuote(r):
			l.scanQuotation(Token{})
		default:
			l.scanWord()
		}
	}
	for _, i := range slices.Backward(l.openBrackets) {
		l.tokens = slices.Delete(l.tokens, i, i+1)
	}
	return l
}

// tokenizeChecked is tokenize, but fails if text exceeds a limit or is not UTF-8.
func tokenizeChecked(text string) (*lexer, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("the query has %d bytes, and the limit is %d", len(text), MaxBytes)
	}
	if !utf8.ValidString(text) {
		return nil, fmt.Errorf("the query is not valid UTF-8: %.80q", text)
	}
	l, depth := tokenize(text), 0
	for _, t := range l.tokens {
		switch t.Kind {
		case closeBracket:
			depth--
		case openBracket:
			if depth++; depth > MaxDepth {
				return nil, fmt.Errorf("the query has brackets more than %d deep", MaxDepth)
			}
		}
	}
	return l, nil
}

func (l *lexer) emitToken(t Token, end int) {
	t.Start, t.End, l.offset = l.offset, end, end
	l.tokens = append(l.tokens, t)
}

// isMinusSign reports whether the hyphen at l.offset negates what follows it.
func (l *lexer) isMinusSign() bool {
	next, _ := utf8.DecodeRuneInString(l.text[l.offset+1:])
	afterBracket := strings.HasSuffix(l.text[:l.offset], ")") // (202)-555
	return !afterBracket && (query.IsAlphanumeric(next) || IsQuote(next) || strings.ContainsRune("(=*#", next) || tokenizer.IsEmoji(next))
}

// scanQuotation emits t with the quotation at l.offset as its text.
func (l *lexer) scanQuotation(t Token) {
	quote, size := utf8.DecodeRuneInString(l.text[l.offset:])
	before, _ := utf8.DecodeLastRuneInString(l.text[:l.offset])
	rest := l.text[l.offset+size:]
	end := strings.IndexFunc(rest, IsQuote)
	next, _ := utf8.DecodeRuneInString(rest)
	isClosing := l.offset > 0 && !unicode.IsSpace(before) && (unicode.IsSpace(next) || unicode.IsPunct(next) && query.IsAlphanumeric(before))
	if t.Kind != Filter && (isClosing || end < 0 && (query.IsAlphanumeric(before) || unicode.IsSpace(next) || quote == '”')) {
		l.offset += size // an inch mark, or a closing quote without an opening one
		return
	}
	if t.Text, t.IsQuoted = rest, true; end < 0 {
		l.unclosedQuote = strings.TrimSpace(rest)
		l.emitToken(t, len(l.text))
		return
	}
	_, closingSize := utf8.DecodeRuneInString(rest[end:])
	t.Text = rest[:end]
	l.emitToken(t, l.offset+size+end+closingSize)
}

// scanWord emits a word, an operator or a filter. Brackets that open within it are part of it.
func (l *lexer) scanWord() {
	rest, depth := l.text[l.offset:], 0
	text := rest
	for i, r := range rest {
		_, isOperator := operators[rest[:min(i, len("NOT")+1)]]
		if unicode.IsSpace(r) || IsQuote(r) || r == '(' && isOperator || r == ')' && depth == 0 && len(l.openBrackets) > 0 {
			text = rest[:i]
			break
		}
		if r == '(' {
			depth++
		} else if r == ')' && depth > 0 {
			depth--
		}
	}
	end := l.offset + len(text)
	next, _ := utf8.DecodeRuneInString(l.text[end:])
	field, value, hasColon := strings.Cut(text, ":")
	field = strings.ToLower(field)
	isFilter := hasColon && slices.Contains(FilterFields, field)
	second, _ := utf8.DecodeRuneInString(text[1:])
	switch kind, isOperator := operators[text]; {
	case isOperator && (len(l.tokens) == 0 || l.tokens[len(l.tokens)-1].Kind != minus):
		l.emitToken(Token{Kind: kind, Text: text}, end)
	case isFilter && value != "":
		l.emitToken(Token{Kind: Filter, Field: field, Text: value}, end)
	case isFilter && IsQuote(next):
		start := l.offset
		l.offset = end
		l.scanQuotation(Token{Kind: Filter, Field: field})
		l.tokens[len(l.tokens)-1].Start = start
	case text == "=" && IsQuote(next):
		l.offset = end
		l.scanQuotation(Token{IsExact: true})
	case text[0] == '=' && (query.IsAlphanumeric(second) || second == '#' || second == '.'):
		l.emitToken(Token{Text: text[1:], IsExact: true}, end)
	default:
		l.emitToken(Token{Text: text}, end)
	}
}
