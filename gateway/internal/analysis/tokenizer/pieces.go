package tokenizer

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// A shape is the classes of character that a word has.
type shape uint8

const (
	lower shape = 1 << iota // also letters that have no case
	upper
	digits
)

var asciiShape = func() (t [utf8.RuneSelf]shape) {
	for r := range t {
		t[r] = unicodeShapeOf(rune(r))
	}
	return t
}()

func unicodeShapeOf(r rune) shape {
	switch r := unicode15.Substitute(r); {
	case unicode.IsDigit(r):
		return digits
	case unicode.IsUpper(r):
		return upper
	case unicode.IsLetter(r):
		return lower
	}
	return 0
}

func shapeOfRune(r rune) shape {
	if r < utf8.RuneSelf {
		return asciiShape[r]
	}
	return unicodeShapeOf(r)
}

func shapeOf(word []byte) (s shape) {
	for _, r := range string(word) {
		s |= shapeOfRune(r)
	}
	return s
}

// maxPieces is how many pieces a word may have before it is treated as noise.
const maxPieces = 8

// appendPieceEnds appends to ends the end of each piece of a word: parse|XML|Header, invoice|2023,
// URL|s. It stops after maxPieces.
func appendPieceEnds(ends []int, word []byte) []int {
	var last, beforeLast shape
	lastAt := 0
	for i, r := range string(word) {
		now := shapeOfRune(r)
		switch after := i + utf8.RuneLen(r); {
		case now == 0:
			continue
		case last == 0 || now == last:
		case last != upper || now != lower:
			ends = append(ends, i)
		case beforeLast != upper:
		case after < len(word) && shapeOf(word[after:min(len(word), after+1)])&(upper|digits) == 0:
			ends = append(ends, lastAt)
		case r == 's':
			ends = append(ends, i)
		}
		if beforeLast, last, lastAt = last, now, i; len(ends) > maxPieces {
			break
		}
	}
	return append(ends, len(word))
}

// emitPieces yields the pieces of a word, unless it looks like a hash or encoded bytes.
// A query gets those of one character too.
func (s *scanner) emitPieces(start int, word []byte, pos int) {
	var buf [maxPieces + 2]int
	ends := appendPieceEnds(buf[:0], word)
	hexadecimal := len(ends) > 2 && len(bytes.Trim(word, "0123456789abcdefABCDEFx")) == 0
	if len(ends) == 1 || len(ends) > maxPieces || hexadecimal || len(ends) > 2 && 2*len(word) < 5*len(ends) {
		return
	}
	from := 0
	for _, end := range ends {
		if end-from > 1 || s.isQuery {
			s.emitRange(Piece, start+from, start+end, pos)
		}
		from = end
	}
}
