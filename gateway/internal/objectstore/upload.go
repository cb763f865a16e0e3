package objectstore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// An Uploader also adds objects. It reads each one back before it reports success.
type Uploader struct {
	Reader
	budget *atomic.Int64 // bytes that can be written before the store is asked for its free space again
}

// A Target says how new objects are named and encrypted.
type Target struct {
	Key     *keys.Key
	Lineage Lineage // tags the ids of new objects

	// Guard, if set, fails once nothing more may be stored under the key. It is
	// called before an upload and during it.
	Guard func(context.Context) error
}

// NewObject names an object of size bytes for the target.
func (t Target) NewObject(size int64) document.Object {
	return document.Object{ID: t.Lineage.TagID(NewID()), Size: size, Packed: true}
}

func (t Target) checkGuard(ctx context.Context) error {
	if t.Guard == nil {
		return ctx.Err()
	}
	return t.Guard(ctx)
}

// putCiphertext stores size bytes as an object.
func (u *Uploader) putCiphertext(ctx context.Context, o Object, ciphertext io.Reader, size int64) error {
	if o.IsDocument() {
		if err := u.RequireSpace(size); err != nil {
			return err
		}
	}
	return u.store.Put(ctx, u.getName(o), ciphertext, size)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// A Content calls use with a reader of some bytes. It may be called more than once.
type Content func(use func(io.Reader) error) error

// ErrContentChanged says that a Content gave other bytes on its second call.
var ErrContentChanged = errors.New("it changed while it was being read")

// Put encrypts size bytes into the store after a label, and returns the ciphertext's digest.
func (u *Uploader) Put(ctx context.Context, t Target, o Object, label Label, size int64, content Content) (digest wire.Digest, err error) {
	if size <= MaxBufferedSize {
		buffer, done := GetBuffer()
		defer done()
		if err := content(func(plain io.Reader) error { return CopyTo(buffer)(label, plain) }); err != nil {
			return digest, err
		}
		return u.PutBytes(ctx, t, o, label, buffer.Bytes())
	}
	framesSize, compress, err := measureFrames(ctx, content, size)
	if err != nil {
		return digest, err
	}
	header, paddingSize := encodeHeader(label, framesSize)
	return u.putVerified(ctx, o, func() (digest wire.Digest, err error) {
		err = content(func(plain io.Reader) (err error) {
			frames, remaining := &frameEncoder{plain: plain, compress: compress}, framesSize
			counted := readerFunc(func(p []byte) (int, error) {
				n, err := frames.Read(p)
				if remaining -= int64(n); remaining < 0 || errors.Is(err, io.EOF) && remaining > 0 {
					return 0, ErrContentChanged
				}
				return n, err
			})
			padding := io.LimitReader(readerFunc(func(p []byte) (int, error) { clear(p); return len(p), nil }), paddingSize)
			digest, err = u.putStream(ctx, t, o, io.MultiReader(bytes.NewReader(header), counted, padding), int64(len(header))+framesSize+paddingSize)
			return err
		})
		return digest, err
	})
}

// putStream encrypts and stores a plaintext as it is read.
func (u *Uploader) putStream(ctx context.Context, t Target, o Object, plain io.Reader, size int64) (wire.Digest, error) {
	if err := t.checkGuard(ctx); err != nil {
		return wire.Digest{}, err
	}
	guarded := readerFunc(func(p []byte) (int, error) {
		if err := t.checkGuard(ctx); err != nil {
			return 0, err
		}
		return plain.Read(p)
	})
	name, hash := u.getName(o), sha256.New()
	err := u.putCiphertext(ctx, o, io.TeeReader(t.Key.Encrypt(name, guarded), hash), keys.CiphertextSize(size))
	return wire.Digest(hash.Sum(nil)), err
}

// PutBytes is Put for bytes in memory, with fewer copies.
func (u *Uploader) PutBytes(ctx context.Context, t Target, o Object, label Label, plain []byte) (wire.Digest, error) {
	frames, release := GetBuffer()
	defer release()
	for chunk := range slices.Chunk(plain, compression.MaxPiece) {
		frames.Grow(len(chunk) + 1024)
		frames.Write(appendFrame(frames.AvailableBuffer(), chunk, !o.IsManifest())) // a catalog's blocks are compressed
	}
	header, paddingSize := encodeHeader(label, int64(frames.Len()))
	body := append(frames.Bytes(), make([]byte, paddingSize)...)
	if max(len(plain), len(body)) > MaxBufferedSize { // CopyFrom relies on a large plaintext being streamed
		return u.putVerified(ctx, o, func() (wire.Digest, error) {
			return u.putStream(ctx, t, o, io.MultiReader(bytes.NewReader(header), bytes.NewReader(body)), int64(len(header)+len(body)))
		})
	}
	ciphertext, done := GetBuffer()
	defer done()
	t.Key.EncryptTo(ciphertext, u.getName(o), header, body)
	digest := sha256.Sum256(ciphertext.Bytes())
	return u.putVerified(ctx, o, func() (wire.Digest, error) {
		if err := t.checkGuard(ctx); err != nil {
			return digest, err
		}
		return digest, u.putCiphertext(ctx, o, bytes.NewReader(ciphertext.Bytes()), int64(ciphertext.Len()))
	})
}

// Reencrypt copies an object of the named document, which key decrypts, to a new one for
// the target, and returns that with its checkpoints. It keeps the object's label,
// or gets this one if it has none.
func (u *Uploader) Reencrypt(ctx context.Context, key *keys.Key, t Target, name string, from document.Object, label Label) (to document.Object, _ []byte, err error) {
	to, hash := t.NewObject(from.Size), NewHasher()
	if from.Size <= MaxBufferedSize {
		buffer, done := GetBuffer()
		defer done()
		err = u.Read(ctx, key, Document(name, from), func(own Label, plain io.Reader) error {
			label = own.withFallback(label)
			return CopyTo(buffer)(own, plain)
		})
		if err == nil {
			to.Digest, err = u.PutBytes(ctx, t, Document(name, to), label, buffer.Bytes())
		}
		return to, nil, err
	}
	own, err := u.ReadLabel(ctx, key, Document(name, from))
	if err != nil {
		return to, nil, err
	}
	to.Digest, err = u.Put(ctx, t, Document(name, to), own.withFallback(label), to.Size, func(use func(io.Reader) error) error {
		hash = NewHasher()
		return u.Read(ctx, key, Document(name, from), func(_ Label, plain io.Reader) error { return use(io.TeeReader(plain, hash)) })
	})
	return to, hash.Checkpoints, err
}

// Sync makes every finished Put durable, and also the given objects, which another
// process may have put.
func (u *Uploader) Sync(ctx context.Context, others ...Object) error {
	return u.store.Sync(ctx, u.getNames(others)...)
}

func (r *Reader) getNames(objects []Object) []string {
	names := make([]string, len(objects))
	for i, o := range objects {
		names[i] = r.getName(o)
	}
	return names
}
