// Package wire defines the messages between the gateway and the contracts.
//
// Binary messages start with the format version and use big-endian integers.
// docs/contracts.md gives every layout. Those layouts, and the names of functions,
// transient keys and refusals as they cross the network, are promised. No Go name here
// is: each is exported only because the gateway and the chaincode share it. Go programs
// should use package gateway.
package wire

import (
	"crypto/sha256"
	"encoding/hex"
)

// The versions. Only a head tells the formats of collections apart.
const (
	Format       = 1 // of every other message and stored value
	NewestFormat = 2 // of a head
)

// Sizes of cells and pages. A page and its key fit one 4 KiB database block.
const (
	CellSize          = 56
	CellMACSize       = 12
	CellsPerPage      = 71
	PageSize          = CellSize * CellsPerPage
	DigestsSize       = 2 * sha256.Size
	DigestsPerPage    = PageSize / DigestsSize
	TombstonesPerPage = PageSize / 4
)

// Limits that the contracts enforce.
const (
	MaxSegments   = 255     // in one head
	MaxTerms      = 16384   // in one trapdoor
	MaxPrefetch   = 64      // pages that a search reads before it knows the caller to be a member
	MaxProofCells = 1 << 19 // opened by one search
	MaxPages      = 2048    // written or read by one call
	MaxParts      = 1 << 16 // staged for one segment
	MaxFetched    = 1 << 20 // digests checked by one call
	MaxList       = 1000    // log entries or receipts returned by one call
	MaxMembers    = 10000   // of one collection
)

// A DocID is a document's leaf in the EVBTree.
type DocID uint32

// A Slot is a cell's position in its segment.
type Slot uint32

// A Token opens one keyword's cells in one segment.
type Token [16]byte

// A Salt is a segment's random name, from which its tokens derive.
type Salt [16]byte

// A KeyID names a collection key without revealing it.
type KeyID [8]byte

// A Cell is one masked and authenticated node of the EVBTree.
type Cell [CellSize]byte

// A Digest is a SHA-256 hash.
type Digest [sha256.Size]byte

// Digests are what the ledger holds for one document: the digests of its
// ciphertext and of the ciphertext of its extracted text.
type Digests struct{ Content, Text Digest }

// String returns the salt in hexadecimal.
func (s Salt) String() string { return hex.EncodeToString(s[:]) }

// String returns the digest in hexadecimal.
func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// MarshalText returns the digest in hexadecimal.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a digest in hexadecimal.
func (d *Digest) UnmarshalText(text []byte) error {
	if len(text) != 2*len(d) {
		return Errorf(Malformed, "a digest has %d hexadecimal digits, not %d", 2*len(d), len(text))
	}
	_, err := hex.Decode(d[:], text)
	return err
}
