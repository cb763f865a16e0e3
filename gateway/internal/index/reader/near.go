package reader

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// filterByDistance keeps the indexes of the words at exactly this edit distance. It reads
// a batch of words before it measures one, so that cache misses overlap.
func (c *Cursor) filterByDistance(catalog *format.Catalog, indexes []int, distance *fuzzy.EditDistance, edits int) []int {
	kept := indexes[:0]
	for batch := range slices.Chunk(indexes, 32) {
		var entries [32][]byte
		var hasLetters [32]bool
		for n, i := range batch {
			entries[n] = c.columns.ReadString(&catalog.Words, i)
		}
		for n := range batch {
			hasLetters[n] = len(entries[n]) > 0 && entries[n][0] != 0
		}
		for n, i := range batch {
			if hasLetters[n] && distance.Distance(entries[n]) == edits {
				kept = append(kept, i)
			}
		}
	}
	return kept
}

// FindNear returns the plain words whose edit distance from folded is exactly edits, which
// is 1 or 2. LSH finds the candidates, and edit distance confirms them.
func (c *Cursor) FindNear(folded string, edits int) []Word {
	bases, steps := fuzzy.ListProbes(folded, edits)
	distance := fuzzy.NewEditDistance(folded)
	return c.collectWords(func(catalog *format.Catalog, indexes []int) []int {
		return c.filterByDistance(catalog, c.columns.AppendSignedWords(indexes, catalog, bases, steps), &distance, edits)
	})
}

// FindNearCommon is FindNear among the common words.
func (c *Cursor) FindNearCommon(folded string, edits int) []Word {
	vector, distance := fuzzy.VectorOf(folded), fuzzy.NewEditDistance(folded)
	return c.scanCommonWords(vector.Size(), edits,
		func(indexes []int, vectors []byte) []int { return vector.Select(indexes, vectors, edits) },
		func(catalog *format.Catalog, indexes []int) []int {
			return c.filterByDistance(catalog, indexes, &distance, edits)
		})
}

// FindPhoneticCommon returns the common words that sound like folded, and whose lengths
// differ from its own by at most maxLengthDifference letters.
func (c *Cursor) FindPhoneticCommon(folded string, maxLengthDifference int) []Word {
	code := fuzzy.PhoneticKey(folded)
	matcher := fuzzy.NewPhoneticMatcher(code)
	return c.scanCommonWords(fuzzy.VectorOf(folded).Size(), maxLengthDifference,
		func(indexes []int, vectors []byte) []int { return fuzzy.SelectByPhoneticKey(indexes, vectors, code) },
		func(catalog *format.Catalog, indexes []int) []int {
			return slices.DeleteFunc(indexes, func(i int) bool {
				entry := c.columns.ReadString(&catalog.Words, i)
				return len(entry) == 0 || !matcher.MayMatch(entry) || fuzzy.PhoneticKey(string(format.FoldedWord(entry))) != code
			})
		})
}

// scanCommonWords searches the common words, which are few enough to scan. selectVectors
// picks among the vectors whose sizes are within margin of size, and filterWords among
// their words. The last segment that has a common word lists it, whatever its own count.
func (c *Cursor) scanCommonWords(size, margin int, selectVectors func([]int, []byte) []int, filterWords selectFunc) (words []Word) {
	var indexes []int
	for _, s := range c.Segments {
		catalog := s.Manifest.catalog
		first, vectors := c.columns.ReadVectors(catalog, size-margin, size+margin)
		indexes = selectVectors(indexes[:0], vectors)
		for n, i := range indexes {
			indexes[n] = int(c.columns.ReadNumber(&catalog.CommonWords, first+i))
		}
		for _, i := range filterWords(catalog, indexes) {
			entry := c.columns.ReadString(&catalog.Words, i)
			if text := format.WrittenWord(entry); !slices.ContainsFunc(words, func(w Word) bool { return w.Text == string(text) }) {
				words = append(words, Word{string(text), c.CountWordDocs(entry)})
			}
		}
	}
	slices.SortFunc(words, compareText)
	return slices.DeleteFunc(words, func(w Word) bool { return w.Docs < format.MinCommonDocs(c.Docs()) })
}
