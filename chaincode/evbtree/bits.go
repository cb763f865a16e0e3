package evbtree

import (
	"encoding/binary"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A bitWriter fills a zeroed buffer, least significant bit first.
type bitWriter struct {
	buf []byte
	pos int
}

// write appends v, which must fit n bits.
func (w *bitWriter) write(v uint64, n int) {
	for i, v := w.pos/8, v<<(w.pos%8); v != 0; i, v = i+1, v>>8 {
		w.buf[i] |= byte(v)
	}
	w.pos += n
}

// A bitReader reads what a bitWriter wrote in the body of a cell. It yields anything
// past its end, which the caller detects by pos > end.
type bitReader struct {
	cell     *wire.Cell
	pos, end int
}

// bitsAt returns at least 56 bits, from bit pos of the body on.
func bitsAt(cell *wire.Cell, pos uint) uint64 {
	return binary.LittleEndian.Uint64(cell[addressSize:][pos/8:]) >> (pos % 8)
}

func (r *bitReader) read(n int) uint64 {
	v := bitsAt(r.cell, uint(min(r.pos, r.end))) & (1<<n - 1)
	r.pos += n
	return v
}
