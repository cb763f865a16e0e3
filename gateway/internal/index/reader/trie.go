package reader

import (
	"bytes"
	"iter"
	"math"
	"sort"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// A Trie traverses the folded words of a view letter by letter. It needs only the sorted
// columns, since the words with one prefix are a range of each. It is not safe for concurrent use.
type Trie struct {
	cursor  *Cursor
	columns []*format.Strings // each segment's words
	ranges  []wordRange       // for each branch, one in each column

	remaining, merged []wordRange // scratch
}

type wordRange struct{ first, end int32 }

// A Branch is the words with one prefix.
type Branch struct {
	offset int32 // of its ranges in Trie.ranges
	depth  int32 // the prefix's length in bytes
}

// NewTrie returns a trie whose root is the zero Branch.
func (c *Cursor) NewTrie() *Trie {
	t := &Trie{cursor: c}
	for _, s := range c.Segments {
		words := &s.Manifest.catalog.Words
		t.columns, t.ranges = append(t.columns, words), append(t.ranges, wordRange{0, int32(words.Len())})
	}
	return t
}

func (t *Trie) getRanges(b Branch) []wordRange { return t.ranges[b.offset:][:len(t.columns)] }

func (t *Trie) readEntry(segment int, word int32) []byte {
	return t.cursor.columns.ReadString(t.columns[segment], int(word))
}

// readLetter returns the letter after depth bytes of a folded word, or 0 at its end.
func (t *Trie) readLetter(segment int, word, depth int32) rune {
	entry := t.readEntry(segment, word)
	if int(depth) >= len(entry) {
		return 0
	}
	r, _ := utf8.DecodeRune(entry[depth:])
	return r
}

// skipLetter returns the first word of r whose letter at depth is above letter. Most
// branches are small, so it uses exponential search.
func (t *Trie) skipLetter(segment int, r wordRange, depth int32, letter rune) int32 {
	step := int32(1)
	for ; step <= r.end-r.first && t.readLetter(segment, r.first+step-1, depth) <= letter; step *= 2 {
		r.first += step
	}
	return r.first + int32(sort.Search(int(min(step-1, r.end-r.first)), func(i int) bool { return t.readLetter(segment, r.first+int32(i), depth) > letter }))
}

// Branches yields each letter that follows b's prefix, with its branch. The letter 0 is
// the end of a word. A loop over one branch must end before the next begins.
func (t *Trie) Branches(b Branch) iter.Seq2[rune, Branch] {
	return func(yield func(rune, Branch) bool) {
		t.remaining = append(t.remaining[:0], t.getRanges(b)...)
		for {
			letter := rune(math.MaxInt32)
			for i, r := range t.remaining {
				if r.first < r.end {
					letter = min(letter, t.readLetter(i, r.first, b.depth))
				}
			}
			if letter == math.MaxInt32 || t.cursor.Err() != nil {
				return
			}
			next := Branch{int32(len(t.ranges)), b.depth + int32(utf8.RuneLen(letter))}
			for i, r := range t.remaining {
				t.remaining[i].first = t.skipLetter(i, r, b.depth, letter)
				t.ranges = append(t.ranges, wordRange{r.first, t.remaining[i].first})
			}
			if !yield(letter, next) {
				return
			}
		}
	}
}

// CountWords returns how many words b has, up to limit. A word of several segments counts
// once, so that the same documents give the same counts however they were added.
func (t *Trie) CountWords(b Branch, limit int) (count int) {
	t.merged = append(t.merged[:0], t.getRanges(b)...)
	total, largest := 0, 0
	for _, r := range t.merged {
		total, largest = total+int(r.end-r.first), max(largest, int(r.end-r.first))
	}
	if total == largest || largest >= limit {
		return min(largest, limit)
	}
	for ; count < limit; count++ {
		var least []byte
		for i, r := range t.merged {
			if r.first < r.end {
				if entry := t.readEntry(i, r.first); least == nil || bytes.Compare(entry, least) < 0 {
					least = entry
				}
			}
		}
		if least == nil {
			break
		}
		for i, r := range t.merged {
			if r.first < r.end && bytes.Equal(t.readEntry(i, r.first), least) {
				t.merged[i].first++
			}
		}
	}
	return count
}

// Words returns the words of b that a live document has.
func (t *Trie) Words(b Branch) []Word {
	ranges := t.getRanges(b)
	return t.cursor.collectWords(func(_ *format.Catalog, indexes []int) []int {
		for i := ranges[0].first; i < ranges[0].end; i++ {
			indexes = append(indexes, int(i))
		}
		ranges = ranges[1:]
		return indexes
	})
}
