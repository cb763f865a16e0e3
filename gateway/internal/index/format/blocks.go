package format

import (
	"slices"
	"sort"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/parallel"
)

// A catalog's columns are cut into blocks that are compressed separately, so that a lookup
// decompresses only those that it reaches:
//
//	Version, the size of the columns (4 bytes), the end of each block (4), the blocks
//
// A block is a byte for its coding, and a zstd frame.
const (
	BlockSize  = 4 << 10
	headerSize = 1 + 4
)

// A coding is a lossless transform that prepares a block for compression.
type coding byte

const (
	rawCoding   coding = iota
	planeCoding        // of 32-bit numbers: all first bytes, then all second ones, and so on
	deltaCoding        // planeCoding of the differences between numbers
)

// chooseCoding returns the coding that suits a column.
func (c *Catalog) chooseCoding(column *Column) coding {
	switch column {
	case &c.Names.Column, &c.Records.Column, &c.Words.Column, &c.Labels.Column, &c.Filter, &c.Vectors, &c.ForwardObjects,
		&c.Words.sparseIndex, &c.Labels.sparseIndex, &c.PageDigests:
		return rawCoding
	case &c.WordDocs.Column, &c.LabelDocs.Column, &c.Roots.Column, &c.Sizes.Column, &c.SignedWords.Column, &c.Lengths.Column:
		return planeCoding
	}
	return deltaCoding
}

// encode appends src, whose length is a multiple of four, to dst.
func (c coding) encode(dst, src []byte) []byte {
	if dst = append(dst, src...); c == rawCoding {
		return dst
	}
	n, last, out := len(src)/4, uint32(0), dst[len(dst)-len(src):]
	for i := range n {
		v := le.Uint32(src[4*i:])
		if c == deltaCoding {
			v, last = v-last, v
		}
		out[i], out[n+i], out[2*n+i], out[3*n+i] = byte(v), byte(v>>8), byte(v>>16), byte(v>>24)
	}
	return dst
}

// decode is the inverse of encode. dst has the length of src.
func (c coding) decode(dst, src []byte) {
	if c == rawCoding {
		copy(dst, src)
		return
	}
	n, last := len(src)/4, uint32(0)
	for i := range n {
		v := uint32(src[i]) | uint32(src[n+i])<<8 | uint32(src[2*n+i])<<16 | uint32(src[3*n+i])<<24
		if c == deltaCoding {
			v += last
			last = v
		}
		le.PutUint32(dst[4*i:], v)
	}
}

// Encode returns the stored form of a catalog that was built in memory.
func (c *Catalog) Encode() []byte {
	columns := append([]*Column{{Data: c.encodeDirectory()}}, c.Columns()...)
	ends, size := make([]int, len(columns)), 0
	for i, column := range columns {
		size += alignSize(len(column.Data))
		ends[i] = size
	}
	blocks := make([][]byte, (size+BlockSize-1)/BlockSize)
	parallel.ForRanges(len(blocks), func(first, end int) {
		var coded, frame []byte
		buffer := make([]byte, BlockSize)
		for i := first; i < end; i++ {
			start := i * BlockSize
			block := buffer[:min(BlockSize, size-start)]
			clear(block)
			for n := sort.SearchInts(ends, start+1); n < len(ends); n++ {
				offset := ends[n] - alignSize(len(columns[n].Data))
				if offset >= start+len(block) {
					break
				}
				copy(block[max(0, offset-start):], columns[n].Data[max(0, start-offset):])
			}
			blockCoding := c.chooseCoding(columns[sort.SearchInts(ends, start+len(block)/2)])
			coded = blockCoding.encode(coded[:0], block)
			frame = compression.Compress(append(frame[:0], byte(blockCoding)), coded)
			blocks[i] = slices.Clone(frame)
		}
	})
	header, end := le.AppendUint32([]byte{Version}, uint32(size)), 0
	for _, block := range blocks {
		end += len(block)
		header = le.AppendUint32(header, uint32(end))
	}
	return slices.Concat(append([][]byte{header}, blocks...)...)
}
