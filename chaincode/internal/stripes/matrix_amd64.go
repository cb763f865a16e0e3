//go:build !purego

package stripes

import (
	"encoding/binary"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var fastest = func() *scanMethod {
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512GFNI {
		return byBuckets
	}
	return &scanMethod{transpose, sync.Pool{New: func() any { return new(matrices) }}}
}()

// matrices are the accumulator for a processor that multiplies bytes by a matrix of bits, which
// keeps up with memory. In a transposed group, each byte has one bit of every page. Times
// the matrix of their selectors, it has that bit of every read.
type matrices struct{ sums group }

// addProducts XORs each byte of pages, times the matrix, into that of sums. A group
// is a multiple of 64 bytes.
//
//go:noescape
func addProducts(sums, pages *group, matrix uint64)

func (m *matrices) add(selectors [8]byte, pages *group) {
	var matrix uint64
	for read := range wire.ReadsPerRound {
		// The product gathers the lowest bit of each byte, and the first read's row is the top one.
		bits := binary.LittleEndian.Uint64(selectors[:]) >> read & 0x0101010101010101
		matrix = matrix<<8 | bits*0x0102040810204080>>56
	}
	addProducts(&m.sums, pages, matrix)
}

func (m *matrices) fold(use func(read int, sum []byte)) {
	transpose(&m.sums)
	for read := range m.sums {
		use(read, m.sums[read][:])
	}
	m.sums = group{}
}

// transpose swaps bit j of each byte of page i with bit i of that byte of page j.
func transpose(g *group) {
	for step, mask := range [...]uint64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f} {
		for i, apart := 0, 1<<step; i < len(g); i++ {
			for at := 0; i&apart == 0 && at < wire.PageSize; at += 8 {
				low, high := g[i][at:at+8], g[i+apart][at:at+8]
				a, b := binary.LittleEndian.Uint64(low), binary.LittleEndian.Uint64(high)
				differ := (a>>apart ^ b) & mask
				binary.LittleEndian.PutUint64(low, a^differ<<apart)
				binary.LittleEndian.PutUint64(high, b^differ)
			}
		}
	}
}
