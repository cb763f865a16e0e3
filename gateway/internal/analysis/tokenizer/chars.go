package tokenizer

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

type class uint8

const (
	other     class = iota
	letter          // of a script with spaces
	digit           //
	mark            // belongs to the character before it
	invisible       // inside a word, and dropped from it
	unspaced        // of a script that does not put spaces between words
)

const softHyphen = '\u00ad'

// lowerASCII maps ASCII letters and digits to lower case, and all else to zero.
var lowerASCII = func() (t [256]byte) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyz0123456789") {
		t[c], t[unicode.ToUpper(rune(c))] = c, c
	}
	return t
}()

var unspacedScripts = []*unicode.RangeTable{
	unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar,
}

func classOf(r rune) class {
	if r < utf8.RuneSelf {
		return asciiClass[r]
	}
	return unicodeClassOf(r)
}

var asciiClass = func() (t [utf8.RuneSelf]class) {
	for r := range t {
		t[r] = unicodeClassOf(rune(r))
	}
	return t
}()

func unicodeClassOf(r rune) class {
	switch r := unicode15.Substitute(r); {
	case r == 'ʼ':
		return other
	case isInvisible(r):
		return invisible
	case unicode.IsDigit(r):
		return digit
	case unicode.IsMark(r), r == 'ﾞ', r == 'ﾟ', r >= '\u1160' && r <= '\u11ff': // Hangul vowel and final jamo
		return mark
	case !unicode.IsLetter(r):
		return other
	case r >= '\u0e00' && (r == 'ー' || r == 'ｰ' || unicode.In(r, unspacedScripts...)):
		return unspaced
	}
	return letter
}

func appendUnicode(word, raw []byte) []byte {
	if norm.NFKC.QuickSpan(raw) < len(raw) { // most words need no copy
		raw = []byte(unicode15.Normalize(norm.NFKC, string(raw)))
	}
	for _, r := range string(raw) {
		if isApostrophe(r) {
			r = '\''
		}
		if !isInvisible(r) {
			word = utf8.AppendRune(word, unicode15.ToLower(r))
		}
	}
	return word
}

func isInvisible(r rune) bool {
	return r == softHyphen || r == '\u200c' || r == '\u200d' || r == '\u2060' || r == '\ufeff'
}

func isApostrophe(r rune) bool { return r == '\'' || r == '’' || r == '‘' || r == 'ʼ' }

var letterReplacer = strings.NewReplacer(
	"ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "ς", "σ", "ё", "е")

// Fold drops the accents of a word's Latin and Greek letters, which people leave
// out when they type. Marks that make another letter, as in й or ガ, stay.
func Fold(word string) string {
	if !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return word
	}
	var base rune
	bare := strings.Map(func(r rune) rune {
		if substitute := unicode15.Substitute(r); !unicode.Is(unicode.Mn, substitute) {
			base = substitute
		} else if unicode.In(base, unicode.Latin, unicode.Greek) {
			return -1
		}
		return r
	}, unicode15.Normalize(norm.NFD, word))
	return letterReplacer.Replace(unicode15.Normalize(norm.NFC, bare))
}

// IsPlain reports whether a word is made of letters: no number, code, address or
// unspaced text. Only plain words have stems and typos.
func IsPlain(word string) bool {
	for _, r := range word {
		if r >= 'a' && r <= 'z' || r == '\'' {
			continue
		}
		if c := classOf(r); c != letter && c != mark {
			return false
		}
	}
	return true
}
