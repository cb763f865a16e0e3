// Package compression compresses pieces of a bounded size, and rounds sizes up so that
// they leak little.
package compression

import (
	"errors"
	"math/bits"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// MaxPiece is the size of the largest piece.
const MaxPiece = 1 << 20

// encoders is a pool so that each core keeps its tables in its own cache.
var encoders = sync.Pool{New: func() any {
	e, _ := zstd.NewWriter(nil, // fails only for its options
		zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true), zstd.WithEncoderCRC(false), zstd.WithWindowSize(MaxPiece),
		zstd.WithEncoderConcurrency(1))
	return e
}}

var decoder = sync.OnceValue(func() *zstd.Decoder {
	d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(2*MaxPiece)) // likewise
	return d
})

// Compress appends a piece to dst as one zstd frame, which is the same each time.
func Compress(dst, piece []byte) []byte {
	e := encoders.Get().(*zstd.Encoder)
	defer encoders.Put(e)
	return e.EncodeAll(piece, dst)
}

// ErrMalformed says that a frame is not that of a piece.
var ErrMalformed = errors.New("a compressed piece is malformed")

// Decompress returns the piece in a frame. It uses buf's memory if that is enough.
func Decompress(buf, frame []byte) ([]byte, error) {
	piece, err := decoder().DecodeAll(frame, buf[:0])
	if err != nil || len(piece) > MaxPiece {
		return nil, ErrMalformed
	}
	return piece, nil
}

// Pad rounds n up to keep only its top log(log n) bits (Padmé), at a cost of at
// most 12%.
func Pad(n int64) int64 {
	if n < 2 {
		return n
	}
	magnitude := bits.Len64(uint64(n)) - 1
	mask := int64(1)<<(magnitude-bits.Len(uint(magnitude))) - 1
	return (n + mask) &^ mask
}
