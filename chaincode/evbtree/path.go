// Package evbtree is the keyless index: the cells of the virtual binary tree
// over document ids, the walk that answers a trapdoor, and the check of a proof.
//
// The contracts and the gateway run the same walk. The contracts take cells from
// ledger state; the gateway takes them from the proof, and authenticates each.
// The Go names here are not a stable API.
package evbtree

import (
	"math/bits"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A Path names a node of the virtual tree by the ids below it: the 2^Height
// that begin at Start.
type Path struct {
	Start  wire.DocID
	Height uint8
}

// Root is the path above every document.
var Root = Path{0, 32}

// Last returns the highest id below the path.
func (p Path) Last() wire.DocID { return p.Start | wire.DocID(uint64(1)<<p.Height-1) }

func (p Path) halves() [2]Path {
	h := p.Height - 1
	return [2]Path{{p.Start, h}, {p.Start | 1<<h, h}}
}

// commonAncestor returns the lowest node above both ids.
func commonAncestor(a, b wire.DocID) Path {
	h := uint8(bits.Len32(uint32(a ^ b)))
	return Path{a >> h << h, h}
}
