package wire

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
)

// A Binding says which collection a caller means by a name, since a deleted one's
// name can be taken again.
type Binding struct {
	ID  [16]byte // the same under every key; zero if unknown
	Key KeyID    // that the caller last knew the collection to be under
}

// NewBinding returns the binding of the collection that has this directory in its store.
func NewBinding(directory string, key KeyID) Binding {
	sum := sha256.Sum256([]byte("verifuzzy/binding/" + directory))
	return Binding{[16]byte(sum[:]), key}
}

// Marshal encodes the binding.
func (b Binding) Marshal() []byte { return append(append([]byte{Format}, b.ID[:]...), b.Key[:]...) }

// ParseBinding decodes a binding.
func ParseBinding(data []byte) (Binding, error) {
	r := newReader("the binding", data)
	return Binding{[16]byte(r.readBytes(16)), KeyID(r.readBytes(8))}, r.close()
}

// A Deletion is all that the state keeps of a deleted collection.
type Deletion struct {
	Format    int    `json:"format"`
	Seq       uint64 `json:"seq"`  // of the last head
	Head      Digest `json:"head"` // its digest
	Key       string `json:"key"`  // the id of its key, in hexadecimal
	Time      int64  `json:"time"` // Unix seconds, by the owner's clock
	By        string `json:"by"`
	Tx        string `json:"tx"`
	Abandoned bool   `json:"abandoned,omitempty"` // by an owner who had no key

	// In a reply only:
	Unfinished bool `json:"unfinished,omitempty"` // some of its state is left, and the name is not free
	Taken      bool `json:"taken,omitempty"`      // another collection has the name now
}

// Binding returns one that means the deleted collection.
func (d *Deletion) Binding() (b Binding) {
	key, _ := hex.DecodeString(d.Key) // any other finds nothing
	copy(b.Key[:], key)
	return b
}

// A Purged reports one round of removing a deleted collection's state.
type Purged struct {
	Keys int  `json:"keys"`
	Done bool `json:"done"` // the name is free
}

func (h *Head) deletionBytes(collection string) []byte {
	digest := h.Digest()
	return append([]byte("verifuzzy/2/delete/"+collection+"/"), digest[:]...)
}

// SignDeletion returns the consent to deleting the named collection at this head.
func (h *Head) SignDeletion(collection string, key ed25519.PrivateKey) []byte {
	return ed25519.Sign(key, h.deletionBytes(collection))
}

// VerifyDeletion reports whether the head's signer has given that consent.
func (h *Head) VerifyDeletion(collection string, signature []byte) bool {
	return ed25519.Verify(h.getSigned().Signer[:], h.deletionBytes(collection), signature)
}
