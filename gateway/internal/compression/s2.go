package compression

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/s2"
)

// An S2 frame is an S2 block, cut into chunks that are Huffman-coded one by one.
// On text it is a sixth larger than a zstd frame, and takes three fifths of the time to make.
//
// A chunk is its size and its coded size, 4 bytes each, and then Huff0's table and
// four streams or, if the two sizes are equal, its bytes as they are.
const (
	chunkSize    = 1 << 17
	chunkHeader  = 8
	minCodedSize = 1 << 10 // the table for a smaller chunk takes long, and saves little
)

type s2Scratch struct {
	block   []byte
	huffman huff0.Scratch
}

// The pools are separate, since Huff0 keeps different tables for encoding and decoding.
var (
	encoderScratches = sync.Pool{New: func() any { return new(s2Scratch) }}
	decoderScratches = sync.Pool{New: func() any { return new(s2Scratch) }}
)

// CompressS2 appends a piece to dst as an S2 frame.
func CompressS2(dst, piece []byte) []byte {
	s := encoderScratches.Get().(*s2Scratch)
	defer encoderScratches.Put(s)
	s.block = slices.Grow(s.block[:0], s2.MaxEncodedLen(len(piece)))
	for chunk := range slices.Chunk(s2.Encode(s.block[:cap(s.block)], piece), chunkSize) { //nolint:staticcheck // S2 is part of stored format 2
		coded := s.encodeChunk(chunk)
		dst = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, uint32(len(chunk))), uint32(len(coded)))
		dst = append(dst, coded...)
	}
	return dst
}

// encodeChunk returns a chunk in Huffman codes or, if they gain nothing, as it is.
func (s *s2Scratch) encodeChunk(chunk []byte) []byte {
	if len(chunk) < minCodedSize {
		return chunk
	}
	s.huffman.Reuse = huff0.ReusePolicyNone
	coded, _, err := huff0.Compress4X(chunk, &s.huffman)
	if err != nil || len(coded) >= len(chunk) {
		return chunk
	}
	return coded
}

// DecompressS2 returns the piece in an S2 frame, in the memory that allocate returns for its size.
func DecompressS2(frame []byte, allocate func(size int) []byte) ([]byte, error) {
	s := decoderScratches.Get().(*s2Scratch)
	defer decoderScratches.Put(s)
	for s.block = s.block[:0]; len(frame) > 0; {
		if len(frame) < chunkHeader || len(s.block) > s2.MaxEncodedLen(MaxPiece) {
			return nil, ErrMalformed
		}
		size, coded := binary.BigEndian.Uint32(frame), binary.BigEndian.Uint32(frame[4:])
		if frame = frame[chunkHeader:]; size > chunkSize || coded > size || int(coded) > len(frame) || !s.decodeChunk(frame[:coded], int(size)) {
			return nil, ErrMalformed
		}
		frame = frame[coded:]
	}
	size, err := s2.DecodedLen(s.block)
	if err != nil || size > MaxPiece {
		return nil, ErrMalformed
	}
	piece, err := s2.Decode(allocate(size)[:size:size], s.block)
	if err != nil {
		return nil, ErrMalformed
	}
	return piece, nil
}

// decodeChunk appends a chunk of the given size to the block.
func (s *s2Scratch) decodeChunk(coded []byte, size int) bool {
	if len(coded) == size {
		s.block = append(s.block, coded...)
		return true
	}
	table, streams, err := huff0.ReadTable(coded, &s.huffman)
	if err != nil {
		return false
	}
	start := len(s.block)
	s.block = slices.Grow(s.block, size)[:start+size]
	chunk, err := table.Decoder().Decompress4X(s.block[start:start:start+size], streams)
	return err == nil && len(chunk) == size && copy(s.block[start:], chunk) == size
}
