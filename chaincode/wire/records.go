package wire

import (
	"crypto/sha256"
	"slices"
	"strings"
)

// An Entry is one line of the update log.
type Entry struct {
	Format int    `json:"format"`
	Seq    uint64 `json:"seq"`
	Change
	Prev Digest `json:"prev"` // the previous entry's Digest
	Hash Digest `json:"hash"` // of the encoded head
	By   string `json:"by"`
	Tx   string `json:"tx"`
}

// Digest returns the digest of the entry's head. It covers every field but By
// and Tx, which the contract fills in.
func (e Entry) Digest() Digest {
	b := e.appendTo(be.AppendUint64(e.Prev[:], e.Seq))
	return sha256.Sum256(append(b, e.Hash[:]...))
}

// A Receipt records that the endorsing organisations verified a search.
type Receipt struct {
	Format  int    `json:"format"`
	Number  uint64 `json:"number"` // its position in the list
	Seq     uint64 `json:"seq"`    // of the head that was searched
	Time    int64  `json:"time"`   // Unix seconds, by the caller's clock
	Results int    `json:"results"`
	Hash    Digest `json:"hash"` // of the trapdoor, the answer and the fetched digests
	By      string `json:"by"`
	Tx      string `json:"tx"`
}

// ReceiptHash returns the Hash of the receipt for a call's transient data.
func ReceiptHash(transient map[string][]byte) Digest {
	return sha256.Sum256(slices.Concat(transient[KeyTrapdoor], transient[KeyAnswer], transient[KeyFetched]))
}

// A LastReceipt is the end of the list of receipts.
type LastReceipt struct {
	Total    uint64 `json:"total"`
	Settled  uint64 `json:"settled"` // so many keep their numbers for good
	Position string `json:"place"`   // for the next one to follow; empty until one is noted
}

// TxOfPosition returns the transaction id of the receipt at position.
func TxOfPosition(position string) string {
	_, tx, _ := strings.Cut(position, "/")
	return tx
}

// A RoleChange records a grant or a revocation.
type RoleChange struct {
	Format int    `json:"format"`
	Number uint64 `json:"number"`
	Seq    uint64 `json:"seq"`  // of the head at the time
	Time   int64  `json:"time"` // Unix seconds, by the caller's clock
	Member string `json:"member"`
	Role   Role   `json:"role"` // empty for a revocation
	By     string `json:"by"`
	Tx     string `json:"tx"`
}

// A Verdict is the verify contract's acceptance of an answer.
type Verdict struct {
	Latest uint64 `json:"latest"` // the newest head that the peer has
}

// A Swept reports one round of deleting pages that no head uses.
type Swept struct {
	Pages int `json:"pages"`
}

// A Role is what a member may do. Each role includes the ones before it.
type Role string

// The roles.
const (
	Reader Role = "reader"
	Writer Role = "writer"
	Owner  Role = "owner"
)

// Includes reports whether r is a role that may do all that other may.
func (r Role) Includes(other Role) bool {
	return r == Owner || r == Writer && other != Owner || r == Reader && other == Reader
}

// Members maps each identity, "MSPID/common name", to its role.
type Members struct {
	Format int             `json:"format"`
	Roles  map[string]Role `json:"roles"`
}
