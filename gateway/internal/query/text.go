package query

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// IsAlphanumeric reports whether r is a letter or a digit in the tokenizer's Unicode version.
func IsAlphanumeric(r rune) bool {
	r = unicode15.Substitute(r)
	return unicode.IsLetter(r) || unicode.IsDigit(r)
}

// IsWordRune reports whether r is alphanumeric or a combining mark.
func IsWordRune(r rune) bool { return IsAlphanumeric(r) || unicode15.Is(unicode.M, r) }

// IsDigits reports whether text consists of one or more ASCII digits.
func IsDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// MatchGlob reports whether text matches pattern, in which * is any sequence of characters,
// slashes included, and ? any one character. Nothing else is special.
func MatchGlob(pattern, text string) bool {
	star, resume := -1, 0
	for p, t := 0, 0; p < len(pattern) || t < len(text); {
		_, size := utf8.DecodeRuneInString(text[t:])
		switch {
		case p < len(pattern) && pattern[p] == '*':
			p++
			star, resume = p, t
		case p < len(pattern) && size > 0 && pattern[p] == '?':
			p, t = p+1, t+size
		case size > 0 && strings.HasPrefix(pattern[p:], text[t:t+size]):
			p, t = p+size, t+size
		case star < 0 || resume == len(text):
			return false
		default:
			_, size = utf8.DecodeRuneInString(text[resume:])
			resume += size
			p, t = star, resume
		}
	}
	return true
}
