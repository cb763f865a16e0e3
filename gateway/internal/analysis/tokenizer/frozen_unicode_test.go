package tokenizer

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"unicode"
)

// The digest is that of release 2 under Go 1.26, which has Unicode 15, and is never
// regenerated. It covers unassigned code points too, which must stay separators.
func TestEveryCodePointIsFrozen(t *testing.T) {
	t.Parallel()
	// A ? is the character: in a word and a number, after and before a Latin letter, alone,
	// before a sign and an amount, and after a day.
	const fullTemplate, shortTemplate = "1?b a?\u0301 ? ?\u0301 aB?c ?#t ?1,250 1? May 2020", "a?"
	const expectedDigest = "1810105bc38e2bcd1077a132d5e8047f"
	a, hash := newEnglishAnalyzer(t), sha256.New()
	var output []byte
	appendToken := func(token *Token) bool {
		output = append(append(output, token.Word...), 0, byte(token.Kind), byte(token.Pos), byte(token.Span))
		if word := string(token.Word); strings.ContainsFunc(word, func(r rune) bool { return r > unicode.MaxASCII }) {
			output = append(output, a.Stem(word)...)
		}
		return true
	}
	for r := range unicode.MaxRune + 1 {
		// Planes 2 and above hold only ideographs, selectors, tags and private use.
		template := shortTemplate
		if r < 0x20000 {
			template = fullTemplate
		}
		text := strings.ReplaceAll(template, "?", string(r))
		output = append(output[:0], Fold(a.Word(text))...)
		a.Scan([]byte(text), appendToken)
		hash.Write(output)
	}
	if digest := fmt.Sprintf("%.16x", hash.Sum(nil)); digest != expectedDigest {
		t.Errorf("with Unicode %s the digest is %s, expected %s", unicode.Version, digest, expectedDigest)
	}
}

func TestLaterUnicodeChangesNoWord(t *testing.T) {
	a := newEnglishAnalyzer(t)
	for name, test := range map[string]struct{ text, expected string }{
		"Garay letter":       {"ab\U00010d50cd", "ab cd"},
		"CJK extension I":    {"\U0002ebf0", ""},
		"outlined digit":     {"1\U0001ccf12", "1 2"},
		"Saudi riyal sign":   {"\u20c13,400", "3 3400/0 400"},
		"Ahom sign, once Mn": {"ab\U0001171e", "ab\U0001171e>ab"},
		"capital rams horn":  {"\ua7cb \u0264", "\u0264"},
	} {
		if actual := probes["words"](a, test.text); actual != test.expected {
			t.Errorf("%s: got %+q, expected %+q", name, actual, test.expected)
		}
	}
}
