package evbtree

import (
	"math/bits"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A chunk has one bit for each id below a path of chunkHeight.
type chunk [1 << chunkHeight / 64]uint64

const chunkHeight = 12

// The chunks that a bitmap shares among all its empty ranges, and all its full ones.
const (
	emptyChunk = iota
	fullChunk
)

var allOnes = chunk(slices.Repeat([]uint64{^uint64(0)}, len(chunk{})))

// A bitmap is a set of ids. It allocates a chunk only for a range that is partly set, so a
// rare word stays cheap in a large collection.
type bitmap struct {
	indexes []int32 // in chunks, by id >> chunkHeight
	chunks  []chunk
	ranks   [][len(chunk{})]uint32 // for each word of chunks, the number of lower ids
}

// reset empties the bitmap, and sizes it for the ids below the path limit.
func (b *bitmap) reset(limit Path) {
	b.indexes = append(b.indexes[:0], make([]int32, limit.Last()>>chunkHeight+1)...)
	b.chunks = append(b.chunks[:0], chunk{}, allOnes)
}

// writableChunk returns the chunk of range n, after copying it if it is a shared one.
func (b *bitmap) writableChunk(n int) *chunk {
	if b.indexes[n] <= fullChunk {
		b.chunks = append(b.chunks, b.chunks[b.indexes[n]])
		b.indexes[n] = int32(len(b.chunks) - 1)
	}
	return &b.chunks[b.indexes[n]]
}

// addEntries adds the ids of entries, which are ascending. It skips DL entries unless withRemoved is set.
func (b *bitmap) addEntries(entries []Entry, withRemoved bool) {
	for i := 0; i < len(entries); {
		n := entries[i].Doc >> chunkHeight
		for c := b.writableChunk(int(n)); i < len(entries) && entries[i].Doc>>chunkHeight == n; i++ {
			if id := entries[i].Doc; withRemoved || !entries[i].Removed {
				c[id%(1<<chunkHeight)/64] |= 1 << (id % 64)
			}
		}
	}
}

// appendMembers appends those of entries whose ids the bitmap has.
func (b *bitmap) appendMembers(dst, entries []Entry) []Entry {
	n := len(dst)
	dst = slices.Grow(dst, len(entries))[:n+len(entries)]
	for _, e := range entries { // without a branch, which would be mispredicted
		dst[n] = e
		n += int(b.chunks[b.indexes[e.Doc>>chunkHeight]][e.Doc%(1<<chunkHeight)/64] >> (e.Doc % 64) & 1)
	}
	return dst[:n]
}

// chunkRange returns the range of the chunks that have the path's ids.
func (p Path) chunkRange() (first, end int) {
	return int(p.Start >> chunkHeight), int(p.Last()>>chunkHeight) + 1
}

// wordRange returns the range of the words that have the path's ids in each of its
// chunks, and the mask of its bits in each word.
func (p Path) wordRange() (first, end int, mask uint64) {
	first, end = int(p.Start%(1<<chunkHeight)/64), int(p.Last()%(1<<chunkHeight)/64)+1
	return first, end, (1<<(1<<min(p.Height, 6)) - 1) << (p.Start % 64)
}

// addPath adds every id below p.
func (b *bitmap) addPath(p Path) {
	n, endChunk := p.chunkRange()
	if p.Height >= chunkHeight {
		for ; n < endChunk; n++ {
			b.indexes[n] = fullChunk
		}
		return
	}
	c := b.writableChunk(n)
	for i, end, mask := p.wordRange(); i < end; i++ {
		c[i] |= mask
	}
}

// overlapsPath reports whether the bitmap has any id below p.
func (b *bitmap) overlapsPath(p Path) bool {
	firstChunk, endChunk := p.chunkRange()
	first, end, mask := p.wordRange()
	for _, index := range b.indexes[firstChunk:endChunk] {
		for i := first; index != emptyChunk && i < end; i++ {
			if b.chunks[index][i]&mask != 0 {
				return true
			}
		}
	}
	return false
}

// intersect removes the ids that other lacks. Both bitmaps have the same limit.
func (b *bitmap) intersect(other *bitmap) {
	for n, index := range other.indexes {
		if index == emptyChunk {
			b.indexes[n] = emptyChunk
		} else if index != fullChunk && b.indexes[n] != emptyChunk {
			c := b.writableChunk(n)
			for i, word := range &other.chunks[index] {
				c[i] &= word
			}
		}
	}
}

// remove removes id, and reports whether the bitmap had it.
func (b *bitmap) remove(id wire.DocID) bool {
	n := int(id >> chunkHeight)
	if n >= len(b.indexes) || !b.overlapsPath(Path{id, 0}) {
		return false
	}
	b.writableChunk(n)[id%(1<<chunkHeight)/64] &^= 1 << (id % 64)
	return true
}

// appendIDs appends the bitmap's ids to ids, ascending, and prepares getRank.
func (b *bitmap) appendIDs(ids []wire.DocID) []wire.DocID {
	b.ranks = slices.Grow(b.ranks[:0], len(b.chunks))[:len(b.chunks)]
	for n := range b.indexes {
		if b.indexes[n] == emptyChunk {
			continue
		}
		for i, word := range &b.chunks[b.indexes[n]] {
			for b.ranks[b.indexes[n]][i] = uint32(len(ids)); word != 0; word &= word - 1 {
				ids = append(ids, wire.DocID(n<<chunkHeight+64*i+bits.TrailingZeros64(word)))
			}
		}
	}
	return ids
}

// getRank returns the index of a member in the result of appendIDs. The bitmap must have
// been filled by addEntries alone, so that no chunk is shared.
func (b *bitmap) getRank(id wire.DocID) uint32 {
	index, word := b.indexes[id>>chunkHeight], id%(1<<chunkHeight)/64
	return b.ranks[index][word] + uint32(bits.OnesCount64(b.chunks[index][word]&(1<<(id%64)-1)))
}
