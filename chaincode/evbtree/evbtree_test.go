package evbtree

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha512"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var testKey = func() cipher.AEAD {
	block, _ := aes.NewCipher(make([]byte, 32))
	key, _ := cipher.NewGCMWithTagSize(block, wire.CellMACSize)
	return key
}()

func testKeys(uint8) cipher.AEAD { return testKey }

// An index holds each segment's cells.
type index [4][]wire.Cell

func (x *index) Cells(proof []wire.ProofCell, steps []Step) ([]wire.ProofCell, error) {
	for i := range steps {
		at := steps[i].CellAddress
		proof = append(proof, wire.ProofCell{CellAddress: at, Cell: x[at.Segment][at.Slot]})
	}
	return proof, nil
}

func (x *index) add(segment uint8, entries []Entry, link *wire.Term) wire.Term {
	root := wire.Slot(len(x[segment]))
	term := wire.Term{Token: wire.Token{segment, byte(root), byte(root >> 8)}, CellAddress: wire.CellAddress{Segment: segment, Slot: root}}
	for i, n := range Layout(nil, entries, link) {
		var cell wire.Cell
		new(Codec).Seal(&cell, &n.Node, term.Token, n.At, root+wire.Slot(i), testKey)
		x[segment] = append(x[segment], cell)
	}
	return term
}

func headWith(documentCount uint64) *wire.Head {
	return &wire.Head{Segments: []wire.Segment{{Docs: uint32(min(documentCount, math.MaxUint32))}}}
}

// randomKeyword writes a keyword's versions, and returns the newest with the
// entries that stand.
func (x *index) randomKeyword(r *rand.Rand, base, width uint64) (wire.Term, map[wire.DocID]Entry) {
	var link *wire.Term
	newest := map[wire.DocID]Entry{}
	for segment := range uint8(len(x)) {
		if segment > 0 && r.IntN(2) == 0 {
			continue
		}
		version := map[wire.DocID]Entry{}
		for range 1 + r.IntN(1<<r.IntN(12)) {
			id := wire.DocID(base + r.Uint64N(width))
			version[id] = Entry{id, uint8(r.IntN(MaxWeight + 1)), segment > 1 && r.IntN(3) == 0}
		}
		var entries []Entry
		for _, id := range slices.Sorted(maps.Keys(version)) {
			entries = append(entries, version[id])
		}
		link = new(x.add(segment, entries, link))
		maps.Copy(newest, version)
	}
	return *link, newest
}

func TestSearchAgreesWithSets(t *testing.T) {
	for seed := range uint64(300) {
		r, x := rand.New(rand.NewPCG(seed, 0)), new(index)
		height := 22
		if seed%20 == 0 { // seldom, since a bitmap for 32-bit ids has a million chunk indexes
			height = 32
		}
		width := uint64(1) << []int{0, 3, 7, 11, 14, height}[(seed+seed/20)%6]
		base := []uint64{0, r.Uint64N(1<<height - width + 1), 1<<height - width}[r.IntN(3)]
		var keywords []map[wire.DocID]Entry
		random := func(n int) (terms []wire.Term, docs map[wire.DocID]bool) {
			docs = map[wire.DocID]bool{}
			for range n {
				term, entries := x.randomKeyword(r, base, width)
				terms, keywords = append(terms, term), append(keywords, entries)
				for id, e := range entries {
					docs[id] = docs[id] || !e.Removed
				}
			}
			return terms, docs
		}
		first, expected := random(1 + r.IntN(3))
		trapdoor := &wire.Trapdoor{Head: headWith(base + width), Groups: [][]wire.Term{first}}
		for range r.IntN(3) {
			terms, docs := random(1 + r.IntN(2))
			trapdoor.Groups = append(trapdoor.Groups, terms)
			maps.DeleteFunc(expected, func(id wire.DocID, _ bool) bool { return !docs[id] })
		}
		var excluded map[wire.DocID]bool
		trapdoor.Exclude, excluded = random(r.IntN(2))
		tombstone := wire.DocID(base + r.Uint64N(width))
		isDeleted := expected[tombstone] && !excluded[tombstone]
		maps.DeleteFunc(expected, func(id wire.DocID, has bool) bool { return !has || excluded[id] || id == tombstone })

		walk, err := Search(trapdoor, x, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		results := walk.Outcome([]wire.DocID{tombstone}).Results
		if !slices.Equal(results, slices.Sorted(maps.Keys(expected))) {
			t.Fatalf("seed %d: got %d results, expected %d", seed, len(results), len(expected))
		}
		children := 0
		for _, s := range walk.Steps {
			if children += len(s.Children); s.At != Root {
				children--
			}
		}
		if pruned := walk.Pruned(); len(pruned) != children || slices.ContainsFunc(pruned, func(s Step) bool {
			return slices.ContainsFunc(results, func(id wire.DocID) bool { return s.At.Start <= id && id <= s.At.Last() })
		}) {
			t.Fatalf("seed %d: %d children were not opened, and %d pruned, of which none may have a result", seed, children, len(pruned))
		}
		replay, err := Replay(trapdoor, walk.Proof, testKeys, x)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		outcome := replay.Outcome([]wire.DocID{tombstone})
		if slices.Equal(outcome.Deleted, []wire.DocID{tombstone}) != isDeleted {
			t.Fatalf("seed %d: the deleted matches are %v, with a tombstone for %d", seed, outcome.Deleted, tombstone)
		}
		for k, postings := range outcome.Postings() {
			var matches []Match
			for row, id := range results {
				expected, found := keywords[k][id]
				if got, _ := Find(postings, id); got != expected {
					t.Fatalf("seed %d: term %d has %v, expected %v", seed, k, got, expected)
				} else if found && !expected.Removed {
					matches = append(matches, Match{uint32(row), expected.Weight})
				}
			}
			if !slices.Equal(outcome.MatchResults(k), matches) {
				t.Fatalf("seed %d: the matches of term %d differ", seed, k)
			}
		}
		replay.Release() // so later seeds work in used memory
		walk.Release()
	}
}

func TestListsWithLongGapsDecode(t *testing.T) {
	for height := range 33 {
		for count := 1; count <= min(40, 1<<height); count++ {
			// All but the last lie together, which puts the most zeros before it.
			entries := append(everyNth(count-1, 1), Entry{Doc: Path{0, uint8(height)}.Last(), Weight: 3})
			x := new(index)
			walk, err := Search(&wire.Trapdoor{Head: headWith(1 << height), Groups: [][]wire.Term{{x.add(0, entries, nil)}}}, x, testKeys)
			if err != nil || !slices.Equal(walk.Outcome(nil).Postings()[0], entries) {
				t.Fatalf("%d entries below a height of %d: %v", count, height, err)
			}
			walk.Release()
		}
	}
}

func everyNth(n, step int) (entries []Entry) {
	for i := range n {
		entries = append(entries, Entry{Doc: wire.DocID(i * step), Weight: 9})
	}
	return entries
}

func TestRareWordPrunesCommonOne(t *testing.T) {
	x := new(index)
	common, rare := x.add(0, everyNth(200_000, 1), nil), x.add(0, []Entry{{Doc: 123_456}}, nil)
	walk, err := Search(&wire.Trapdoor{Head: headWith(200_000), Groups: [][]wire.Term{{common}, {rare}}}, x, nil)
	if err != nil || len(walk.Proof) > 6 || !slices.Equal(walk.Outcome(nil).Results, []wire.DocID{123_456}) {
		t.Fatalf("opened %d of %d cells: %v", len(walk.Proof), len(x[0]), err)
	}
}

func TestNodeBeyondTheHeadsDocumentsIsInvalid(t *testing.T) {
	x := new(index)
	term := x.add(0, []Entry{{Doc: 1}, {Doc: math.MaxUint32}}, nil)
	if _, err := Search(&wire.Trapdoor{Head: headWith(10), Groups: [][]wire.Term{{term}}}, x, nil); wire.CodeOf(err) != wire.Invalid {
		t.Errorf("got %v, expected the refusal %s", err, wire.Invalid)
	}
}

func TestEveryBitOfACellIsAuthenticated(t *testing.T) {
	x := new(index)
	term := x.add(1, everyNth(5, 3), &wire.Term{Token: wire.Token{7}})
	open := func(cell wire.Cell, slot wire.Slot) error {
		_, err := new(Codec).Open(&cell, term.Token, Root, slot, testKey)
		return err
	}
	if open(x[1][0], 0) != nil || open(x[1][0], 1) == nil {
		t.Fatal("a cell must open in its own slot, and only there")
	}
	for bit := range 8 * wire.CellSize {
		cell := x[1][0]
		if cell[bit/8] ^= 1 << (bit % 8); open(cell, 0) == nil {
			t.Errorf("bit %d can be flipped", bit)
		}
	}
}

// FuzzNode checks that a decoded node stays within its path, and encodes again.
func FuzzNode(f *testing.F) {
	for _, n := range Layout(nil, everyNth(200, 5), &wire.Term{}) {
		b := n.encode(n.At)
		f.Add(b[:], n.At.Height)
	}
	f.Fuzz(func(t *testing.T, data []byte, height uint8) {
		var b wire.Cell
		var n, m Node
		at := Path{0, height % 33}
		if copy(b[addressSize:], data); n.decode(&b, at, new(arena[Entry]), new(arena[Path])) != nil {
			return
		}
		for _, e := range n.Entries {
			if e.Doc > at.Last() {
				t.Fatalf("entry %v lies outside %v", e, at)
			}
		}
		for _, c := range n.Children {
			if c.Height >= at.Height || c.Last() > at.Last() {
				t.Fatalf("child %v is not below %v", c, at)
			}
		}
		*(*body)(b[addressSize:]) = n.encode(at)
		if err := m.decode(&b, at, new(arena[Entry]), new(arena[Path])); err != nil || !reflect.DeepEqual(n, m) {
			t.Fatalf("%v became %v, %v", n, m, err)
		}
	})
}

// FuzzProof checks that no other proof than the true one passes the gateway, and
// that the keyless walk survives any.
func FuzzProof(f *testing.F) {
	x := new(index)
	old := x.add(0, everyNth(90, 7), nil)
	trapdoor := &wire.Trapdoor{Head: headWith(1000), Groups: [][]wire.Term{{x.add(1, everyNth(3, 2), &old)}, {x.add(0, everyNth(60, 3), nil)}}}
	honest, err := Search(trapdoor, x, nil)
	if err != nil {
		f.Fatal(err)
	}
	f.Add((&wire.Answer{Proof: honest.Proof}).Marshal())
	f.Fuzz(func(t *testing.T, data []byte) {
		answer, err := wire.ParseAnswer(data)
		if err != nil {
			return
		}
		if walk, err := Replay(trapdoor, answer.Proof, nil, nil); err == nil {
			_ = walk.Outcome(nil).Confirm(answer.Results)
		}
		if _, err := Replay(trapdoor, answer.Proof, testKeys, nil); (err == nil) != slices.Equal(answer.Proof, honest.Proof) {
			t.Fatalf("the gateway's verdict is %v", err)
		}
	})
}

// Stored cells depend on this.
func TestMaskBelowARootIsAESInCounterMode(t *testing.T) {
	token, at := wire.Token{1, 2, 3}, Path{0x01020300, 8}
	var got, expected wire.Cell
	new(Codec).mask(&got, &got, &token, at, wire.CellSize)
	block, _ := aes.NewCipher(token[:])
	cipher.NewCTR(block, []byte{1, 2, 3, 0, 8, 15: 0}).XORKeyStream(expected[:], expected[:])
	if got != expected {
		t.Errorf("the mask is %x, not %x", got, expected)
	}
	got = wire.Cell{}
	new(Codec).mask(&got, &got, &token, Root, wire.CellSize)
	if hash := sha512.Sum512(append(token[:], 0, 0, 0, 0, 32)); got != wire.Cell(hash[:]) {
		t.Errorf("the mask of a root is %x, not the start of %x", got, hash)
	}
}
