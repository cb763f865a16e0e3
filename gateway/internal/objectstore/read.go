package objectstore

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"math"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A Reader lists and decrypts a collection's objects.
type Reader struct {
	store       store.Store
	directory   string
	concurrency int
}

// New returns the objects of the collection in a directory of the store at location.
func New(s store.Store, location, directory string) *Store {
	r := Reader{store: s, directory: directory, concurrency: runtime.GOMAXPROCS(0)}
	if strings.Contains(location, "://") {
		r.concurrency = 16
	}
	return &Store{Uploader: Uploader{r, new(atomic.Int64)}}
}

// Directory returns the collection's directory in the store.
func (r *Reader) Directory() string { return r.directory }

func (r *Reader) getName(o Object) string { return r.directory + "/" + o.Path() }

// openByName opens the named object for reads that stop with ctx. It asks twice before it
// reports an object as missing, since a store may answer so by mistake.
func (r *Reader) openByName(ctx context.Context, name string) (io.ReadCloser, error) {
	body, err := r.store.Get(ctx, name)
	if errors.Is(err, store.ErrNotFound) {
		body, err = r.store.Get(ctx, name)
	}
	if err != nil {
		return nil, err
	}
	return cancelableBody{ctx, body}, nil
}

type cancelableBody struct {
	ctx context.Context
	io.ReadCloser
}

func (b cancelableBody) Read(p []byte) (int, error) {
	if err := b.ctx.Err(); err != nil {
		return 0, err
	}
	return b.ReadCloser.Read(p)
}

func (r *Reader) openObject(ctx context.Context, o Object) (io.ReadCloser, error) {
	body, err := r.openByName(ctx, r.getName(o))
	if errors.Is(err, store.ErrNotFound) {
		return nil, o.Missing()
	}
	return body, err
}

// Decrypt gives use an object's label and the plaintext after it, and returns the
// digest of as much as use has read. Whatever use reads was encrypted with the key
// under this name, but any holder of the key could have done that.
func (r *Reader) Decrypt(ctx context.Context, key *keys.Key, o Object, use func(Label, io.Reader) error) (digest wire.Digest, err error) {
	body, err := r.openObject(ctx, o)
	if err != nil {
		return digest, err
	}
	defer body.Close() //nolint:errcheck // it was only read
	hash, plain := sha256.New(), new(errorRecordingReader)
	ciphertext := &errorRecordingReader{Reader: io.TeeReader(body, hash)}
	var isEncoded bool
	var label Label
	buf, release := GetBuffer()
	defer release()
	if plain.Reader, isEncoded, plain.err = key.Decrypt(buf, r.getName(o), ciphertext); plain.err == nil && isEncoded {
		var done func()
		label, plain.Reader, done, plain.err = decodeObject(plain.Reader)
		defer done()
	}
	// A small ciphertext can decompress to a large plaintext, which is limited to its known size.
	limited := &io.LimitedReader{R: plain, N: cmp.Or(o.readLimit, math.MaxInt64)}
	if plain.err == nil {
		err = use(label, limited)
	}
	switch {
	case errors.Is(ciphertext.err, store.ErrNotFound):
		return digest, o.Missing()
	case ciphertext.err != nil:
		return digest, ciphertext.err
	case plain.err != nil:
		return digest, o.newVerificationError("was altered, or swapped for another")
	case limited.N == 0:
		return digest, o.newDigestError()
	}
	return wire.Digest(hash.Sum(nil)), err
}

// Read is Decrypt for a function use that reads to the end, and fails unless the digest is
// the expected one. Only then is what use has read known to be the right bytes.
func (r *Reader) Read(ctx context.Context, key *keys.Key, o Object, use func(Label, io.Reader) error) error {
	digest, err := r.Decrypt(ctx, key, o, use)
	if err == nil && digest != o.digest {
		return o.newDigestError()
	}
	return err
}

func (o Object) newDigestError() error { return o.newVerificationError("does not match its digest") }

// Fetch is Read into w.
func (r *Reader) Fetch(ctx context.Context, key *keys.Key, o Object, w io.Writer) error {
	return r.Read(ctx, key, o, CopyTo(w))
}

// FetchBytes is Read into memory.
func (r *Reader) FetchBytes(ctx context.Context, key *keys.Key, o Object) ([]byte, error) {
	var plain bytes.Buffer
	plain.Grow(int(min(o.PlainSize(), MaxBufferedSize)) + bytes.MinRead)
	err := r.Fetch(ctx, key, o, &plain)
	return plain.Bytes(), err
}

// CopyTo returns a function for Read that writes the plaintext to w.
func CopyTo(w io.Writer) func(Label, io.Reader) error {
	return func(_ Label, plain io.Reader) error {
		_, err := io.Copy(w, plain)
		return err
	}
}

// ReadLabel returns an object's label, if the key decrypts its start.
func (r *Reader) ReadLabel(ctx context.Context, key *keys.Key, o Object) (label Label, err error) {
	_, err = r.Decrypt(ctx, key, o, func(l Label, _ io.Reader) error {
		label = l
		return nil
	})
	return label, err
}

// An errorRecordingReader keeps its last error, which tells a failure of the store from one of decryption.
type errorRecordingReader struct {
	io.Reader
	err error
}

func (r *errorRecordingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		r.err = err
	}
	return n, err
}
