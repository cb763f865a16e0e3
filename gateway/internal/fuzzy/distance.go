// Package fuzzy measures the similarity of words: uni-gram vectors and the LSH families
// over them, edit distance, phonetic keys and a cost model of typos.
package fuzzy

import (
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"
)

// An EditDistance computes the Damerau-Levenshtein distance (optimal string alignment) from
// one word to others, by Hyyrö's algorithm, which holds a matrix column in two bit sets.
type EditDistance struct {
	word      string
	mask      uint64               // a bit for each letter of the word
	positions [alphabetSize]uint64 // the positions in word of each letter from a to z
}

// NewEditDistance preprocesses a word of at most MaxWordLength letters.
func NewEditDistance(word string) (r EditDistance) {
	r.word = word
	for _, c := range word {
		if c >= 'a' && c <= 'z' {
			r.positions[c-'a'] |= r.mask + 1
		}
		r.mask = r.mask<<1 | 1
	}
	return r
}

func (r *EditDistance) findPositions(letter rune) (positions uint64) {
	position := uint64(1)
	for _, c := range r.word {
		if c == letter {
			positions |= position
		}
		position <<= 1
	}
	return positions
}

// Distance returns the number of edits to other, which ends at its first NUL byte, if any.
func (r *EditDistance) Distance(other []byte) int {
	// Down a column, the distance rises by one, falls by one, or stays.
	rises, falls, length := ^uint64(0), uint64(0), 0
	var free, before uint64 // the zero-cost diagonal steps, and the previous letter's positions
	for i := 0; i < len(other) && other[i] != 0; length++ {
		var positions uint64
		if c := other[i] - 'a'; c < alphabetSize {
			positions, i = r.positions[c], i+1
		} else {
			letter, size := utf8.DecodeRune(other[i:])
			positions, i = r.findPositions(letter), i+size
		}
		swaps := (positions &^ free) << 1 & before
		free, before = ((positions&rises+rises)^rises)|positions|falls|swaps, positions
		more, less := (falls|^(free|rises))<<1|1, (free&rises)<<1
		rises, falls = less|^(free|more), more&free
	}
	return length + bits.OnesCount64(rises&r.mask) - bits.OnesCount64(falls&r.mask)
}

// ListEdits returns the words at one edit from word, with insertions and substitutions from alphabet.
func ListEdits(word, alphabet string) (edits []string) {
	runes := []rune(word)
	for i := 1; i < len(runes); i++ {
		runes[i-1], runes[i] = runes[i], runes[i-1]
		edits = append(edits, string(runes))
		runes[i-1], runes[i] = runes[i], runes[i-1]
	}
	letters := strings.Split(alphabet, "")
	for i, r := range word {
		before, after := word[:i], word[i+len(string(r)):]
		edits = append(edits, before+after)
		for _, letter := range letters {
			edits = append(edits, before+letter+after, before+letter+word[i:])
		}
	}
	for _, letter := range letters {
		edits = append(edits, word+letter)
	}
	return edits
}

// RemoveRepeats returns a variant of word for each substring of three or more letters that
// occurs twice in a row, with one of the two removed.
func RemoveRepeats(word string) (words []string) {
	r := []rune(word)
	for n := 3; 2*n <= len(r); n++ {
		for i := 0; i+2*n <= len(r); i++ {
			if slices.Equal(r[i:i+n], r[i+n:i+2*n]) {
				words = append(words, string(r[:i])+string(r[i+n:]))
			}
		}
	}
	return words
}
