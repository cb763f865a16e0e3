package contract

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An index is a collection of two segments, with the newest version of each word.
//
//	          first: documents 0 to 199   second: 200 and 201, and a tombstone on 5
//	common    all
//	secure    1, 3, 5, 130                200, and a removal of 3
//	protocol  1, 2, 3
type index struct {
	*client
	common, secure, oldSecure, protocol wire.Term
}

func newIndex(t *testing.T) *index {
	t.Helper()
	x := &index{client: createCollection(t)}
	all := make([]evbtree.Entry, 200)
	for i := range all {
		all[i].Doc = wire.DocID(i)
	}
	// The first tree starts in a page's last slot, and so spans two.
	first := &builder{cells: make([]byte, wire.PageSize-wire.CellSize)}
	x.common = first.word(nil, all)
	x.oldSecure = first.word(nil, []evbtree.Entry{{Doc: 1}, {Doc: 3}, {Doc: 5}, {Doc: 130}})
	x.protocol = first.word(nil, all[1:4])
	x.add(first.segment(0, 200))

	second := &builder{position: 1}
	x.secure = second.word(&x.oldSecure, []evbtree.Entry{{Doc: 3, Removed: true}, {Doc: 200}})
	x.add(second.segment(200, 2, 5))
	return x
}

// A builder lays out the pages of one segment.
type builder struct {
	position uint8
	cells    []byte
}

func (b *builder) word(previous *wire.Term, entries []evbtree.Entry) wire.Term {
	key := must(cipher.NewGCMWithTagSize(must(aes.NewCipher(make([]byte, 32))), wire.CellMACSize))
	root := wire.Slot(len(b.cells) / wire.CellSize)
	token := wire.Token{b.position, byte(root)}
	for i, n := range evbtree.Layout(nil, entries, previous) {
		var cell wire.Cell
		new(evbtree.Codec).Seal(&cell, &n.Node, token, n.At, root+wire.Slot(i), key)
		b.cells = append(b.cells, cell[:]...)
	}
	return wire.Term{Token: token, CellAddress: wire.CellAddress{Segment: b.position, Slot: root}}
}

func (b *builder) segment(first, docs wire.DocID, tombstones ...wire.DocID) (wire.Segment, [][]byte) {
	pages := slices.Collect(slices.Chunk(b.cells, wire.PageSize))
	s := wire.Segment{Salt: wire.Salt{b.position + 1}, Docs: uint32(docs), CellPages: uint32(len(pages)), Tombstones: uint32(len(tombstones))}
	var digests, deleted []byte
	for id := first; id < first+docs; id++ {
		d := digestsOf(id)
		digests = append(append(digests, d.Content[:]...), d.Text[:]...)
	}
	for _, id := range tombstones {
		deleted = binary.BigEndian.AppendUint32(deleted, uint32(id))
	}
	pages = slices.AppendSeq(pages, slices.Chunk(digests, wire.DigestsPerPage*wire.DigestsSize))
	return s, slices.AppendSeq(pages, slices.Chunk(deleted, wire.PageSize))
}

func digestsOf(id wire.DocID) wire.Digests {
	return wire.Digests{Content: wire.Digest{'c', byte(id)}, Text: wire.Digest{'t', byte(id)}}
}

// trapdoor asks the current head for the documents that have all the terms.
func (x *index) trapdoor(terms ...wire.Term) *wire.Trapdoor {
	return &wire.Trapdoor{Head: x.head(), DigestLimit: 1000, Groups: slices.Collect(slices.Chunk(terms, 1))}
}

func (x *index) ask(t *wire.Trapdoor) reply {
	return x.call(wire.FnSearch, data{wire.KeyTrapdoor: t.Marshal()})
}

func (x *index) search(t *wire.Trapdoor) *wire.Answer {
	x.Helper()
	return must(wire.ParseAnswer(x.ask(t).requireOK()))
}

// newCheckData returns the transient data of Check and Record.
func newCheckData(t *wire.Trapdoor, answer *wire.Answer, fetched ...wire.Fetched) data {
	return data{wire.KeyTrapdoor: t.Marshal(), wire.KeyAnswer: answer.Marshal(), wire.KeyFetched: wire.MarshalFetched(fetched)}
}

func TestSearchAnswersAndCheckAccepts(t *testing.T) {
	x := newIndex(t)
	for name, test := range map[string]struct {
		groups  [][]wire.Term
		exclude []wire.Term
		want    []wire.DocID
	}{
		"one word":        {[][]wire.Term{{x.protocol}}, nil, []wire.DocID{1, 2, 3}},
		"two versions":    {[][]wire.Term{{x.secure}}, nil, []wire.DocID{1, 130, 200}},
		"both":            {[][]wire.Term{{x.secure}, {x.protocol}}, nil, []wire.DocID{1}},
		"either":          {[][]wire.Term{{x.secure, x.protocol}}, nil, []wire.DocID{1, 2, 3, 130, 200}},
		"below a branch":  {[][]wire.Term{{x.secure}, {x.common}}, nil, []wire.DocID{1, 130}},
		"one but not two": {[][]wire.Term{{x.secure}}, []wire.Term{x.protocol}, []wire.DocID{130, 200}},
		"nothing":         {[][]wire.Term{{x.protocol}}, []wire.Term{x.common}, nil},
	} {
		trapdoor := x.trapdoor()
		trapdoor.Groups, trapdoor.Exclude = test.groups, test.exclude
		answer := x.search(trapdoor)
		stored := slices.EqualFunc(answer.Digests, test.want, func(d wire.Digests, id wire.DocID) bool { return d == digestsOf(id) })
		if !slices.Equal(answer.Results, test.want) || !stored || answer.Latest != 2 {
			t.Errorf("%s: got %v at head %d with the digests %v, expected %v", name, answer.Results, answer.Latest, answer.Digests, test.want)
		}
		x.call(wire.FnCheck, newCheckData(trapdoor, answer)).requireOK()
	}
}

func TestResolveFollowsBR(t *testing.T) {
	x := newIndex(t)
	got := x.call(wire.FnResolve, data{wire.KeyTrapdoor: x.trapdoor(x.secure, x.common).Marshal()}).requireOK()
	if expected := wire.MarshalHistories([][]wire.Term{{x.secure, x.oldSecure}, {x.common}}); !bytes.Equal(got, expected) {
		t.Errorf("got %x, expected %x", got, expected)
	}
}

func TestDigestsComeOnlyWithinTheLimit(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.protocol)
	for limit, expected := range map[uint32]int{0: 0, 2: 0, 3: 3} {
		trapdoor.DigestLimit = limit
		if answer := x.search(trapdoor); len(answer.Results) != 3 || len(answer.Digests) != expected {
			t.Errorf("limit %d: %d results with %d digests", limit, len(answer.Results), len(answer.Digests))
		}
	}
}

func TestReadAheadIsOnlyAHint(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure, x.common)
	expected := x.ask(trapdoor).requireOK()
	trapdoor.Prefetch = []wire.CellAddress{x.secure.CellAddress, x.secure.CellAddress, x.common.CellAddress, {Segment: 9}, {Slot: 1 << 30}}
	if !bytes.Equal(x.ask(trapdoor).requireOK(), expected) {
		t.Error("the hint changes the answer")
	}
}

func TestSearchRefusesBadTerms(t *testing.T) {
	x := newIndex(t)
	x.call(wire.FnSearch, nil).assertRefused(wire.Malformed, `no "trapdoor"`)
	x.ask(x.trapdoor(wire.Term{Token: wire.Token{9}, CellAddress: x.secure.CellAddress})).assertRefused(wire.Invalid, "not at its address")
	for _, position := range []wire.CellAddress{{Segment: 2}, {Segment: 1, Slot: wire.CellsPerPage}} {
		x.ask(x.trapdoor(wire.Term{CellAddress: position})).assertRefused(wire.Invalid, "outside the index")
	}
}

func TestSearchOfAnEarlierHead(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	x.add((&builder{position: 2}).segment(202, 0, 130))
	answer := x.search(trapdoor)
	if answer.Latest != 3 || !slices.Equal(answer.Results, []wire.DocID{1, 130, 200}) {
		t.Errorf("got %v at head %d", answer.Results, answer.Latest)
	}
	if verdict := decode[wire.Verdict](x.call(wire.FnCheck, newCheckData(trapdoor, answer))); verdict.Latest != 3 {
		t.Errorf("got %+v", verdict)
	}
	if got := x.search(x.trapdoor(x.secure)).Results; !slices.Equal(got, []wire.DocID{1, 200}) {
		t.Errorf("the current head gives %v", got)
	}

	x.commit(x.next(trapdoor.Head.Segments[0]), nil).requireOK()
	x.ask(trapdoor).assertRefused(wire.Stale, "from head 2 to 4")
}

func TestSearchNeedsAHeadOfThisLedgerAndKey(t *testing.T) {
	x := newIndex(t)
	genuine, forged, future := x.trapdoor(x.secure), x.trapdoor(x.secure), x.trapdoor(x.secure)
	forged.Head.Segments[1].Tombstones = 0
	future.Head = x.next(genuine.Head.Segments...)
	x.ask(forged).assertRefused(wire.Invalid, "rolled back")
	x.ask(future).assertRefused(wire.Behind, "not yet at 3")

	future.Head.Key = wire.KeyID{1}
	x.commit(future.Head, nil).requireOK()
	x.ask(future).requireOK()
	x.ask(forged).assertRefused(wire.Invalid, "rolled back")
	x.ask(genuine).assertRefused(wire.Stale, "from head 2 to 3")
}
