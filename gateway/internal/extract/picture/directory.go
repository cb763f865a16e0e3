package picture

import (
	"encoding/binary"
	"io"
)

// The tags of TIFF that are read here.
const (
	tagKind        = 254
	tagWidth       = 256
	tagHeight      = 257
	tagCompression = 259
	tagStrips      = 273
	tagOrientation = 274
	tagStripSizes  = 279
	tagXResolution = 282
	tagYResolution = 283
	tagTileWidth   = 322
	tagTileHeight  = 323
	tagJPEGTables  = 347
	tagJPEGFile    = 513
)

const (
	entrySize = 12
	maxValue  = 1 << 20 // bytes
)

// A directory describes one image of a TIFF, or a JPEG's in Exif.
type directory struct {
	file    *io.SectionReader
	order   binary.ByteOrder
	at      uint32
	entries uint16
}

// directories returns a file's first directories, up to any damage or loop.
func directories(file *io.SectionReader, most int) (all []directory) {
	header := readAt(file, 0, 8)
	if header == nil {
		return nil
	}
	d, seen := directory{file: file, order: binary.BigEndian}, map[uint32]bool{0: true}
	if header[0] == 'I' {
		d.order = binary.LittleEndian
	}
	for next := header[4:]; next != nil && len(all) < most; {
		d.at = d.order.Uint32(next)
		count := readAt(file, int64(d.at), 2)
		if seen[d.at] || count == nil {
			break
		}
		d.entries, seen[d.at] = d.order.Uint16(count), true
		all, next = append(all, d), readAt(file, int64(d.at)+2+entrySize*int64(d.entries), 4)
	}
	return all
}

// readAt returns nil unless the file has all n bytes.
func readAt(file *io.SectionReader, at, n int64) []byte {
	if n > maxValue || at+n > file.Size() {
		return nil
	}
	p := make([]byte, n)
	if read, _ := file.ReadAt(p, at); read < len(p) {
		return nil
	}
	return p
}

// value returns a tag's bytes, and the size of each number in them.
func (d directory) value(tag uint16) (value []byte, size int) {
	for p := readAt(d.file, int64(d.at)+2, entrySize*int64(d.entries)); len(p) > 0; p = p[entrySize:] {
		if d.order.Uint16(p) != tag {
			continue
		}
		n := int64(d.order.Uint32(p[4:]))
		switch size = 1; d.order.Uint16(p[2:]) {
		case 3:
			size = 2
		case 4:
			size = 4
		case 5: // fractions
			size, n = 4, 2*n
		}
		if n *= int64(size); n <= 4 {
			return p[8:][:n], size
		}
		return readAt(d.file, int64(d.order.Uint32(p[8:])), n), size
	}
	return nil, 1
}

func (d directory) numbers(tag uint16) (numbers []uint32) {
	for p, size := d.value(tag); len(p) > 0; p = p[size:] {
		switch size {
		case 1:
			numbers = append(numbers, uint32(p[0]))
		case 2:
			numbers = append(numbers, uint32(d.order.Uint16(p)))
		default:
			numbers = append(numbers, d.order.Uint32(p))
		}
	}
	return numbers
}

// first returns a tag's first number, or 0.
func (d directory) first(tag uint16) uint32 { return append(d.numbers(tag), 0)[0] }

// fraction returns a tag's fraction, or 0.
func (d directory) fraction(tag uint16) float64 {
	if n := d.numbers(tag); len(n) == 2 && n[1] > 0 {
		return float64(n[0]) / float64(n[1])
	}
	return 0
}
