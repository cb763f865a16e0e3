package keys

import (
	"bytes"
	"fmt"
	"io"
	"sync"

	"filippo.io/age"
)

// A store object is an age file with one stanza, which holds the file key under a key
// derived from the collection's key and the object's name. The stanza's type says whether
// the plaintext is packed. Only packed objects are written.
//
// An object of up to maxShortSize bytes may be short instead: shortPrefix, and one
// AES-GCM message under such a key. Setting age up costs more than encrypting a small file.
const (
	shortPrefix  = 2
	maxShortSize = 256 << 10
	nonceSize    = 12

	unpackedStanza = "verifuzzy-1"
	packedStanza   = "verifuzzy-2"
	chunkSize      = 64 << 10
	tagSize        = 16
)

// A recipient is the age recipient and identity of one object.
type recipient struct {
	key      *Key
	name     string
	isPacked bool // set by Unwrap
}

func (r *recipient) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	return []*age.Stanza{{Type: packedStanza, Body: r.key.newWrapCipher(r.name).Seal(nil, nil, fileKey, nil)}}, nil
}

func (r *recipient) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if len(stanzas) != 1 || stanzas[0].Type != packedStanza && stanzas[0].Type != unpackedStanza {
		return nil, fmt.Errorf("expected one age stanza of type %s or %s", unpackedStanza, packedStanza)
	}
	r.isPacked = stanzas[0].Type == packedStanza
	return r.key.newWrapCipher(r.name).Open(nil, nil, stanzas[0].Body, nil)
}

// Encrypt returns the age ciphertext of plaintext, as the object with this name.
func (k *Key) Encrypt(name string, plaintext io.Reader) io.Reader {
	return must(age.EncryptReader(plaintext, &recipient{key: k, name: name}))
}

// EncryptTo writes the ciphertext of the concatenated pieces to dst, as a short object if they fit.
func (k *Key) EncryptTo(dst *bytes.Buffer, name string, pieces ...[]byte) {
	size := 0
	for _, piece := range pieces {
		size += len(piece)
	}
	if size <= maxShortSize {
		dst.Grow(1 + nonceSize + size + tagSize)
		dst.WriteByte(shortPrefix)
		plaintext := dst.AvailableBuffer()
		for _, piece := range pieces {
			plaintext = append(plaintext, piece...)
		}
		dst.Write(k.newShortCipher(name).Seal(plaintext[:0], nil, plaintext, nil))
		return
	}
	dst.Grow(int(CiphertextSize(int64(size))))
	w := must(age.Encrypt(dst, &recipient{key: k, name: name}))
	for _, piece := range pieces {
		must(w.Write(piece))
	}
	must(0, w.Close())
}

// Decrypt returns the plaintext of the object with this name, which may use the empty buffer.
// Every byte that it yields is authentic; only io.EOF says that they are complete.
func (k *Key) Decrypt(buffer *bytes.Buffer, name string, ciphertext io.Reader) (plaintext io.Reader, isPacked bool, err error) {
	buffer.Grow(32 << 10)
	start := buffer.AvailableBuffer()[:buffer.Available()]
	n, err := io.ReadAtLeast(ciphertext, start, 1)
	if buffer.Write(start[:n]); err != nil {
		return nil, false, err
	}
	if start[0] != shortPrefix {
		r := &recipient{key: k, name: name}
		plaintext, err = age.Decrypt(io.MultiReader(buffer, ciphertext), r)
		return plaintext, r.isPacked, err
	}
	if _, err := buffer.ReadFrom(io.LimitReader(ciphertext, int64(2+nonceSize+maxShortSize+tagSize-n))); err != nil {
		return nil, false, err
	}
	message := buffer.Bytes()[1:]
	if len(message) > nonceSize+maxShortSize+tagSize {
		return nil, false, fmt.Errorf("a short object holds more than %d bytes", maxShortSize)
	}
	decrypted, err := k.newShortCipher(name).Open(message[:0], nil, message, nil)
	return bytes.NewReader(decrypted), true, err
}

var getHeaderSize = sync.OnceValue(func() int64 {
	return must(io.Copy(io.Discard, new(Key).Encrypt("", bytes.NewReader(nil)))) - tagSize
})

// CiphertextSize returns the size of what Encrypt makes of plaintextSize bytes.
func CiphertextSize(plaintextSize int64) int64 {
	return getHeaderSize() + plaintextSize + tagSize*max(1, (plaintextSize+chunkSize-1)/chunkSize)
}

// PlaintextSizes returns the size of the plaintext of an object of ciphertextSize bytes, if
// it is a short object and if it is an age file. Either may be negative.
func PlaintextSizes(ciphertextSize int64) (ifShort, ifAge int64) {
	payloadSize := ciphertextSize - getHeaderSize()
	chunkCount := (payloadSize + chunkSize + tagSize - 1) / (chunkSize + tagSize)
	return ciphertextSize - 1 - nonceSize - tagSize, payloadSize - tagSize*max(1, chunkCount)
}
