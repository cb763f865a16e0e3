// Package paper is the paper's plain binary layout, in memory and on one thread:
// a hash-table entry for every keyword at every node on a document's path.
//
// It is a baseline for cost, so it takes the cheaper reading wherever the paper
// has two: one label a keyword (equation 1), one version of each, and hashes cut
// to 128 bits. It has no ledger, no ranking and nothing on disk.
package paper

import (
	"crypto/sha512"
	"encoding/binary"
)

// Height is the number of nodes on a path from the root to a leaf.
const Height = 32

// A node is its path from the root, after a leading 1 bit.
type node uint32

const (
	root      node = 1
	firstLeaf node = 1 << (Height - 1)
)

type (
	token  [32]byte // F_K(label)
	key    [16]byte // H_1(path ‖ token)
	digest [32]byte // F_K(path ‖ ciphertext)
)

func keyOf(n node, t token) key {
	var input [4 + len(t)]byte
	binary.BigEndian.PutUint32(input[:], uint32(n))
	copy(input[4:], t[:])
	sum := sha512.Sum512(input[:])
	return key(sum[:len(key{})])
}

// A table is the index or the deletion log.
type table map[key]struct{}

// insert enters a token at every node from a leaf to the root.
func (t table) insert(leaf node, tk token) {
	for n := leaf; n >= root; n /= 2 {
		t[keyOf(n, tk)] = struct{}{}
	}
}

// holds counts the leading tokens that are entered at a node.
func (t table) holds(n node, trapdoor []token) int {
	for i, tk := range trapdoor {
		if _, ok := t[keyOf(n, tk)]; !ok {
			return i
		}
	}
	return len(trapdoor)
}

// A tree is what the paper keeps on the ledger.
type tree struct {
	index, deleted table
	digests        map[node]digest
}

// A step is an entry of the auxiliary proof.
type step struct {
	at      node
	matched bool
}

// A reply is R, D and AP.
type reply struct {
	results []node
	digests []digest
	proof   []step // in the order of the walk
}

// size is the bytes of a plain encoding: four for a path and one for a flag.
func (r *reply) size() int { return 4*len(r.results) + len(digest{})*len(r.digests) + 5*len(r.proof) }

// search is algorithm 5.
func (t *tree) search(n node, trapdoor []token, r *reply) {
	matched := t.index.holds(n, trapdoor) == len(trapdoor)
	r.proof = append(r.proof, step{n, matched})
	switch {
	case !matched:
	case n < firstLeaf:
		t.search(2*n, trapdoor, r)
		t.search(2*n+1, trapdoor, r)
	case !t.isDeleted(n, trapdoor):
		r.results, r.digests = append(r.results, n), append(r.digests, t.digests[n])
	}
}

// isDeleted asks at the leaf, since other documents share the inner nodes. A
// document is deleted under all its keywords, so the first token decides.
func (t *tree) isDeleted(leaf node, trapdoor []token) bool {
	return t.deleted.holds(leaf, trapdoor) > 0
}
