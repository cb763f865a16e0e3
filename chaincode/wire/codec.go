package wire

import "encoding/binary"

var be = binary.BigEndian

// A reader takes fields off a message. After the first fault it yields zeros,
// so that a parser checks once, at the end.
type reader struct {
	what   string
	format uint8
	rest   []byte
	err    error
}

func newReader(what string, data []byte) *reader { return newReaderUpTo(Format, what, data) }

func newReaderUpTo(newest uint8, what string, data []byte) *reader {
	r := &reader{what: what, rest: data}
	switch r.format = r.readUint8(); {
	case r.err != nil:
	case r.format > newest:
		r.err = Errorf(Newer, "%s has format %d, and this release reads format %d", what, r.format, newest)
	case r.format == 0:
		r.addError("has no format version")
	}
	return r
}

func (r *reader) addError(format string, args ...any) {
	if r.err == nil {
		r.err = Errorf(Malformed, r.what+" "+format, args...)
	}
}

// readBytes returns the next n bytes, without copying them.
func (r *reader) readBytes(n int) []byte {
	if len(r.rest) < n {
		r.addError("is cut short")
	}
	if r.err != nil {
		return make([]byte, n)
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) readUint8() uint8   { return r.readBytes(1)[0] }
func (r *reader) readUint32() uint32 { return be.Uint32(r.readBytes(4)) }
func (r *reader) readUint64() uint64 { return be.Uint64(r.readBytes(8)) }

func (r *reader) readDigest() Digest { return Digest(r.readBytes(len(Digest{}))) }

// readCount reads the length of a list whose items take at least size bytes each.
// It never returns more than the message can hold.
func (r *reader) readCount(items string, size, limit int) int {
	n := uint64(r.readUint32())
	if n > uint64(limit) {
		r.addError("has %d %s, and the limit is %d", n, items, limit)
	} else if n*uint64(size) > uint64(len(r.rest)) {
		r.addError("is cut short")
	}
	if r.err != nil {
		return 0
	}
	return int(n)
}

// readList reads a count, and then each item with readItem.
func (r *reader) readList[T any](items string, size, limit int, readItem func() T) []T {
	list := make([]T, r.readCount(items, size, limit))
	for i := range list {
		list[i] = readItem()
	}
	return list
}

// readBlob reads a length-prefixed run of bytes without copying it.
func (r *reader) readBlob(what string, limit int) []byte {
	return r.readBytes(r.readCount("bytes of "+what, 1, limit))
}

func (r *reader) close() error {
	if len(r.rest) > 0 {
		r.addError("has %d bytes too many", len(r.rest))
	}
	return r.err
}

func appendCount(b []byte, n int) []byte { return be.AppendUint32(b, uint32(n)) }

func appendBlob(b, blob []byte) []byte { return append(appendCount(b, len(blob)), blob...) }

// appendList appends the count of items, and then each with appendItem.
func appendList[T any](b []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	b = appendCount(b, len(items))
	for _, item := range items {
		b = appendItem(b, item)
	}
	return b
}
