// Package dictionary tells correctly spelled words from typos. It holds Bloom filters of
// SCOWL's English word lists, which NOTICE credits, and probes them in the executable's
// read-only data, so nothing is loaded at start.
package dictionary

import (
	"crypto/sha256"
	_ "embed"
	"encoding/binary"
	"iter"
)

//go:generate go run ../makefilters /usr/share/dict/scowl

var (
	//go:embed english_standard.bin
	englishStandard string
	//go:embed english_uncommon.bin
	englishUncommon string
	//go:embed english_rare.bin
	englishRare string
)

// A Dictionary has the words of one language, folded. Each is in one of its filters.
type Dictionary struct {
	Standard Filter // those that a spelling checker accepts, with common names and abbreviations
	Uncommon Filter // the rest of a desk dictionary
	Rare     Filter // specialist, archaic and doubtful ones, some of which are also common typos
}

// English is the only dictionary.
var English = &Dictionary{Filter(englishStandard), Filter(englishUncommon), Filter(englishRare)}

// A Filter is a Bloom filter of words. The empty one has none.
type Filter string

// NewFilter returns a filter of words. With a bitsPerWord of 10, it also contains 0.8% of
// all other words, and with 20, 0.014%.
func NewFilter(words []string, bitsPerWord int) Filter {
	filter := make([]byte, (len(words)*bitsPerWord+7)/8)
	for _, word := range words {
		for bit := range probeBits(word, len(filter)) {
			filter[bit/8] |= 1 << (bit % 8)
		}
	}
	return Filter(filter)
}

// Contains reports whether the filter has word.
func (f Filter) Contains(word string) bool {
	if f == "" {
		return false
	}
	for bit := range probeBits(word, len(f)) {
		if f[bit/8]&(1<<(bit%8)) == 0 {
			return false
		}
	}
	return true
}

// probeBits yields the eight bits of word in a filter of size bytes.
func probeBits(word string, size int) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		hash := sha256.Sum256([]byte(word))
		for i := 0; i < len(hash) && yield(binary.LittleEndian.Uint32(hash[i:])%uint32(8*size)); i += 4 {
		}
	}
}
