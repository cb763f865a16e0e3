package excel

import (
	"bufio"
	"crypto/rc4"
	"io"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

// records reads a workbook's records in turn.
type records struct {
	r   *bufio.Reader
	err error

	kind      int
	data      field.Bytes // what is left of the record
	start, at int64       // of the record, and of the next
	buf       []byte

	keys   unlock.Keys // nil unless the records are encrypted
	cipher *rc4.Cipher
	keyAt  int64 // how far the cipher has come
}

func (r *records) next() bool {
	if r.err != nil {
		return false
	}
	r.buf = slices.Grow(r.buf[:0], 4)[:4]
	if _, r.err = io.ReadFull(r.r, r.buf); r.err != nil {
		return false
	}
	header := field.Bytes(r.buf)
	kind, size := header.U16(0), header.U16(2)
	r.buf = slices.Grow(r.buf[:0], size)[:size]
	size, r.err = io.ReadFull(r.r, r.buf)
	r.kind, r.data, r.start, r.at = kind, r.buf[:size], r.at, r.at+4+int64(size)
	if r.keys != nil && kind != bofRecord {
		secret := r.data
		if kind == sheetRecord {
			secret = secret.From(4)
		}
		r.decrypt(secret, r.at-int64(len(secret)))
	}
	return true
}

// decrypt decrypts bytes by their place in the stream, whose every KiB has a key.
func (r *records) decrypt(p []byte, at int64) {
	const blockSize = 1 << 10
	var unused [blockSize]byte
	for len(p) > 0 {
		if r.cipher == nil || at/blockSize != (r.keyAt-1)/blockSize {
			r.cipher, r.keyAt = r.keys(int(at/blockSize)), at-at%blockSize
		}
		r.cipher.XORKeyStream(unused[:], unused[:at-r.keyAt])
		n := min(len(p), int(blockSize-at%blockSize))
		r.cipher.XORKeyStream(p, p[:n])
		p, at = p[n:], at+int64(n)
		r.keyAt = at
	}
}

// continued moves to the next record if that continues this one.
func (r *records) continued() bool {
	header, _ := r.r.Peek(2) // next finds the error again
	return field.Bytes(header).U16(0) == continueRecord && r.next()
}

// more reports whether the record or its continuation has more data.
func (r *records) more() bool {
	for len(r.data) == 0 {
		if !r.continued() {
			return false
		}
	}
	return true
}

// take returns up to n bytes of this record, which last until the next is read.
func (r *records) take(n int) field.Bytes {
	p := r.data.Slice(0, n)
	r.data = r.data[len(p):]
	return p
}

// number reads a field of n bytes, which may straddle two records.
func (r *records) number(n int) (value int) {
	for i := 0; i < n && r.more(); i++ {
		value |= r.take(1).U8(0) << (8 * i)
	}
	return value
}

func (r *records) skip(n int) {
	for n > 0 && r.more() {
		n -= len(r.take(n))
	}
}

// The flags of a string in Excel 97.
const (
	wideString     = 1
	phoneticString = 4
	richString     = 8
)

// characters reads the flags and the n characters of a string in Excel 97, and
// returns UTF-16. Each record that continues it says anew whether it is wide.
func (r *records) characters(n int) []byte {
	if n == 0 && len(r.data) == 0 {
		return nil
	}
	flags, extra := r.number(1), 0
	if flags&richString != 0 {
		extra += 4 * r.number(2)
	}
	if flags&phoneticString != 0 {
		extra += r.number(4)
	}
	var text []byte
	for {
		if flags&wideString != 0 {
			text = append(text, r.take(2*n-len(text))...)
		} else {
			for _, c := range r.take(n - len(text)/2) {
				text = append(text, c, 0)
			}
		}
		if len(text) >= 2*n || !r.continued() {
			break
		}
		flags = r.take(1).U8(0)
	}
	r.skip(extra)
	return text
}
