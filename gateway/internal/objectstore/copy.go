package objectstore

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// Verify fails unless the store holds a ciphertext with the digest of o.
func (r *Reader) Verify(ctx context.Context, o Object) error {
	return r.readCiphertext(ctx, o, func(ciphertext io.Reader) error {
		_, err := io.Copy(io.Discard, ciphertext)
		return err
	})
}

// readCiphertext gives use an object's ciphertext, which ends with an error in place of
// io.EOF unless it has the expected digest.
func (r *Reader) readCiphertext(ctx context.Context, o Object, use func(io.Reader) error) error {
	body, err := r.openObject(ctx, o)
	if err != nil {
		return err
	}
	defer body.Close() //nolint:errcheck // it was only read
	hash := sha256.New()
	ciphertext := &errorRecordingReader{Reader: readerFunc(func(p []byte) (int, error) {
		n, err := body.Read(p)
		if hash.Write(p[:n]); err == io.EOF && wire.Digest(hash.Sum(nil)) != o.digest {
			return n, o.newDigestError()
		}
		return n, err
	})}
	err = use(ciphertext)
	if errors.Is(ciphertext.err, store.ErrNotFound) {
		return o.Missing()
	}
	return cmp.Or(ciphertext.err, err)
}

// CopyFrom copies an object from another store as it is, and returns its size. It
// needs the key for a large one, whose label gives the size.
func (u *Uploader) CopyFrom(ctx context.Context, from *Reader, key *keys.Key, o Object) (size int64, err error) {
	plainSize := o.PlainSize()
	if plainSize <= MaxBufferedSize {
		buffer, done := GetBuffer()
		defer done()
		limit := int64(2 * MaxBufferedSize)
		if o.IsManifest() {
			limit = math.MaxInt64
		}
		err := from.readCiphertext(ctx, o, func(ciphertext io.Reader) error {
			if n, err := buffer.ReadFrom(io.LimitReader(ciphertext, limit)); n < limit {
				return err
			}
			return o.newDigestError()
		})
		if err != nil {
			return 0, err
		}
		_, err = u.putVerified(ctx, o, func() (wire.Digest, error) {
			return o.digest, u.putCiphertext(ctx, o, bytes.NewReader(buffer.Bytes()), int64(buffer.Len()))
		})
		return int64(buffer.Len()), err
	}
	label, err := from.ReadLabel(ctx, key, o)
	if err != nil {
		return 0, err
	}
	if label.Present {
		plainSize = label.paddedSize
	}
	size = keys.CiphertextSize(plainSize)
	_, err = u.putVerified(ctx, o, func() (wire.Digest, error) {
		return o.digest, from.readCiphertext(ctx, o, func(ciphertext io.Reader) error {
			counted := &io.LimitedReader{R: ciphertext, N: size + 1}
			if err := u.putCiphertext(ctx, o, counted, size); counted.N > 0 {
				return err
			}
			return o.newDigestError()
		})
	})
	return size, err
}

// getUnfinishedMarkerName returns the name of the object that marks a backup as unfinished: a
// first one, which has no head until it is complete, or one whose head names an unverified object.
func (r *Reader) getUnfinishedMarkerName() string { return r.directory + "/backup-begun" }

// MarkUnfinished marks a backup as unfinished.
func (u *Uploader) MarkUnfinished(ctx context.Context) error {
	if err := u.store.Put(ctx, u.getUnfinishedMarkerName(), strings.NewReader(""), 0); err != nil {
		return err
	}
	return u.store.Sync(ctx)
}

// IsUnfinished reports whether the store has that marker.
func (r *Reader) IsUnfinished(ctx context.Context) (bool, error) {
	body, err := r.openByName(ctx, r.getUnfinishedMarkerName())
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return true, body.Close()
}
