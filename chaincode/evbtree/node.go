package evbtree

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// MaxWeight is the highest relevance weight.
const MaxWeight = 15

// An Entry says that a document has a keyword or, as an entry of DL, that it has
// it no longer.
type Entry struct {
	Doc     wire.DocID
	Weight  uint8 // zero unless read with the gateway's key
	Removed bool
}

// A Node is the content of one cell: a list of entries, or a branch.
type Node struct {
	Span     Path       // the lowest node above all that it holds: chains collapse
	Link     *wire.Term // BR: the keyword's previous version; only in a root
	Entries  []Entry    // ascending; empty in a branch
	Children []Path     // ascending, in consecutive slots
	Skip     wire.Slot  // from this cell to its first child's

	hasRemovals bool // set by decode, if an entry may be a DL entry
}

// The body of a cell:
//
//	1     span height (6 bits), flagLink, flagRemovals
//	1     number of entries; 0 in a branch
//	0–4   the bits of the span's start that the node's path leaves open
//	0|21  BR link
//	      list: Elias-Fano ids, a removal bit each if flagged, and weights at the end
//	      branch: 3 bytes of Skip, then the shape, a nibble for each split
const (
	bodySize     = wire.CellSize - addressSize - wire.CellMACSize
	flagLink     = 1 << 6
	flagRemovals = 1 << 7
	skipSize     = 3
	maxChildren  = 4 * bodySize // each takes two bits
)

// What one side of a split holds, in the shape of a branch.
const (
	sideEmpty = iota
	sideChild
	sideSplit
)

type body [bodySize]byte

var errNode = errors.New("does not decode")

func prefixSize(at, span Path) int { return int(at.Height-span.Height+7) / 8 }

func weightsSize(entries int) int { return (entries + 1) / 2 }

// payloadSize returns the bytes that a node has for its list or branch.
func payloadSize(at, span Path, linked bool) int {
	n := bodySize - 2 - prefixSize(at, span)
	if linked {
		n -= wire.TermSize
	}
	return n
}

// lowBits is the Elias-Fano split for n ids below a node of this height.
func lowBits(height uint8, n int) int { return max(0, int(height)-bits.Len(uint(n))) }

// encode writes the node, as stored under the path at, with weights in the clear.
func (n *Node) encode(at Path) (b body) {
	b[0], b[1] = n.Span.Height, byte(len(n.Entries))
	w := bitWriter{buf: b[:], pos: 16}
	w.write(uint64(n.Span.Start-at.Start)>>n.Span.Height, 8*prefixSize(at, n.Span))
	if n.Link != nil {
		b[0] |= flagLink
		n.Link.Append(b[:w.pos/8])
		w.pos += 8 * wire.TermSize
	}
	if len(n.Entries) == 0 {
		w.write(uint64(n.Skip), 8*skipSize)
		writeShape(&w, n.Span, n.Children)
		return b
	}
	low, high := lowBits(n.Span.Height, len(n.Entries)), 0
	weights := b[bodySize-weightsSize(len(n.Entries)):]
	for i, e := range n.Entries {
		offset := uint64(e.Doc - n.Span.Start)
		w.pos += int(offset>>low) - high
		high = int(offset >> low)
		w.write(offset&(1<<low-1)<<1|1, low+1)
		weights[i/2] |= e.Weight << (i % 2 * 4)
		if e.Removed {
			b[0] |= flagRemovals
		}
	}
	for i, e := range n.Entries {
		if e.Removed {
			b[(w.pos+i)/8] |= 1 << ((w.pos + i) % 8)
		}
	}
	return b
}

// writeShape writes the split at p and those below it, in preorder, and returns
// the children that lie beyond p.
func writeShape(w *bitWriter, p Path, children []Path) []Path {
	for _, half := range p.halves() {
		switch {
		case len(children) == 0 || children[0].Start > half.Last():
			w.write(sideEmpty, 2)
		case children[0] == half:
			w.write(sideChild, 2)
			children = children[1:]
		default:
			w.write(sideSplit, 2)
			children = writeShape(w, half, children)
		}
	}
	return children
}

// decode reads an unmasked cell that is stored under the path at. It leaves the weights alone.
func (n *Node) decode(cell *wire.Cell, at Path, entries *arena[Entry], paths *arena[Path]) error {
	b := (*body)(cell[addressSize:])
	count := int(b[1])
	n.Span.Height = b[0] &^ (flagLink | flagRemovals)
	linked := b[0]&flagLink != 0
	if n.Span.Height > at.Height || linked && at != Root || weightsSize(count) > payloadSize(at, n.Span, linked) {
		return errNode
	}
	r := bitReader{cell, 16, 8 * (bodySize - weightsSize(count))}
	offset := r.read(8*prefixSize(at, n.Span)) << n.Span.Height
	if offset>>at.Height != 0 {
		return errNode
	}
	n.Span.Start = at.Start + wire.DocID(offset)
	if linked {
		n.Link = new(wire.TermFrom([wire.TermSize]byte(b[r.pos/8:])))
		r.pos += 8 * wire.TermSize
	}
	var ok bool
	if count == 0 {
		n.Skip = wire.Slot(r.read(8 * skipSize))
		n.Children = paths.allocate(maxChildren)
		ok = n.readShape(&r, n.Span)
		paths.free(maxChildren - len(n.Children))
		n.Children = slices.Clip(n.Children)
	} else {
		n.Entries = entries.allocate(count)[:count]
		n.hasRemovals = b[0]&flagRemovals != 0
		ok = n.readList(&r)
	}
	if !ok || r.pos > r.end {
		return errNode
	}
	return nil
}

func (n *Node) readShape(r *bitReader, p Path) bool {
	if p.Height == 0 {
		return false
	}
	for _, half := range p.halves() {
		switch side := r.read(2); {
		case r.pos > r.end:
			return false
		case side == sideChild:
			n.Children = append(n.Children, half)
		case side > sideSplit, side == sideSplit && !n.readShape(r, half):
			return false
		}
	}
	return true
}

func (n *Node) readList(r *bitReader) bool {
	pos, last := readIDs(n.Entries, r.cell, uint(r.pos), uint64(n.Span.Start), uint(lowBits(n.Span.Height, len(n.Entries))))
	r.pos = int(pos)
	for i := 0; n.hasRemovals && i < len(n.Entries); i++ {
		n.Entries[i].Removed = r.read(1) == 1
	}
	return last <= uint64(n.Span.Last())
}

// readIDs fills entries with ids from start on, which have so many low bits. It returns
// where they end, and the last id, which is beyond any span if they do not decode.
func readIDs(entries []Entry, cell *wire.Cell, pos uint, start uint64, low uint) (end uint, last uint64) {
	const maxZeros = 24 // after which bitsAt still has the low bits
	mask, size, next := uint64(1)<<(low%32)-1, low+1, uint64(0)
	for i := range entries {
		var ahead uint64
		for ; ; start, pos = start+maxZeros*(mask+1), pos+maxZeros {
			if pos >= 8*uint(bodySize) {
				return pos, math.MaxUint64
			}
			if ahead = bitsAt(cell, pos); ahead&(1<<maxZeros-1) != 0 {
				break
			}
		}
		zeros := uint(bits.TrailingZeros64(ahead))
		start, pos = start+uint64(zeros)*(mask+1), pos+size+zeros
		id := start + ahead>>1>>(zeros%64)&mask
		if id < next {
			return pos, math.MaxUint64
		}
		entries[i], next = Entry{Doc: wire.DocID(id)}, id+1
	}
	return pos, next - 1
}

// readWeights takes a list's weights from a cell in which they are decrypted.
func (n *Node) readWeights(cell *wire.Cell) {
	entries := n.Entries
	for _, two := range cell[addressSize+bodySize-weightsSize(len(entries)) : addressSize+bodySize] {
		if entries[0].Weight = two & MaxWeight; len(entries) > 1 {
			entries[1].Weight, entries = two>>4, entries[2:]
		}
	}
}
