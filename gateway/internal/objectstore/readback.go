package objectstore

import (
	"bytes"
	"context"
	"errors"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

const maxPutAttempts = 3

// ErrCorruptWrite marks the failed verification of an object that was just written.
var ErrCorruptWrite = errors.New("the store corrupts what is written to it")

// retryPut calls attempt until it reports that the named object was read back intact.
func retryPut(name string, attempt func() (intact bool, err error)) error {
	for range maxPutAttempts {
		if intact, err := attempt(); intact || err != nil {
			return err
		}
	}
	return errkind.Mark(ErrCorruptWrite, errkind.Unverified("the store did not return %s as it was written, in %d attempts", name, maxPutAttempts))
}

// putVerified calls put, which stores o and returns its digest, and reads o back.
func (u *Uploader) putVerified(ctx context.Context, o Object, put func() (wire.Digest, error)) (wire.Digest, error) {
	err := retryPut(u.getName(o), func() (intact bool, err error) {
		if o.digest, err = put(); err != nil {
			return false, err
		}
		return u.IsIntact(ctx, o)
	})
	return o.digest, err
}

// IsIntact is Verify with a missing or damaged object as a result instead of an error.
func (r *Reader) IsIntact(ctx context.Context, o Object) (bool, error) {
	err := r.Verify(ctx, o)
	if errkind.IsVerification(err) {
		return false, nil
	}
	return err == nil, err
}

// putDurably stores unencrypted data, syncs it and reads it back.
func (u *Uploader) putDurably(ctx context.Context, name string, data []byte) error {
	return retryPut(name, func() (bool, error) {
		if err := u.store.Put(ctx, name, bytes.NewReader(data), int64(len(data))); err != nil {
			return false, err
		}
		if err := u.store.Sync(ctx, name); err != nil {
			return false, err
		}
		stored, err := u.readAll(ctx, name, int64(len(data))+1)
		if errors.Is(err, store.ErrNotFound) {
			return false, nil
		}
		return err == nil && bytes.Equal(stored, data), err
	})
}
