package tokenizer

import (
	"encoding/binary"
	"math/bits"
)

// Most words are ASCII, and are read eight bytes at a time. A mask has the top bit of
// each byte that it selects.
const (
	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
	caseBits = 0x20 * eachByte
)

// maskRange selects the ASCII bytes from low to high.
func maskRange(w, low, high uint64) uint64 {
	ascii := w &^ topBits
	return (ascii + (0x80-low)*eachByte) &^ (ascii + (0x7f-high)*eachByte) &^ w & topBits
}

// skipBlanks returns the first offset from i on that may start a token.
func skipBlanks(text []byte, i int) int {
	for ; i+8 <= len(text); i += 8 {
		w := binary.LittleEndian.Uint64(text[i:])
		if starts := maskRange(w|caseBits, 'a', 'z') | maskRange(w, '0', '9') | w&topBits; starts != 0 {
			return i + bits.TrailingZeros64(starts)/8
		}
	}
	return i
}

// readASCII puts the ASCII letters and digits that text starts with into word, in lower
// case. It returns their number and their shape, in which a first capital before small
// letters does not count. It returns 0 for a word that is long or near the end of text.
func readASCII(word *[MaxWord]byte, text []byte) (n int, s shape) {
	var small, capitals, figures uint64
	for ; n < MaxWord && n+8 < len(text); n += 8 {
		w := binary.LittleEndian.Uint64(text[n:])
		binary.LittleEndian.PutUint64(word[n:], w|caseBits)
		letters, numerals := maskRange(w|caseBits, 'a', 'z'), maskRange(w, '0', '9')
		others := topBits &^ (letters | numerals)
		own := (others - 1) &^ others // the bytes before the first other one
		small, figures = small|letters&(w<<2)&own, figures|numerals&own
		if big := letters &^ (w << 2) & own; n > 0 || big != 0x80 || small == 0 {
			capitals |= big
		}
		if others != 0 {
			return n + bits.TrailingZeros64(others)/8, shape(min(small, 1))*lower | shape(min(capitals, 1))*upper | shape(min(figures, 1))*digits
		}
	}
	return 0, 0
}
