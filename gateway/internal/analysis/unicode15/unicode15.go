// Package unicode15 gives the results of Unicode 15.0, which the stored formats
// depend on, from the tables of a later version.
//
// It treats the characters assigned since as unassigned, and reverts the changes to
// earlier ones. The frozen tests fail if a toolchain brings another such change.
package unicode15

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/unicode/rangetable"
)

const (
	firstUnassigned = '\u0378'
	noncharacter    = '\uffff' // which no version assigns
)

var assigned = rangetable.Assigned("15.0.0")

func isUnassigned(r rune) bool { return r >= firstUnassigned && !unicode.Is(assigned, r) }

// Substitute returns a rune that has r's Unicode 15 category and script in package
// unicode's tables. It is r itself unless those have changed.
func Substitute(r rune) rune {
	switch {
	case r == '\U0001171e': // an Ahom consonant sign, Mn until Unicode 16 made it Mc
		return '\U0001171d'
	case isUnassigned(r):
		return noncharacter
	}
	return r
}

// Is is unicode.Is in Unicode 15.
func Is(table *unicode.RangeTable, r rune) bool {
	return unicode.Is(table, Substitute(r))
}

// ToLower is unicode.ToLower in Unicode 15.
func ToLower(r rune) rune {
	if lower := unicode.ToLower(r); lower != r && !isUnassigned(r) {
		return lower
	}
	return r
}

// EqualFold is strings.EqualFold in Unicode 15.
func EqualFold(a, b string) bool {
	// Unicode 15.1 gave these three characters a simple case folding.
	hasNoFolding := func(r rune) bool { return isUnassigned(r) || r == '\u1fd3' || r == '\u1fe3' || r == '\ufb05' }
	return strings.EqualFold(a, b) && slices.EqualFunc([]rune(a), []rune(b), func(x, y rune) bool {
		return x == y || !hasNoFolding(x) && !hasNoFolding(y)
	})
}

// Normalize is form.String in Unicode 15, where an unassigned character is kept, and
// nothing composes or is reordered across it.
func Normalize(form norm.Form, text string) string {
	normalized := form.String(text)
	if normalized == text || !strings.ContainsFunc(text, isUnassigned) {
		return normalized
	}
	var result []byte
	start := 0
	for i, r := range text {
		if isUnassigned(r) {
			result = utf8.AppendRune(append(result, form.String(text[start:i])...), r)
			start = i + utf8.RuneLen(r)
		}
	}
	return string(result) + form.String(text[start:])
}
