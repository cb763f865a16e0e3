package objectstore

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
)

// The plaintext of an encoded object is its label, its own padded size (8 bytes), its
// frames, and then at least four zeros. A frame is its length (4 bytes, with the top
// bit set if it is not compressed) and an S2 block, or its bytes as they are.
const (
	uncompressedFlag = 1 << 31
	minPaddedSize    = 512
)

// appendFrame appends chunk as one frame, compressed if compress is set and that makes it smaller.
func appendFrame(dst, chunk []byte, compress bool) []byte {
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0)
	if compress {
		if dst = compression.CompressS2(dst, chunk); len(dst)-start-4 < len(chunk) {
			binary.BigEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
			return dst
		}
	}
	binary.BigEndian.PutUint32(dst[start:], uint32(len(chunk))|uncompressedFlag)
	return append(dst[:start+4], chunk...)
}

// encodeHeader returns the start of an object whose frames have framesSize bytes, and
// the number of zeros that end it.
func encodeHeader(label Label, framesSize int64) (header []byte, zeros int64) {
	header = label.marshal()
	used := int64(len(header)) + 8 + framesSize
	padded := max(minPaddedSize, compression.Pad(used+4))
	return binary.BigEndian.AppendUint64(header, uint64(padded)), padded - used
}

// A frameEncoder yields the frames of a stream.
type frameEncoder struct {
	plain    io.Reader
	compress bool
	in, out  bytes.Buffer
}

func (p *frameEncoder) Read(b []byte) (int, error) {
	if p.out.Len() == 0 {
		p.in.Reset()
		p.in.Grow(compression.MaxPiece + bytes.MinRead)
		n, err := p.in.ReadFrom(io.LimitReader(p.plain, compression.MaxPiece))
		if err != nil {
			return 0, err
		}
		if n > 0 {
			p.out.Write(appendFrame(p.out.AvailableBuffer(), p.in.Bytes(), p.compress))
		}
	}
	return p.out.Read(b)
}

var errIncompressible = errors.New("compression gains too little")

// measureFrames returns the size of a stream's frames, and whether they are compressed.
// A store must know an object's size first, so one that is worth compressing is read
// twice. Its first frame decides.
func measureFrames(ctx context.Context, content Content, size int64) (framesSize int64, compress bool, err error) {
	err = content(func(plain io.Reader) error {
		p := &frameEncoder{plain: cancelableBody{ctx, io.NopCloser(plain)}, compress: true}
		if _, err := p.Read(nil); err != nil {
			return err
		}
		if p.out.Len() > compression.MaxPiece*9/10 {
			return errIncompressible
		}
		framesSize, err = io.Copy(io.Discard, p)
		return err
	})
	if errors.Is(err, errIncompressible) {
		return size + 4*((size+compression.MaxPiece-1)/compression.MaxPiece), false, nil
	}
	return framesSize, true, err
}

// A frameDecoder yields the bytes in an encoded object's frames, and consumes the padding.
type frameDecoder struct {
	encoded      io.Reader
	frame, chunk *bytes.Buffer
	rest         []byte
	ended        bool
}

func (u *frameDecoder) Read(b []byte) (int, error) {
	for len(u.rest) == 0 {
		if u.ended {
			return 0, io.EOF
		}
		if err := u.readFrame(b); err != nil {
			return 0, err
		}
	}
	n := copy(b, u.rest) // a no-op if readFrame wrote into b
	u.rest = u.rest[n:]
	return n, nil
}

// readFrame reads a frame, and decompresses it directly into b if it fits there.
func (u *frameDecoder) readFrame(b []byte) (err error) {
	var word [4]byte
	if _, err := io.ReadFull(u.encoded, word[:]); err != nil {
		return io.ErrUnexpectedEOF
	}
	length := binary.BigEndian.Uint32(word[:])
	if u.ended = length == 0; u.ended {
		_, err := io.Copy(io.Discard, u.encoded)
		return err
	}
	size := int(length &^ uncompressedFlag)
	if size > compression.MaxPiece {
		return compression.ErrMalformed
	}
	u.frame.Grow(size)
	u.rest = u.frame.AvailableBuffer()[:size]
	if _, err := io.ReadFull(u.encoded, u.rest); err != nil {
		u.rest = nil
		return io.ErrUnexpectedEOF
	}
	if length&uncompressedFlag == 0 {
		u.rest, err = compression.DecompressS2(u.rest, func(size int) []byte {
			if size <= len(b) {
				return b
			}
			u.chunk.Grow(size)
			return u.chunk.AvailableBuffer()
		})
	}
	return err
}

// decodeObject reads the header of an encoded object, and returns a reader of its bytes with
// the function that releases its buffers.
func decodeObject(encoded io.Reader) (label Label, plain io.Reader, done func(), err error) {
	if label, err = readLabel(encoded); err == nil {
		err = binary.Read(encoded, binary.BigEndian, &label.paddedSize)
	}
	frame, releaseFrame := GetBuffer()
	chunk, releaseChunk := GetBuffer()
	return label, &frameDecoder{encoded: encoded, frame: frame, chunk: chunk}, func() {
		releaseFrame()
		releaseChunk()
	}, err
}
