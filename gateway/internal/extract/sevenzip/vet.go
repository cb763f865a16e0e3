package sevenzip

import (
	"cmp"
	"math/bits"

	"github.com/ulikunitz/xz/lzma"
)

// The marks in a header.
const (
	idEnd           = 0x00
	idHeader        = 0x01
	idProperties    = 0x02
	idMainStreams   = 0x04
	idFiles         = 0x05
	idPack          = 0x06
	idUnpack        = 0x07
	idSubStreams    = 0x08
	idSize          = 0x09
	idCRC           = 0x0a
	idFolder        = 0x0b
	idUnpackSize    = 0x0c
	idStreamCount   = 0x0d
	idEncodedHeader = 0x17
)

const (
	bytesPerFile = 64 // of the limit on a directory, which so limits every count
	maxCoders    = 16 // in a folder, and the inputs of one
)

// A folder is a run of files that are packed together.
type folder struct {
	coders   []coder
	memory   int64  // that unpacking needs
	obstacle string // why it cannot be unpacked, if so
}

type coder struct {
	method     string
	properties []byte // within the header
}

// A walk goes through a header in the order that the library does. After a fault
// it reads only zeros.
type walk struct {
	rest []byte
	most uint64 // files or streams
	err  error
}

// vet fails unless every count in a header is at most most, and returns its folders.
// It shrinks each dictionary in the header to the size of the data.
func vet(header []byte, most uint64) ([]folder, error) {
	w := &walk{rest: header, most: most}
	var folders []folder
	if w.expect(idHeader); w.accept(idMainStreams) {
		folders = w.streams()
	}
	if w.accept(idFiles) {
		w.count(most) // which bounds all that follows
	} else {
		w.expect(idEnd)
	}
	return folders, w.err
}

// withoutProperties drops the archive's own properties, which the library refuses.
func withoutProperties(header []byte) []byte {
	w := &walk{rest: header}
	if !w.accept(idHeader) || !w.accept(idProperties) {
		return header
	}
	for w.number() != idEnd {
		w.take(w.number())
	}
	return append([]byte{idHeader}, w.rest...)
}

func (w *walk) streams() (folders []folder) {
	if w.accept(idPack) {
		w.number()
		streams := w.count(w.most)
		if w.accept(idSize) {
			w.skipNumbers(streams)
		}
		w.endWithCRCs(streams)
	}
	if w.accept(idUnpack) {
		folders = w.folders()
	}
	if w.accept(idSubStreams) {
		files, sizes := uint64(len(folders)), uint64(0)
		if w.accept(idStreamCount) {
			files = 0
			for range folders {
				n := w.count(w.most - files)
				files, sizes = files+n, sizes+max(n, 1)-1
			}
		}
		if w.accept(idSize) {
			w.skipNumbers(sizes)
		}
		w.endWithCRCs(files)
	}
	w.expect(idEnd)
	return folders
}

func (w *walk) folders() []folder {
	w.expect(idFolder)
	folders := make([]folder, w.count(w.most))
	w.expect(0) // they follow here, and not in another stream
	for i := range folders {
		folders[i].coders = w.coders()
	}
	w.expect(idUnpackSize)
	for i := range folders {
		for n, c := range folders[i].coders {
			folders[i].weigh(c, w.number(), n == len(folders[i].coders)-1)
		}
	}
	w.endWithCRCs(uint64(len(folders)))
	return folders
}

func (w *walk) coders() []coder {
	n, inputs := w.number(), uint64(0)
	if w.require(n >= 1 && n <= maxCoders); w.err != nil {
		return nil
	}
	coders := make([]coder, n)
	for i := range coders {
		flags, in := w.next(), uint64(1)
		coders[i].method = string(w.take(uint64(flags & 0x0f)))
		if flags&0x10 != 0 {
			in = w.number()
			w.require(in >= 1 && in <= maxCoders && w.number() == 1)
		}
		if inputs += in; flags&0x20 != 0 {
			coders[i].properties = w.take(w.number())
		}
	}
	w.skipNumbers(2 * (n - 1)) // which output feeds which input
	if packed := inputs - (n - 1); packed > 1 {
		w.skipNumbers(packed)
	}
	return coders
}

// weigh adds a coder that yields size bytes to what the folder needs. The last one
// yields the files.
func (f *folder) weigh(c coder, size uint64, last bool) {
	switch p := c.properties; {
	case c.method == "\x21" && len(p) == 1: // LZMA2
		p[0] = min(p[0], lzma.EncodeDictCap(int64(min(size, lzma.MaxDictCap))))
		memory, _ := lzma.DecodeDictCap(p[0]) // no more than a valid code
		f.memory += memory
	case c.method == "\x03\x01\x01" && len(p) == 5: // LZMA
		memory := min(uint64(le.Uint32(p[1:])), max(size, lzma.MinDictCap))
		le.PutUint32(p[1:], uint32(memory))
		f.memory += int64(memory)
	case c.method == "\x03\x04\x01" && len(p) == 5: // PPMd
		f.memory += int64(le.Uint32(p[1:]))
	case c.method == "\x06\xf1\x07\x01":
		f.obstacle = "password-locked 7z"
	case !c.isSafe(last):
		f.obstacle = cmp.Or(f.obstacle, "7z compression method that is not read")
	}
}

// isSafe reports whether the library has the method, needs little memory for it, and ends.
//
// Its filters can answer every read with nothing, for ever. A member notices that,
// but a coder after them would not. Its delta filter loops at a distance of 256.
func (c coder) isSafe(last bool) bool {
	switch c.method {
	case "\x00", "\x04\x01\x08", "\x04\x02\x02": // copy, deflate, bzip2
		return true
	case "\x03":
		return last && string(c.properties) != "\xff"
	case "\x03\x03\x01\x03", "\x03\x03\x01\x1b", "\x03\x03\x02\x05", "\x03\x03\x05\x01", "\x03\x03\x08\x05", "\x0a": // for programs
		return last
	}
	return false
}

// endWithCRCs skips the CRCs that n streams may have, and the end of their section.
func (w *walk) endWithCRCs(n uint64) {
	if w.accept(idCRC) {
		if all := w.next(); all == 0 {
			defined := w.take((n + 7) / 8)
			for i := range uint64(len(defined)) * 8 {
				if i < n && defined[i/8]&(0x80>>(i%8)) != 0 {
					w.take(4)
				}
			}
		} else {
			w.take(4 * n)
		}
	}
	w.expect(idEnd)
}

func (w *walk) require(ok bool) {
	if !ok {
		w.rest, w.err = nil, cmp.Or(w.err, errDamaged)
	}
}

func (w *walk) take(n uint64) (p []byte) {
	if w.require(n <= uint64(len(w.rest))); w.err == nil {
		p, w.rest = w.rest[:n], w.rest[n:]
	}
	return p
}

func (w *walk) next() byte {
	if p := w.take(1); p != nil {
		return p[0]
	}
	return 0
}

func (w *walk) expect(id byte) { w.require(w.next() == id) }

func (w *walk) accept(id byte) bool { return len(w.rest) > 0 && w.rest[0] == id && w.next() == id }

// number reads an integer. The ones that lead its first byte count the bytes that
// follow, which are the low ones.
func (w *walk) number() uint64 {
	first := w.next()
	more := bits.LeadingZeros8(^first)
	n := uint64(first&(0xff>>(more+1))) << (8 * more)
	for i, b := range w.take(uint64(more)) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

func (w *walk) count(most uint64) uint64 {
	n := w.number()
	if n > most {
		w.rest, w.err, n = nil, cmp.Or(w.err, errTooMany), 0
	}
	return n
}

func (w *walk) skipNumbers(n uint64) {
	for ; n > 0 && w.err == nil; n-- {
		w.number()
	}
}
