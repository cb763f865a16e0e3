package wire

import (
	"crypto/sha256"
	"math"
	"slices"
	"sync"
)

// A CellAddress locates a cell: a segment, by its index in the head, and a slot. Merges
// replace only the newest segments, so earlier indexes stay valid.
type CellAddress struct {
	Segment uint8
	Slot    Slot
}

// A Term is one version of a keyword: its token, and the address of its root.
type Term struct {
	Token Token
	CellAddress
}

// A Trapdoor asks for the documents that have a term of every group and none of
// the excluded terms. Each term is its keyword's newest version.
type Trapdoor struct {
	Head        *Head  // to search; it travels whole, so that one batch can read state and pages
	DigestLimit uint32 // return the results' digests if there are at most so many
	Groups      [][]Term
	Exclude     []Term
	Prefetch    []CellAddress // a hint: the pages with these cells are worth reading at once
}

// A ProofCell is a cell that a search opened.
type ProofCell struct {
	CellAddress
	Cell Cell
}

// An Answer is the paper's R, D and AP.
type Answer struct {
	Latest  uint64  // the newest head that the peer has
	Results []DocID // ascending
	Digests []Digests
	Proof   []ProofCell // in the order of the walk
}

// A Fetched is the digest of a ciphertext as the store returned it.
type Fetched struct {
	Doc    DocID
	Digest Digest
}

// TermSize is the length of an encoded term.
const TermSize = 16 + cellAddressSize

const cellAddressSize = 1 + 4

func (r *reader) readCellAddress() CellAddress {
	return CellAddress{r.readUint8(), Slot(r.readUint32())}
}

func (p CellAddress) appendTo(b []byte) []byte {
	return be.AppendUint32(append(b, p.Segment), uint32(p.Slot))
}

// Append appends the encoded term to b.
func (t Term) Append(b []byte) []byte { return t.appendTo(append(b, t.Token[:]...)) }

// TermFrom decodes a term.
func TermFrom(b [TermSize]byte) Term {
	return Term{Token(b[:16]), CellAddress{b[16], Slot(be.Uint32(b[17:]))}}
}

func appendTerms(b []byte, terms []Term) []byte {
	return appendList(b, terms, func(b []byte, t Term) []byte { return t.Append(b) })
}

// MarshalHistories encodes, for each term of a trapdoor, all its versions.
func MarshalHistories(histories [][]Term) []byte {
	return appendList([]byte{Format}, histories, appendTerms)
}

// Terms lists the terms of each group in turn, then the excluded ones.
func (t *Trapdoor) Terms() []Term {
	return append(slices.Concat(t.Groups...), t.Exclude...)
}

// Marshal encodes the trapdoor.
func (t *Trapdoor) Marshal() []byte {
	head := t.Head.Marshal()
	b := appendBlob(append(make([]byte, 0, len(head)+16*TermSize), Format), head)
	b = appendTerms(appendList(be.AppendUint32(b, t.DigestLimit), t.Groups, appendTerms), t.Exclude)
	return appendList(b, t.Prefetch, func(b []byte, p CellAddress) []byte { return p.appendTo(b) })
}

// ParseTrapdoor decodes a trapdoor.
func ParseTrapdoor(data []byte) (*Trapdoor, error) {
	r := newReader("the trapdoor", data)
	t := &Trapdoor{Head: r.readHead(), DigestLimit: r.readUint32()}
	total := 0
	readTerms := func() []Term {
		terms := r.readList("terms", TermSize, MaxTerms, func() Term { return TermFrom([TermSize]byte(r.readBytes(TermSize))) })
		if total += len(terms); total > MaxTerms {
			r.addError("has more than %d terms", MaxTerms)
		}
		return terms
	}
	t.Groups, t.Exclude = r.readList("groups", 4, MaxTerms, readTerms), readTerms()
	t.Prefetch = r.readList("pages to read ahead", cellAddressSize, MaxPrefetch, r.readCellAddress)
	return t, r.close()
}

// Marshal encodes the answer.
func (a *Answer) Marshal() []byte {
	b := make([]byte, 0, 21+4*len(a.Results)+DigestsSize*len(a.Digests)+(cellAddressSize+CellSize)*len(a.Proof))
	b = appendCount(be.AppendUint64(append(b, Format), a.Latest), len(a.Results))
	for _, id := range a.Results {
		b = be.AppendUint32(b, uint32(id))
	}
	b = appendList(b, a.Digests, func(b []byte, d Digests) []byte { return append(append(b, d.Content[:]...), d.Text[:]...) })
	b = appendCount(b, len(a.Proof))
	for i := range a.Proof {
		b = a.Proof[i].appendTo(b)
		b = b[:len(b)+CellSize]
		*(*Cell)(b[len(b)-CellSize:]) = a.Proof[i].Cell
	}
	return b
}

// HashAnswer returns the hash of an encoded answer after its format and Latest. That part
// is the same on every honest peer.
func HashAnswer(encoded []byte) Digest { return sha256.Sum256(encoded[min(1+8, len(encoded)):]) }

var proofs = sync.Pool{New: func() any { return new([]ProofCell) }}

// Release lets a later answer be parsed into the memory of this one's proof, which may
// not be used afterwards.
func (a *Answer) Release() {
	proofs.Put(new(a.Proof))
	a.Proof = nil
}

// ParseAnswer decodes an answer.
func ParseAnswer(data []byte) (*Answer, error) {
	r := newReader("the answer", data)
	a := &Answer{Latest: r.readUint64()}
	a.Results = make([]DocID, r.readCount("results", 4, math.MaxInt32))
	for i := range a.Results {
		a.Results[i], r.rest = DocID(be.Uint32(r.rest)), r.rest[4:] // count has made sure of them
	}
	a.Digests = r.readList("digests", DigestsSize, len(a.Results), func() Digests { return Digests{r.readDigest(), r.readDigest()} })
	cells := r.readCount("cells", cellAddressSize+CellSize, MaxProofCells)
	a.Proof = slices.Grow((*proofs.Get().(*[]ProofCell))[:0], cells)[:cells]
	for i := range a.Proof {
		c, b := &a.Proof[i], r.rest[i*(cellAddressSize+CellSize):][:cellAddressSize+CellSize]
		c.CellAddress = CellAddress{b[0], Slot(be.Uint32(b[1:]))}
		c.Cell = Cell(b[cellAddressSize:])
	}
	r.rest = r.rest[cells*(cellAddressSize+CellSize):]
	return a, r.close()
}

// MarshalFetched encodes the digests of fetched ciphertexts.
func MarshalFetched(fetched []Fetched) []byte {
	return appendList([]byte{Format}, fetched, func(b []byte, f Fetched) []byte {
		return append(be.AppendUint32(b, uint32(f.Doc)), f.Digest[:]...)
	})
}

// ParseFetched decodes the digests of fetched ciphertexts.
func ParseFetched(data []byte) ([]Fetched, error) {
	r := newReader("the list of fetched digests", data)
	fetched := r.readList("digests", 4+32, MaxFetched, func() Fetched { return Fetched{DocID(r.readUint32()), r.readDigest()} })
	return fetched, r.close()
}
