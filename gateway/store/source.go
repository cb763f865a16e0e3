package store

import (
	"bytes"
	"context"
	"fmt"
	"io"
)

// A source is the reader of one Put. It fails unless it yields exactly size bytes.
type source struct {
	ctx       context.Context
	reader    io.Reader
	size      int64
	readCount int64
	err       error // the failure of Read, if any
}

func newSource(ctx context.Context, r io.Reader, size int64) (*source, error) {
	if size < 0 {
		return nil, fmt.Errorf("negative size %d", size)
	}
	if b, ok := r.(*bytes.Reader); ok && int64(b.Len()) != size {
		return nil, fmt.Errorf("source has %d bytes, not the declared %d", b.Len(), size)
	}
	return &source{ctx: ctx, reader: r, size: size}, nil
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.reader.Read(p)
	s.readCount += int64(n)
	switch {
	case s.readCount > s.size:
		s.err = fmt.Errorf("source has more than the declared %d bytes", s.size)
	case err == io.EOF && s.readCount < s.size:
		s.err = fmt.Errorf("source ended after %d of %d bytes: %w", s.readCount, s.size, io.ErrUnexpectedEOF)
	case err != nil && err != io.EOF:
		s.err = fmt.Errorf("read source: %w", err)
	case s.ctx.Err() != nil:
		s.err = s.ctx.Err()
	default:
		return n, err
	}
	return 0, s.err
}

// copyTo writes the whole source to w, in one write if it is in memory.
func (s *source) copyTo(w io.Writer) (err error) {
	if b, ok := s.reader.(*bytes.Reader); ok {
		_, err = b.WriteTo(w)
		return err
	}
	// The struct hides a file's ReadFrom, which would use a smaller buffer.
	_, err = io.CopyBuffer(struct{ io.Writer }{w}, s, make([]byte, min(s.size+1, 256<<10)))
	return err
}
