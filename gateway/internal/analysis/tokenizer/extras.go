package tokenizer

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// isLeadingSign has the signs that can start a word.
var isLeadingSign = [256]bool{'#': true, '@': true, '.': true}

// emitExtra yields a token that fills no position.
func (s *scanner) emitExtra(kind Kind, start, end, pos int) { s.emit(kind, start, end, pos, 0) }

// emitRange yields text[start:end] as an extra token.
func (s *scanner) emitRange(kind Kind, start, end, pos int) {
	s.word = appendWord(s.word[:0], s.getRawText(start, end))
	s.emitExtra(kind, start, end, pos)
}

// emitExtras yields the extra tokens that start at the simple token text[start:end].
func (s *scanner) emitExtras(start, end, pos int, shape shape) {
	raw := s.getRawText(start, end)
	if start > 0 && isLeadingSign[s.text[start-1]] && s.isWordBoundary(start-1) && (shape != digits || s.text[start-1] == '#') {
		s.emitRange(Marked, start-1, end, pos)
	}
	if shape&digits == 0 {
		s.emitTrailingSign(start, end, pos, shape)
	} else if shape != digits || !s.isIsolatedNumber(start, end) {
		s.emitNumbers(start, end, pos)
	}
	if shape == upper {
		s.emitCapitals(raw, start, end, pos)
	} else if shape&(shape-1) != 0 {
		s.emitPieces(start, raw, pos)
	}
}

// emitChainExtras yields the extra tokens of the chain in s.parts.
func (s *scanner) emitChainExtras() {
	for n, p := range s.parts {
		s.emitExtras(p.start, p.end, s.pos+n, shapeOf(s.getRawText(p.start, p.end)))
	}
	if len(s.parts) == 1 {
		return
	}
	s.visitRuns(dot, dot, func(a, b int) {
		run, short := s.parts[a:b+1], func(p part) bool { return p.letters == 1 }
		if slices.ContainsFunc(run, func(p part) bool { return p.digits > 0 || p.letters > 2 }) || !slices.ContainsFunc(run, short) {
			return
		}
		start, end := run[0].start, run[b-a].end
		letters := bytes.ReplaceAll(s.getRawText(start, end), []byte("."), nil)
		s.word = appendWord(s.word[:0], letters)
		if s.emitExtra(Acronym, start, end, s.pos+a); shapeOf(letters) == upper {
			s.emitCapitals(letters, start, end, s.pos+a)
		}
	})
	s.visitRuns(hyphen, hyphen, func(a, b int) {
		if !slices.ContainsFunc(s.parts[a:b+1], func(p part) bool { return p.letters > 5 || p.digits > 0 || !s.isStop(s.text[p.start:p.end]) }) {
			s.word = s.word[:0]
			for _, p := range s.parts[a : b+1] {
				s.word = append(appendWord(s.word, s.getRawText(p.start, p.end)), '-')
			}
			s.word = s.word[:len(s.word)-1]
			s.emitExtra(Marked, s.parts[a].start, s.parts[b].end, s.pos+a)
		}
	})
}

// isWordBoundary reports whether nothing that a sign at i could belong to comes before it.
func (s *scanner) isWordBoundary(i int) bool {
	r, _ := utf8.DecodeLastRune(s.text[:i])
	return i == 0 || unicode.IsSpace(r) || unicode.In(unicode15.Substitute(r), unicode.Ps, unicode.Pi) || r == '"' || r == '/' || r == ','
}

func (s *scanner) classAt(i int) class {
	if i < len(s.text) && s.text[i] < utf8.RuneSelf {
		return asciiClass[s.text[i]]
	}
	r, _ := utf8.DecodeRune(s.text[min(i, len(s.text)):])
	return classOf(r)
}

// emitTrailingSign yields C++, C# and AT&T, given their first letters.
func (s *scanner) emitTrailingSign(start, end, pos int, first shape) {
	const short = 4
	switch rest := s.text[end:]; {
	case len(rest) < 1 || rest[0] != '+' && rest[0] != '#' && rest[0] != '&' && end-start > 2:
	case bytes.HasPrefix(rest, []byte("++")) && s.classAt(end+2) != letter:
		s.emitRange(Marked, start, end+2, pos)
	case rest[0] == '#' && end-start == 1 && s.classAt(end+1) == other:
		s.emitRange(Marked, start, end+1, pos)
	case rest[0] == '&' && end-start <= short, first == upper && end-start <= 2 && bytes.HasPrefix(rest, []byte(" & ")):
		from := end + 1
		if rest[0] == ' ' {
			from += 2
		}
		to := from
		for to < len(s.text) && to <= from+short && asciiClass[s.text[to]&0x7f] == letter && s.text[to] < utf8.RuneSelf {
			to++
		}
		if to > from && to <= from+short && s.classAt(to) == other && (rest[0] == '&' || shapeOf(s.text[from:to]) == upper) {
			s.word = appendWord(append(appendWord(s.word[:0], s.text[start:end]), '&'), s.text[from:to])
			s.emitExtra(Marked, start, to, pos)
		}
	}
}

// isStop reports whether raw is a stop word of at most 8 bytes, or "us", which English does not list.
func (s *scanner) isStop(raw []byte) bool {
	if len(raw) > 8 {
		return false
	}
	word := s.Word(string(raw))
	return s.IsStop(word) || word == "us"
}

// emitCapitals yields a word of capitals as it is, if it is a stop word: IT, WHO.
func (s *scanner) emitCapitals(letters []byte, start, end, pos int) {
	if len(letters) > 1 && letters[0] < utf8.RuneSelf && s.isStop(letters) {
		s.word = append(s.word[:0], letters...)
		s.emitExtra(Capitals, start, end, pos)
	}
}

// isSymbol reports whether a character that is no part of a word is searched for.
// Those that draw lines and boxes are not.
func isSymbol(r rune) bool {
	if r < utf8.RuneSelf || r >= 0x2500 && r <= 0x259f || r >= 0x2800 && r <= 0x28ff || r == utf8.RuneError || r == '\ufffc' {
		return false
	}
	return r == '§' || r == '¶' || IsEmoji(r) || unicode.In(unicode15.Substitute(r), unicode.So, unicode.Sc, unicode.Sm)
}

// IsEmoji reports whether a symbol is a picture, and not a sign such as € or →.
func IsEmoji(r rune) bool {
	skinTone := r >= 0x1f3fb && r <= 0x1f3ff
	return r >= 0x1f000 && r <= 0x1faff && !skinTone || r >= 0x2600 && r <= 0x27bf || r >= 0x2b00 && r <= 0x2bff || r >= 0x231a && r <= 0x23ff
}

// scanSymbol yields the symbol at i, and returns its size. A flag is two characters.
func (s *scanner) scanSymbol(i, size int) int {
	regional := func(i int) bool {
		r, _ := utf8.DecodeRune(s.text[i:])
		return r >= 0x1f1e6 && r <= 0x1f1ff
	}
	if regional(i) && regional(i+size) {
		size *= 2
	}
	s.word = append(s.word[:0], s.text[i:i+size]...)
	s.emitExtra(Symbol, i, i+size, s.pos)
	return size
}
