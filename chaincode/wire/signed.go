package wire

import (
	"cmp"
	"crypto/ed25519"
)

// Flags are the choices of a collection that its head records.
type Flags uint32

// The flags.
const (
	NoVersions Flags = 1 << iota // replacing a document erases what it held
	Private                      // no token is made or taken, for good

	knownFlags = 1<<iota - 1
)

// A Signer is the public half of a write key.
type Signer [ed25519.PublicKeySize]byte

// Signed is the part of a head that follows its segments.
type Signed struct {
	Flags     Flags
	Base      HeadRef // the store's head that the last recovery or repair started from
	Signer    Signer
	Signature [ed25519.SignatureSize]byte
}

// SignedSize is the encoded size of Signed.
const SignedSize = 4 + 8 + len(Digest{}) + ed25519.PublicKeySize + ed25519.SignatureSize

func (s *Signed) appendTo(b []byte) []byte {
	b = be.AppendUint64(be.AppendUint32(b, uint32(s.Flags)), s.Base.Seq)
	return append(append(b, s.Base.Digest[:]...), s.Signer[:]...)
}

func (r *reader) readSigned() *Signed {
	s := &Signed{Flags: Flags(r.readUint32()), Base: HeadRef{r.readUint64(), r.readDigest()}, Signer: Signer(r.readBytes(len(Signer{})))}
	copy(s.Signature[:], r.readBytes(len(s.Signature)))
	if r.err == nil && s.Flags&^knownFlags != 0 {
		r.err = Errorf(Newer, "%s has flags %#x, and this release knows only %#x", r.what, uint32(s.Flags), knownFlags)
	}
	return s
}

func (h *Head) getSigned() *Signed { return cmp.Or(h.Signed, new(Signed)) }

func (h *Head) signedBytes(collection string) []byte {
	return append([]byte("verifuzzy/2/head/"+collection+"/"), h.encodeBody()...)
}

// Sign signs a head of the named collection.
func (h *Head) Sign(collection string, key ed25519.PrivateKey) {
	h.Encoded, h.Signed = nil, h.getSigned()
	h.Signed.Signer = Signer(key.Public().(ed25519.PublicKey))
	copy(h.Signed.Signature[:], ed25519.Sign(key, h.signedBytes(collection)))
}

// VerifySignature reports whether the head's own signer signed it for the named
// collection. The caller must know that signer to be the right one.
func (h *Head) VerifySignature(collection string) bool {
	return ed25519.Verify(h.getSigned().Signer[:], h.signedBytes(collection), h.getSigned().Signature[:])
}

// KeepsVersions reports whether replacing a document keeps what it held.
func (h *Head) KeepsVersions() bool { return h.getSigned().Flags&NoVersions == 0 }

// Private reports whether the collection is searched only by private reads.
func (h *Head) Private() bool { return h.getSigned().Flags&Private != 0 }

// Supersedes reports whether a recovery or a repair before this head started from m, or from a
// later head than m. The log may not reach such a head.
func (h *Head) Supersedes(m HeadRef) bool {
	return m == h.getSigned().Base || m.Seq < h.getSigned().Base.Seq
}
