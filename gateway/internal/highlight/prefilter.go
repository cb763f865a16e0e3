package highlight

import (
	"bytes"
	"encoding/binary"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

const (
	maxPrefixLength = 5
	maxPrefixes     = 12 // with more, tokenizing the whole text is faster
	trigramBits     = 14
)

// A prefilter finds the prefixes of a query's words in one pass over a text, ignoring ASCII
// case. Tokenizing whole texts instead would double the time of a search with snippets.
type prefilter struct {
	prefixes []prefix

	// Each prefix, padded with any byte if it is short, has three consecutive trigrams, so
	// only every third trigram of a text is looked up. Bit n of the entry for a trigram's
	// hash is set if a prefix may start n-2 bytes after that trigram does.
	trigrams [1 << trigramBits]uint8
}

type prefix struct {
	text  []byte
	slots uint64
}

// buildPrefilter covers the required words. It returns nil unless their prefixes are few and ASCII.
func (h *Highlighter) buildPrefilter() *prefilter {
	slots := map[string]uint64{}
	for word, m := range h.words {
		if m.slots&^h.optionalSlots == 0 {
			continue
		}
		text := word[:min(len(word), maxPrefixLength)]
		if len(word) < 3 || !tokenizer.IsPlain(word) || utf8.RuneCountInString(text) != len(text) {
			return nil
		}
		slots[strings.ToLower(text)] |= m.slots
	}
	f := new(prefilter)
	for _, text := range slices.Sorted(maps.Keys(slots)) {
		if last := len(f.prefixes) - 1; last >= 0 && strings.HasPrefix(text, string(f.prefixes[last].text)) {
			f.prefixes[last].slots |= slots[text]
		} else if f.addPrefix(text, slots[text]); len(f.prefixes) > maxPrefixes {
			return nil
		}
	}
	if len(f.prefixes) == 0 {
		return nil
	}
	return f
}

// addPrefix takes a text of three to maxPrefixLength bytes.
func (f *prefilter) addPrefix(text string, slots uint64) {
	f.prefixes = append(f.prefixes, prefix{[]byte(text), slots})
	first := min(0, len(text)-4)
	for padding := range byte(32) {
		padded := slices.Repeat([]byte{padding}, 8)
		copy(padded[1:], text)
		for offset := first; offset < first+3; offset++ {
			f.trigrams[hashTrigram(padded[offset+1:])] |= 1 << (2 - offset)
		}
	}
}

// hashTrigram hashes the low five bits of the first three of four bytes, which ignores their case.
func hashTrigram(text []byte) uint32 {
	return (binary.LittleEndian.Uint32(text) & 0x1f1f1f) * 0x9e3779b1 >> (32 - trigramBits)
}

// skipMismatches returns an offset such that no prefix starts between start and it.
func (f *prefilter) skipMismatches(text []byte, start int) int {
	i := start
	for ; i+16 <= len(text); i += 12 {
		block := (*[16]byte)(text[i : i+16])
		a, b, c, d := f.trigrams[hashTrigram(block[0:])], f.trigrams[hashTrigram(block[3:])], f.trigrams[hashTrigram(block[6:])], f.trigrams[hashTrigram(block[9:])]
		if a|b|c|d != 0 {
			i += bits.TrailingZeros(uint(a) | uint(b)<<3 | uint(c)<<6 | uint(d)<<9)
			break
		}
	}
	return max(start, i-2)
}

// findNext returns the first offset from start at which text has a prefix, or -1, and its slots.
func (f *prefilter) findNext(text []byte, start int) (offset int, slots uint64) {
	for offset = f.skipMismatches(text, start); offset < len(text); offset = f.skipMismatches(text, offset+1) {
		for _, p := range f.prefixes {
			if text[offset]|0x20 == p.text[0] && bytes.EqualFold(text[offset:min(offset+len(p.text), len(text))], p.text) {
				return offset, p.slots
			}
		}
	}
	return -1, 0
}
