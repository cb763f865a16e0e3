package markup

import (
	"bytes"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

// nameMark is a namespace prefix with a character that XML forbids.
const nameMark = "x\x01:"

// markName puts nameMark before an XML name such as <Документ> or <_id>, given src
// from its "<". To an HTML tokenizer, only an ASCII letter starts a tag.
func markName(dst, src []byte) ([]byte, int) {
	n := len("<")
	if ascii.HasPrefix(src, "</") {
		n++
	}
	dst = append(dst, src[:n]...)
	if n < len(src) && (src[n] == '_' || src[n] >= utf8.RuneSelf) {
		dst = append(dst, nameMark...)
	}
	return dst, n
}

// unmark removes the marks that fell on text, as in CDATA.
func unmark(p []byte) []byte {
	if !bytes.Contains(p, []byte(nameMark)) {
		return p
	}
	return bytes.ReplaceAll(p, []byte(nameMark), nil)
}

// partialMark returns the length of a mark that the end of p cuts short.
func partialMark(p []byte) int {
	for n := len(nameMark) - 1; n > 0; n-- {
		if bytes.HasSuffix(p, []byte(nameMark[:n])) {
			return n
		}
	}
	return 0
}
