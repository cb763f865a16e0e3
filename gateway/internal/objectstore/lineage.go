package objectstore

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A Lineage identifies the heads from one recovery or repair up to the next. Their
// writers tag object ids with it, which tells the leftovers of an interrupted update
// from documents that reach the store late. It is zero before any recovery.
type Lineage struct {
	base  wire.HeadRef
	nonce uint32 // distinguishes two recoveries from one base
}

// The nonce is the high bits of the generation, which a recovery sets at random.
const nonceShift = 16

// LineageOf returns the lineage of a head.
func LineageOf(head *wire.Head) Lineage {
	if head.Signed == nil || head.Signed.Base == (wire.HeadRef{}) {
		return Lineage{}
	}
	return Lineage{head.Signed.Base, head.Generation >> nonceShift}
}

// NewLineageGeneration returns the first generation of a lineage that follows one with
// the given generation.
func NewLineageGeneration(previous uint32) uint32 {
	return (previous>>nonceShift + 1 + rand.Uint32N(1<<(32-nonceShift)-1)) << nonceShift
}

// TagID replaces the last four bytes of id with a hash of the lineage and the rest.
func (l Lineage) TagID(id [16]byte) [16]byte {
	if l != (Lineage{}) {
		input := binary.BigEndian.AppendUint64(append(make([]byte, 0, 64), l.base.Digest[:]...), l.base.Seq)
		sum := sha256.Sum256(append(binary.BigEndian.AppendUint32(input, l.nonce), id[:12]...))
		copy(id[12:], sum[:])
	}
	return id
}

// HasUploaded reports whether a writer of the lineage chose the object's id.
func (l Lineage) HasUploaded(o Object) bool { return l != (Lineage{}) && l.TagID(o.ID) == o.ID }
