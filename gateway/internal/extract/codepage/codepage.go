// Package codepage decodes text whose encoding is given as Windows gives it: by
// a code page's number, a font's character set, or a language.
package codepage

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// A Page is a code page's number. Text in one that is unknown is guessed at.
type Page int

// The pages that readers name.
const (
	Unknown Page = 0
	Symbol  Page = 42 // of a font that has pictures for letters
	UTF16   Page = 1200
	Western Page = 1252
	Mac     Page = 10000
	UTF8    Page = 65001
)

// Label returns the page's name in mail and HTML, or "".
func (p Page) Label() string {
	switch p {
	case 874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258:
		return "windows-" + strconv.Itoa(int(p))
	case 437, 850, 852, 855, 860, 862, 863, 865, 866:
		return "ibm" + strconv.Itoa(int(p))
	case 28591, 28592, 28593, 28594, 28595, 28596, 28597, 28598, 28599, 28603, 28605:
		return "iso-8859-" + strconv.Itoa(int(p-28590))
	}
	return labels[p]
}

var labels = map[Page]string{
	932: "shift_jis", 10001: "shift_jis", 20932: "euc-jp", 51932: "euc-jp",
	936: "gb18030", 10008: "gb18030", 54936: "gb18030", 950: "big5", 10002: "big5",
	949: "euc-kr", 10003: "euc-kr", 51949: "euc-kr",
	20866: "koi8-r", 21866: "koi8-u", Mac: "macintosh", 10007: "x-mac-cyrillic",
}

// Decode returns text as UTF-8.
func (p Page) Decode(j *job.Job, text []byte) string {
	switch {
	case p == UTF16:
		units := make([]uint16, len(text)/2)
		for i := range units {
			units[i] = uint16(text[2*i]) | uint16(text[2*i+1])<<8
		}
		return string(utf16.Decode(units))
	case !slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf }):
		return string(text)
	case p == UTF8:
		return strings.ToValidUTF8(string(text), " ")
	case p == Symbol:
		return strings.Map(func(r rune) rune {
			if r >= utf8.RuneSelf {
				return ' '
			}
			return r
		}, string(text))
	}
	if enc := charset.LookupCodePage(p.Label()); enc != nil {
		decoded, _ := enc.NewDecoder().Bytes(text) // a bad byte is replaced
		return string(decoded)
	}
	const guessCost = 1 << 10 // a guess is slow, however short the text
	j.Spend(guessCost)
	return charset.DecodeString(j, string(text), "")
}

// String is Decode for text that ends at a NUL.
func (p Page) String(j *job.Job, text []byte) string {
	s, _, _ := strings.Cut(p.Decode(j, text), "\x00")
	return s
}

// Printable replaces with spaces the control characters of text, other than
// tabs and line ends, and the codes that stand for a symbol font's pictures.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r', r == '\v', r == '\f':
			return '\n'
		case r < ' ' && r != '\t' && r != '\n', 0xf000 <= r && r <= 0xf0ff:
			return ' '
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}
