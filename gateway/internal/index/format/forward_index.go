package format

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
)

// TermsPerObject is how many terms each store object of a forward index holds, except the last.
const TermsPerObject = 1 << 17

// ForwardObjectCount returns how many objects the forward index has.
func (c *Catalog) ForwardObjectCount() int {
	return (c.TermCount() + TermsPerObject - 1) / TermsPerObject
}

// ListForwardObjects returns the objects of the forward index.
func (c *Catalog) ListForwardObjects() (objects []document.Object) {
	for encoded := range slices.Chunk(c.ForwardObjects.Data, objectSize) {
		objects = append(objects, decodeObject(encoded))
	}
	return objects
}

// AddForwardObjects records where the forward index is stored.
func (c *Catalog) AddForwardObjects(objects []document.Object) {
	for _, o := range objects {
		c.ForwardObjects.Data = appendObject(c.ForwardObjects.Data, o)
	}
}

// EncodeTerms returns the plaintext of one object of a forward index.
func EncodeTerms(terms []document.TermFrequency) []byte {
	raw := make([]byte, 0, 4*len(terms))
	for _, term := range terms {
		raw = le.AppendUint32(raw, uint32(term))
	}
	return planeCoding.encode(nil, raw)
}

// DecodeTerms is the inverse of EncodeTerms.
func DecodeTerms(plaintext []byte) []document.TermFrequency {
	raw, terms := make([]byte, len(plaintext)&^3), make([]document.TermFrequency, len(plaintext)/4)
	planeCoding.decode(raw, plaintext[:len(raw)])
	for i := range terms {
		terms[i] = document.TermFrequency(le.Uint32(raw[4*i:]))
	}
	return terms
}
