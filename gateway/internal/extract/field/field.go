// Package field reads the little-endian fields of binary records. A field
// beyond a record's end is zero or empty, so no offset in a file need be trusted.
package field

import (
	"encoding/binary"
	"io"
)

// Bytes is a record.
type Bytes []byte

// Read returns the n bytes at an offset of r, or as many as can be had.
func Read(r *io.SectionReader, at int64, n int) Bytes {
	if at < 0 || at >= r.Size() || n <= 0 {
		return nil
	}
	b := make(Bytes, min(int64(n), r.Size()-at))
	n, _ = r.ReadAt(b, at) // the job's readers report their own failures
	return b[:n]
}

// Section returns the n bytes at an offset of r, or as many as there are.
func Section(r *io.SectionReader, at, n int64) *io.SectionReader {
	at = min(max(at, 0), r.Size())
	return io.NewSectionReader(r, at, min(max(n, 0), r.Size()-at))
}

// From returns what starts at an offset.
func (b Bytes) From(at int) Bytes {
	if at < 0 || at > len(b) {
		return nil
	}
	return b[at:]
}

// Slice returns up to n bytes at an offset.
func (b Bytes) Slice(at, n int) Bytes {
	b = b.From(at)
	return b[:min(max(n, 0), len(b))]
}

// U8 returns the byte at an offset.
func (b Bytes) U8(at int) int {
	if b = b.From(at); len(b) < 1 {
		return 0
	}
	return int(b[0])
}

// U16 returns the 16 bits at an offset.
func (b Bytes) U16(at int) int {
	if b = b.From(at); len(b) < 2 {
		return 0
	}
	return int(binary.LittleEndian.Uint16(b))
}

// U32 returns the 32 bits at an offset.
func (b Bytes) U32(at int) int {
	if b = b.From(at); len(b) < 4 {
		return 0
	}
	return int(binary.LittleEndian.Uint32(b))
}

// Offset is U32 for a place or a size in a file.
func (b Bytes) Offset(at int) int64 { return int64(uint32(b.U32(at))) }

// U64 returns the 64 bits at an offset.
func (b Bytes) U64(at int) uint64 { return uint64(b.Offset(at)) | uint64(b.Offset(at+4))<<32 }
