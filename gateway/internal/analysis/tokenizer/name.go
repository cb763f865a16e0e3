package tokenizer

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// NameText returns a document's name as text. Bytes that are not UTF-8 are read as
// Windows-1252, which most such names are in.
func NameText(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	var text strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(name[0])
		}
		text.WriteRune(r)
		name = name[size:]
	}
	return text.String()
}
