package language

import (
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

const (
	anusvara = '\u0902'
	virama   = '\u094d'
	dropped  = -1
)

// Normalize rewrites a word in place, so that the spellings which writers of Arabic,
// Persian, Hebrew and Hindi use alike become one, and digits become ASCII. The word
// must be in NFKC and lower case. A word of nothing but marks comes back empty.
func Normalize(word []byte) []byte {
	start := 0
	for start < len(word) && word[start] < 0xd6 { // all that precedes Hebrew
		start++
	}
	out := word[:start]
	for rest := word[start:]; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		switch plain := normalizeRune(r); {
		case plain == dropped:
		case plain >= 'क' && plain <= 'स':
			out = utf8.AppendRune(nasalToAnusvara(out, plain), plain)
		case plain == r:
			out = append(out, rest[:size]...)
		default:
			out = utf8.AppendRune(out, plain)
		}
		rest = rest[size:]
	}
	return out
}

// normalizeRune returns what stands for r, which never takes more bytes than r.
func normalizeRune(r rune) rune {
	switch {
	case r < 0x0590:
		return r
	case r < 0x0600:
		return normalizeHebrew(r)
	case r < 0x0700, r >= 0x0898 && r < 0x0900:
		return normalizeArabic(r)
	case r >= 0x0900 && r < 0x0980:
		return normalizeDevanagari(r)
	case r >= 0x2000 && r < 0xa620, r >= 0xac00 && r < 0xff10: // no digits here
		return r
	}
	return normalizeDigit(r)
}

func normalizeHebrew(r rune) rune {
	if r >= 0x0591 && r <= 0x05c7 && unicode15.Is(unicode.Mn, r) {
		return dropped
	}
	return r
}

func normalizeArabic(r rune) rune {
	switch r {
	case 'آ', 'أ', 'إ', 'ٱ', 'ٲ', 'ٳ':
		return 'ا'
	case 'ؤ':
		return 'و'
	case 'ى', 'ئ', 'ی', 'ے', 'ۓ':
		return 'ي'
	case 'ة', 'ۀ', 'ہ', 'ۂ', 'ۃ', 'ە', 'ھ':
		return 'ه'
	case 'ک', 'ڪ':
		return 'ك'
	case '\u0640', '\u0670': // tatweel, and the dagger alef
		return dropped
	}
	switch {
	case r >= 0x0620 && r <= 0x064a:
		return r
	case r >= 0x064b && r <= 0x065f: // vowels, shadda and hamza
		return dropped
	case r >= 0x0610 && r <= 0x061a, r >= 0x06d6 && r <= 0x06ed, r >= 0x0898 && r <= 0x089f, r >= 0x08ca: // honorifics and Quranic signs
		return dropped
	}
	return normalizeDigit(r)
}

func normalizeDevanagari(r rune) rune {
	switch r {
	case '\u093c': // nukta
		return dropped
	case '\u0929', '\u0931', '\u0934': // the letters that NFKC joins to their nukta
		return r - 1
	case '\u0901': // candrabindu
		return anusvara
	}
	if r >= '०' && r <= '९' {
		return '0' + r - '०'
	}
	return r
}

// nasalToAnusvara turns the half nasal that ends a word so far into a dot, if
// people write it so before the consonant next.
func nasalToAnusvara(word []byte, next rune) []byte {
	last, size := utf8.DecodeLastRune(word)
	if last != virama {
		return word
	}
	nasal, nasalSize := utf8.DecodeLastRune(word[:len(word)-size])
	if !takesAnusvara(nasal, next) {
		return word
	}
	return utf8.AppendRune(word[:len(word)-size-nasalSize], anusvara)
}

// takesAnusvara is false before another nasal and most semivowels: अन्य is never अंय.
func takesAnusvara(nasal, next rune) bool {
	switch {
	case next <= 'न': // four rows of five consonants, each ending in its own nasal
		own := next + 4 - (next-'क')%5
		return next != own && (nasal == own || nasal == 'न')
	case next <= 'भ', next == 'व':
		return nasal == 'म'
	}
	return next >= 'श' && nasal == 'न'
}

// normalizeDigit relies on Unicode's promise that digits come in runs of ten, from zero.
func normalizeDigit(r rune) rune {
	if !unicode15.Is(unicode.Nd, r) {
		return r
	}
	zero := r
	for unicode15.Is(unicode.Nd, zero-1) {
		zero--
	}
	return '0' + (r-zero)%10
}
