package rank

import (
	"cmp"
	"crypto/cipher"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A uniformCatalog has that many documents of equal length, each named by its id.
type uniformCatalog int

func (c uniformCatalog) Docs() int               { return int(c) }
func (uniformCatalog) IDs() iter.Seq[wire.DocID] { return nil }
func (uniformCatalog) InTrash(wire.DocID) bool   { return false }
func (uniformCatalog) MeanLength() float64       { return 1 }
func (uniformCatalog) Name(id wire.DocID) []byte { return []byte(strconv.Itoa(int(id))) }

func (uniformCatalog) ReadLengths(lengths []float64, _ []wire.DocID) {
	copy(lengths, slices.Repeat([]float64{1}, len(lengths)))
}

func (c uniformCatalog) Document(id wire.DocID) document.Document {
	return document.Document{Name: string(c.Name(id))}
}

// postings is an index in which the term at each slot has one cell of entries.
type postings []evbtree.Node

func getCellKey(uint8) cipher.AEAD { return new(keys.Key).Segment(wire.Salt{}).Cells }

func (p postings) Cells(proof []wire.ProofCell, steps []evbtree.Step) ([]wire.ProofCell, error) {
	for _, s := range steps {
		cell := wire.ProofCell{CellAddress: s.CellAddress}
		new(evbtree.Codec).Seal(&cell.Cell, &p[s.Slot], s.Token, s.At, s.Slot, getCellKey(s.Segment))
		proof = append(proof, cell)
	}
	return proof, nil
}

// scoreWord ranks a word that document 0 has once and document 1 twice, and whose
// inflection document 2 has five times.
func scoreWord(t *testing.T, phrase query.Phrase, readTexts TextReader) (hits []Hit, unconfirmedCount int) {
	t.Helper()
	index := postings{
		{Span: evbtree.Path{Height: 1}, Entries: []evbtree.Entry{{Doc: 0}, {Doc: 1, Weight: 1}}},
		{Span: evbtree.Path{Start: 2}, Entries: []evbtree.Entry{{Doc: 2, Weight: 4}}},
	}
	head := &wire.Head{Segments: []wire.Segment{{Docs: 10}}}
	walk, err := evbtree.Search(&wire.Trapdoor{Head: head, Groups: [][]wire.Term{{{Token: wire.Token{1}}, {Token: wire.Token{2}, CellAddress: wire.CellAddress{Slot: 1}}}}}, index, getCellKey)
	if err != nil {
		t.Fatal(err)
	}
	matcher, _ := fuzzy.NewMatcher("lexicon", "english")
	q := &query.Query{Matcher: matcher, WordCount: 1, TermIndexes: map[string]int{"key": 0, "keys": 1}, Root: &query.Expr{
		Phrase:  phrase,
		Matches: []query.Match{{PostingList: "key", LabelDocs: 3}, {PostingList: "keys", LabelDocs: 3, Distance: query.Inflected}},
	}}
	if hits, unconfirmedCount, err = ScoreHits(q, walk.Outcome(nil), uniformCatalog(10), readTexts); err != nil {
		t.Fatal(err)
	}
	return SelectTop(hits, len(hits), ByScore, uniformCatalog(10)), unconfirmedCount
}

func TestExactFormOutranksAFrequentInflection(t *testing.T) {
	hits, _ := scoreWord(t, nil, nil)
	if len(hits) != 3 || hits[0].ID != 1 || hits[1].ID != 0 {
		t.Fatalf("the hits are %v", hits)
	}
	if expected := math.Log(1+7.5/3.5) * 4.5 * 2.2 / (4.5 + 1.2); math.Abs(hits[2].Score-expected) > 1e-9 {
		t.Errorf("the inflection scores %v, expected %v", hits[2].Score, expected)
	}
	if hits[2].AddProximityBoost(1); hits[2].Score >= hits[1].Score {
		t.Errorf("a proximity boost outweighs the distance: %v", hits)
	}
	if top := SelectTop(PromoteDocument(hits, 2), 9, ByScore, uniformCatalog(10)); len(top) != 3 || top[0].ID != 2 {
		t.Errorf("with document 2 promoted, the hits are %v", top)
	}
}

func TestPhraseIsConfirmedOnTexts(t *testing.T) {
	phrase := query.NewPhrase([]string{"key", "exchange"})
	hits, unconfirmedCount := scoreWord(t, phrase, func(ids []wire.DocID, use func(int, []byte)) error {
		for i, id := range ids {
			use(i, []byte([]string{"a key exchange", "exchange key", "keys exchange"}[id]))
		}
		return nil
	})
	if len(hits) != 1 || hits[0].ID != 0 || unconfirmedCount != 0 {
		t.Errorf("the hits are %v, with %d unconfirmed", hits, unconfirmedCount)
	}
	if hits, unconfirmedCount = scoreWord(t, phrase, nil); len(hits) != 0 || unconfirmedCount != 3 {
		t.Errorf("without texts, the hits are %v, with %d unconfirmed", hits, unconfirmedCount)
	}
}

func TestSelectTopAgreesWithSorting(t *testing.T) {
	r, catalog := rand.New(rand.NewPCG(1, 1)), uniformCatalog(2*maxInsertionCount)
	var hits []Hit
	for _, id := range r.Perm(catalog.Docs()) {
		hits = append(hits, Hit{ID: wire.DocID(id), Score: float64(r.IntN(20))})
	}
	sorted := slices.SortedFunc(slices.Values(hits), func(a, b Hit) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), slices.Compare(catalog.Name(a.ID), catalog.Name(b.ID)))
	})
	for _, count := range []int{0, 1, 10, maxInsertionCount, maxInsertionCount + 1, 999} {
		if got := SelectTop(slices.Clone(hits), count, ByScore, catalog); !slices.Equal(got, sorted[:min(count, len(sorted))]) {
			t.Errorf("the first %d hits are %v", count, got)
		}
	}
}
