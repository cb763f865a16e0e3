package job

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/transform"
)

// ReaderFunc adapts a function to io.Reader.
type ReaderFunc func(p []byte) (int, error)

func (f ReaderFunc) Read(p []byte) (int, error) { return f(p) }

// FailedReader returns a reader that gives only err.
func FailedReader(err error) io.Reader {
	return ReaderFunc(func([]byte) (int, error) { return 0, err })
}

// Peek returns up to n bytes from the start of r, and a reader of all of r.
func Peek(r io.Reader, n int) ([]byte, io.Reader) {
	head, err := io.ReadAll(io.LimitReader(r, int64(n)))
	if err != nil {
		r = FailedReader(err)
	}
	return head, io.MultiReader(bytes.NewReader(head), r)
}

// CatchError returns a reader of r that replaces an error matching one of targets with
// the result of handle.
func CatchError(r io.Reader, handle func() error, targets ...error) io.Reader {
	return ReaderFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		for _, target := range targets {
			if errors.Is(err, target) {
				return n, handle()
			}
		}
		return n, err
	})
}

// IgnoreError returns a reader of r that reports target as io.EOF.
func IgnoreError(r io.Reader, target error) io.Reader {
	return CatchError(r, func() error { return io.EOF }, target)
}

// ChunkReader concatenates the chunks that next returns, up to and including the one
// that comes with an error. Each call of next may overwrite the previous chunk.
func ChunkReader(next func() ([]byte, error)) io.Reader {
	var chunk []byte
	var err error
	return ReaderFunc(func(p []byte) (int, error) {
		for len(chunk) == 0 {
			if err != nil {
				return 0, err
			}
			chunk, err = next()
		}
		n := copy(p, chunk)
		chunk = chunk[n:]
		return n, nil
	})
}

// maxReplacement bounds the bytes that one call of a replace function appends.
const maxReplacement = 8

// ReplaceEscapes returns a reader of r that calls replace at each occurrence of the byte
// start. There src holds the next lookahead bytes, or fewer at the end of r. Replace appends
// the replacement to dst, and returns how many bytes of src it has consumed, at least 1.
func ReplaceEscapes(r io.Reader, start byte, lookahead int, replace func(dst, src []byte) ([]byte, int)) io.Reader {
	return transform.NewReader(r, &escapeReplacer{start: start, lookahead: lookahead, replace: replace})
}

type escapeReplacer struct {
	transform.NopResetter
	start     byte
	lookahead int
	replace   func(dst, src []byte) ([]byte, int)
}

func (e *escapeReplacer) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		switch rest := src[nSrc:]; {
		case len(dst)-nDst < maxReplacement:
			return nDst, nSrc, transform.ErrShortDst
		case rest[0] != e.start:
			if i := bytes.IndexByte(rest, e.start); i >= 0 {
				rest = rest[:i]
			}
			n := copy(dst[nDst:], rest)
			nDst, nSrc = nDst+n, nSrc+n
		case len(rest) < e.lookahead && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		default:
			out, n := e.replace(dst[:nDst], rest[:min(len(rest), e.lookahead)])
			nDst, nSrc = len(out), nSrc+n
		}
	}
	return nDst, nSrc, nil
}
