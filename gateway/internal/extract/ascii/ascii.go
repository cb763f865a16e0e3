// Package ascii has the tests on bytes and words that parsers share. They know
// only ASCII, so they hold in UTF-8 and in text that is not yet decoded.
package ascii

import "strings"

// HasPrefix reports whether p starts with s.
func HasPrefix(p []byte, s string) bool { return len(p) >= len(s) && string(p[:len(s)]) == s }

// IsSpace reports whether c is white space.
func IsSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

// IsDigit reports whether c is a decimal digit.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsLetter reports whether c is a letter of either case.
func IsLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// TrimSpaceLeft drops the white space that starts p.
func TrimSpaceLeft(p []byte) []byte {
	for len(p) > 0 && IsSpace(p[0]) {
		p = p[1:]
	}
	return p
}

// CutLine cuts p at its first LF, CR or CRLF.
func CutLine(p []byte) (line, rest []byte) {
	for i, c := range p {
		if c == '\n' || c == '\r' {
			if HasPrefix(p[i:], "\r\n") {
				return p[:i], p[i+2:]
			}
			return p[:i], p[i+1:]
		}
	}
	return p, nil
}

// WordSet returns the set of the words in a list.
func WordSet(words string) map[string]bool {
	set := make(map[string]bool)
	for w := range strings.FieldsSeq(words) {
		set[w] = true
	}
	return set
}
