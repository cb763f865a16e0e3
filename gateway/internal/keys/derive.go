// Package keys holds a collection's key and all that derives from it.
//
// Every derivation is HKDF-SHA-256 with its own label.
package keys

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"hash"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A Key is the secret that reads a collection.
type Key [32]byte

// A Label is the index key of a keyword: a stem, or an LSH bucket.
type Label string

// Generate returns a new key.
func Generate() (k Key) {
	_, _ = rand.Read(k[:]) // never fails
	return k
}

// must is for constructors that fail only on a wrong key or tag length.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Derive returns the 32-byte subkey for purpose and context. It needs no extraction step,
// since the key is already uniform.
func (k *Key) Derive(purpose string, context []byte) []byte {
	return must(hkdf.Expand(sha256.New, k[:], "verifuzzy/1/"+purpose+"/"+string(context), 32))
}

// ID names the key in heads, so that a member can tell a new key from a forgery.
func (k *Key) ID() wire.KeyID { return wire.KeyID(k.Derive("id", nil)) }

// newWrapCipher encrypts the file key of one store object, and binds it to the name.
func (k *Key) newWrapCipher(object string) cipher.AEAD {
	return must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(k.Derive("object", []byte(object))))))
}

// newShortCipher encrypts the whole of one short store object.
func (k *Key) newShortCipher(object string) cipher.AEAD {
	return must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(k.Derive("short", []byte(object))))))
}

// newBlockCipher encrypts the local repository's copy of one catalog.
func (k *Key) newBlockCipher(salt wire.Salt) cipher.AEAD {
	return must(cipher.NewGCM(must(aes.NewCipher(k.Derive("local", salt[:])))))
}

// A WriteKey signs a collection's heads.
type WriteKey [ed25519.SeedSize]byte

// GenerateWriteKey returns a write key that is independent of a collection's key.
func GenerateWriteKey() WriteKey { return WriteKey(Generate()) }

// WriteKey returns the write key of an upgraded collection, which every holder of
// its key has.
func (k *Key) WriteKey() WriteKey { return WriteKey(k.Derive("write", nil)) }

// Private returns the key in the form that signs.
func (w WriteKey) Private() ed25519.PrivateKey { return ed25519.NewKeyFromSeed(w[:]) }

// Signer returns the key's public half.
func (w WriteKey) Signer() wire.Signer { return wire.Signer(w.Private().Public().(ed25519.PublicKey)) }

// Segment holds the keys of one segment.
type Segment struct {
	// Cells authenticates cells and encrypts their weights. Its nonce is the slot.
	Cells cipher.AEAD

	tokens  []byte
	padding cipher.Block
}

// Segment derives the keys of the segment with this salt.
func (k *Key) Segment(salt wire.Salt) *Segment {
	return &Segment{
		Cells:   must(cipher.NewGCMWithTagSize(must(aes.NewCipher(k.Derive("cells", salt[:]))), wire.CellMACSize)),
		tokens:  k.Derive("tokens", salt[:]),
		padding: must(aes.NewCipher(k.Derive("padding", salt[:]))),
	}
}

// Pad fills zeroed cells, from a slot on, with bytes that look like real cells.
func (s *Segment) Pad(cells []byte, first wire.Slot) {
	var iv, skipped [aes.BlockSize]byte
	offset := uint64(first) * wire.CellSize
	binary.BigEndian.PutUint64(iv[8:], offset/aes.BlockSize)
	stream := cipher.NewCTR(s.padding, iv[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	stream.XORKeyStream(cells, cells)
}

// A PRF derives one segment's tokens. It is not safe for concurrent use.
type PRF struct {
	mac hash.Hash
	buf []byte
}

// PRF returns a new PRF for the segment's tokens.
func (s *Segment) PRF() *PRF { return &PRF{mac: hmac.New(sha256.New, s.tokens)} }

// Token returns the label's token.
func (p *PRF) Token(label Label) wire.Token {
	p.mac.Reset()
	p.buf = append(p.buf[:0], label...)
	p.mac.Write(p.buf)
	p.buf = p.mac.Sum(p.buf[:0])
	return wire.Token(p.buf)
}
