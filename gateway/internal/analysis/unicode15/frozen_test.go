package unicode15

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The digests are those of the standard library and x/text under Go 1.26, which has
// Unicode 15. They are never regenerated: after a toolchain changes one, revert that
// change in this package.
func TestEveryCodePointIsFrozen(t *testing.T) {
	tables := []*unicode.RangeTable{
		unicode.L, unicode.Lu, unicode.M, unicode.Mn, unicode.Nd, unicode.Ps, unicode.Pi, unicode.So, unicode.Sc, unicode.Sm,
		unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.White_Space,
		unicode.Latin, unicode.Greek, unicode.Hebrew, unicode.Arabic, unicode.Han, unicode.Hiragana, unicode.Katakana,
		unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar,
	}
	// The context shows a character's combining class, its decomposition, and its
	// composition with a mark or with itself.
	appendNormalized := func(form norm.Form) func([]byte, rune) []byte {
		return func(output []byte, r rune) []byte {
			return append(output, Normalize(form, string([]rune{'a', '\u0315', r, r, '\u0307'}))...)
		}
	}
	for name, test := range map[string]struct {
		appendResult   func(output []byte, r rune) []byte
		expectedDigest string
	}{
		"categories and scripts": {func(output []byte, r rune) []byte {
			r = Substitute(r)
			for i, table := range tables {
				if unicode.Is(table, r) {
					output = append(output, byte(i))
				}
			}
			return output
		}, "f0f3b05c7de6f0a89a77fed920c148b7"},
		"case": {func(output []byte, r rune) []byte {
			var foldingSum rune
			for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
				if EqualFold(string(r), string(other)) {
					foldingSum += other
				}
			}
			return binary.BigEndian.AppendUint64(output, uint64(ToLower(r))<<32|uint64(foldingSum))
		}, "bb7117d8a3ba1f68480137e75dd8c5ea"},
		"NFC":  {appendNormalized(norm.NFC), "a2060127ee02099932e44b7ead16264d"},
		"NFD":  {appendNormalized(norm.NFD), "2a8efd6fd244b89ab6e1751cc65be261"},
		"NFKC": {appendNormalized(norm.NFKC), "d9d445d5445a20de3051ea4f8f8d37a9"},
	} {
		t.Run(name, func(t *testing.T) {
			hash := sha256.New()
			var output []byte
			for r := range unicode.MaxRune + 1 {
				output = append(test.appendResult(output[:0], r), 0xff)
				hash.Write(output)
			}
			if digest := fmt.Sprintf("%.16x", hash.Sum(nil)); digest != test.expectedDigest {
				t.Errorf("with Unicode %s the digest is %s, expected %s", unicode.Version, digest, test.expectedDigest)
			}
		})
	}
}

func TestNormalizeKeepsInvalidUTF8(t *testing.T) {
	text := "e\u0301\xff\U000105d2\u0307\xe2e\u0301"
	if got, expected := Normalize(norm.NFC, text), strings.ReplaceAll(text, "e\u0301", "é"); got != expected {
		t.Errorf("got %+q, expected %+q", got, expected)
	}
}
