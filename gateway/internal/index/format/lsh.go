package format

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

// VectorSize is the size of an entry of Catalog.Vectors.
const VectorSize = 8

// BucketBits returns how many top bits of a signature select its bucket, in a table
// of signatureCount signatures.
func BucketBits(signatureCount int) int { return bits.Len(uint(signatureCount)) }

// MinCommonDocs returns in how many of documentCount documents a common word occurs. It
// grows with the collection, so that the number of common words stays about constant.
func MinCommonDocs(documentCount int) int { return max(10, documentCount/400) }

// computeFilterSize returns the size of the Bloom filter that rejects most probes for
// absent signatures. It has 16 bits a word, and a signature sets four bits of one 64-bit block.
func computeFilterSize(signatureCount int) int { return 8 * (signatureCount/4 + 1) }

// locateInFilter returns the offset of a signature's block in filter, and its bits there.
func locateInFilter(filter []byte, signature fuzzy.Signature) (offset, mask uint64) {
	mixed := uint64(signature) * 0x9e3779b97f4a7c15
	return uint64(signature) * uint64(len(filter)/8) >> 32 * 8, 1<<(mixed>>58) | 1<<(mixed>>52&63) | 1<<(mixed>>46&63) | 1<<(mixed>>40&63)
}

// SetSignatures fills the columns from Filter to SignedWords. Each entry is
// signature<<32 | word. It sorts entries.
func (c *Catalog) SetSignatures(entries []uint64) {
	slices.Sort(entries)
	filter, bucketBits, i := make([]byte, computeFilterSize(len(entries))), BucketBits(len(entries)), 0
	c.Signatures.Grow(4 * len(entries))
	c.SignedWords.Grow(4 * len(entries))
	c.BucketEnds.Grow(4 << bucketBits)
	for bucket := range uint64(1) << bucketBits {
		for ; i < len(entries) && entries[i]>>(64-bucketBits) == bucket; i++ {
			offset, mask := locateInFilter(filter, fuzzy.Signature(entries[i]>>32))
			le.PutUint64(filter[offset:], le.Uint64(filter[offset:])|mask)
			c.Signatures.Append(uint32(entries[i] >> 32))
			c.SignedWords.Append(uint32(entries[i]))
		}
		c.BucketEnds.Append(uint32(i))
	}
	c.Filter.Data = filter
}

// SetCommonWords fills CommonWords and Vectors from indexes of Words.
func (c *Catalog) SetCommonWords(words []uint32) {
	type entry struct {
		word   uint32
		vector fuzzy.Vector
	}
	entries := make([]entry, len(words))
	for i, word := range words {
		entries[i] = entry{word, fuzzy.VectorOf(string(FoldedWord(c.Words.At(int(word)))))}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.vector.Size()-b.vector.Size(), cmp.Compare(a.word, b.word)) })
	for _, e := range entries {
		c.CommonWords.Append(e.word)
		c.Vectors.Data = le.AppendUint64(c.Vectors.Data, uint64(e.vector))
	}
}

// AppendSignedWords appends the index of each word whose signature is the sum of one of
// bases and one of steps.
func (c *Cursor) AppendSignedWords(words []int, catalog *Catalog, bases, steps []fuzzy.Signature) []int {
	filter := c.ReadBytes(&catalog.Filter, 0, len(catalog.Filter.Data))
	if filter == nil {
		return words
	}
	probes := appendFiltered(make([]fuzzy.Signature, 0, 256), filter, bases, steps)
	slices.Sort(probes)
	count, first := catalog.SignedWords.Len(), len(words)
	// Each step is taken for a whole batch before the next, so that cache misses overlap.
	for batch := range slices.Chunk(slices.Compact(probes), 64) {
		var starts, ends [64]int
		var signatures [64]uint32
		for n, probe := range batch {
			starts[n], ends[n] = c.ReadRange(&catalog.BucketEnds, int(probe>>(32-BucketBits(count))), count)
		}
		for n := range batch {
			if starts[n] < ends[n] {
				signatures[n] = c.ReadNumber(&catalog.Signatures, starts[n])
			}
		}
		for n, probe := range batch {
			for i := starts[n]; i < ends[n]; i++ {
				if i > starts[n] {
					signatures[n] = c.ReadNumber(&catalog.Signatures, i)
				}
				if signatures[n] == uint32(probe) {
					words = append(words, i)
				}
			}
		}
	}
	for n := first; n < len(words); n++ {
		words[n] = int(c.ReadNumber(&catalog.SignedWords, words[n]))
	}
	return words
}

// appendFiltered appends each sum of one of bases and one of steps that filter accepts.
func appendFiltered(probes []fuzzy.Signature, filter []byte, bases, steps []fuzzy.Signature) []fuzzy.Signature {
	for _, base := range bases {
		for _, step := range steps {
			if offset, mask := locateInFilter(filter, base+step); le.Uint64(filter[offset:])&mask == mask {
				probes = append(probes, base+step)
			}
		}
	}
	return probes
}

// ReadVectors returns the Vectors whose sizes are from minSize to maxSize, and the index of the first.
func (c *Cursor) ReadVectors(catalog *Catalog, minSize, maxSize int) (first int, vectors []byte) {
	seekSize := func(size int) int {
		return sort.Search(catalog.CommonWords.Len(), func(i int) bool {
			vector := c.ReadBytes(&catalog.Vectors, VectorSize*i, VectorSize*(i+1))
			return vector == nil || fuzzy.Vector(le.Uint64(vector)).Size() >= size
		})
	}
	first = seekSize(minSize)
	return first, c.ReadBytes(&catalog.Vectors, VectorSize*first, VectorSize*max(first, seekSize(maxSize+1)))
}
