// Package tokenizer turns text into words, and words into stems.
package tokenizer

import (
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
)

// An Analyzer finds the words of one collection's texts. What it finds is part of
// the stored format. Language must not be nil.
type Analyzer struct {
	*language.Language
}

// Stem returns the folded stem of a word. A number or a code is its own stem. So is
// a stop word, with a suffix that keeps will apart from the stem of willing.
func (a Analyzer) Stem(word string) string {
	switch {
	case !IsPlain(word):
		return Fold(word)
	case a.IsStop(word) || IsCapitals(word):
		return Fold(word) + "!"
	}
	return Fold(a.Language.Stem(word))
}

// Scan calls yield for each token of text, until yield returns false.
func (a Analyzer) Scan(text []byte, yield func(*Token) bool) { a.scan(text, yield, false) }

// ScanQuery is Scan for typed words: it yields every hyphenated word joined too.
func (a Analyzer) ScanQuery(text []byte, yield func(*Token) bool) { a.scan(text, yield, true) }

// Word returns text as the Word of a token that covered it.
func (Analyzer) Word(text string) string { return string(appendWord(nil, []byte(text))) }

// appendWord appends raw as a word: composed, with ligatures and wide forms
// undone, in lower case, and with one kind of apostrophe.
func appendWord(word, raw []byte) []byte {
	start := len(word)
	for _, c := range raw {
		if c >= utf8.RuneSelf {
			word = appendUnicode(word[:start], raw)
			return append(word[:start], language.Normalize(word[start:])...)
		}
		if lower := lowerASCII[c]; lower != 0 {
			c = lower
		}
		word = append(word, c)
	}
	return word
}

// IsCapitals reports whether a word of the index is a stop word as an acronym, such as IT.
// No other word has a capital.
func IsCapitals(word string) bool { return word != "" && word[0] >= 'A' && word[0] <= 'Z' }
