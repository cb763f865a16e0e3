package objectstore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"hash"
	"io"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Hasher hashes a file, and keeps the hash so far after every MaxBufferedSize bytes that
// more bytes follow. Those checkpoints let a reader verify the file as it arrives.
type Hasher struct {
	Checkpoints []byte
	Size        int64

	hash hash.Hash
}

// NewHasher returns a hasher of no bytes.
func NewHasher() *Hasher { return &Hasher{hash: sha256.New()} }

// Write never fails.
func (h *Hasher) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if h.Size > 0 && h.Size%MaxBufferedSize == 0 {
			h.Checkpoints = h.hash.Sum(h.Checkpoints)
		}
		n, _ := h.hash.Write(rest[:min(int64(len(rest)), MaxBufferedSize-h.Size%MaxBufferedSize)])
		h.Size, rest = h.Size+int64(n), rest[n:]
	}
	return len(p), nil
}

// Sum returns the hash of all that was written.
func (h *Hasher) Sum() wire.Digest { return wire.Digest(h.hash.Sum(nil)) }

// FetchVerified is Fetch, and writes nothing to w that is not known to be right. It reads
// a large object twice if it is given no checkpoints.
func (r *Reader) FetchVerified(ctx context.Context, key *keys.Key, o Object, checkpoints []byte, w io.Writer) error {
	if o.PlainSize() > MaxBufferedSize && len(checkpoints) == 0 {
		first := NewHasher()
		if err := r.Fetch(ctx, key, o, first); err != nil {
			return err
		}
		checkpoints = first.Checkpoints
	}
	buffer, done := GetBuffer()
	defer done()
	err := r.Read(ctx, key, o, func(_ Label, plain io.Reader) error {
		for hash := sha256.New(); len(checkpoints) >= sha256.Size; checkpoints = checkpoints[sha256.Size:] {
			if _, err := buffer.ReadFrom(io.LimitReader(plain, MaxBufferedSize)); err != nil {
				return err
			}
			if hash.Write(buffer.Bytes()); !bytes.Equal(hash.Sum(nil), checkpoints[:sha256.Size]) {
				return o.newDigestError()
			}
			if _, err := buffer.WriteTo(w); err != nil {
				return err
			}
		}
		n, err := buffer.ReadFrom(io.LimitReader(plain, MaxBufferedSize+1))
		if err == nil && n > MaxBufferedSize {
			return o.newDigestError()
		}
		return err
	})
	if err == nil {
		_, err = buffer.WriteTo(w)
	}
	return err
}
