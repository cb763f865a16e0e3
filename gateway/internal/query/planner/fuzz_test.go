package planner_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/facet"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/highlight"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/filter"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
	"github.com/verifuzzy/verifuzzy/gateway/internal/rank"
)

const sampleText = "Secure e-mail for snake_case at 10.0.0.1, l’été 東京都の報告書 C++ IT $1,250.00 05.03.2024 (202) 555-0143 parseXML 🎉"

var lexicon, _ = fuzzy.NewMatcher("lexicon", "english")

// buildSegment returns a segment of one document.
func buildSegment(t testing.TB, text string) *builder.Segment {
	t.Helper()
	var counter tokenizer.Counter
	counter.Count(lexicon.Analyzer, []byte(text))
	draft, record := document.NewDraft(), new(document.Record)
	for word, count := range counter.All() {
		record.Terms = append(record.Terms, document.NewTermFrequency(draft.Words.Add(word), count))
	}
	draft.Added = []*document.Record{record}
	s, err := builder.Build(new(reader.LazyView), draft, lexicon, new(keys.Key), wire.Salt{})
	if err != nil {
		t.Fatal(err)
	}
	s.SetForwardObjects(make([]document.Object, s.ForwardObjectCount()))
	return s
}

// openView returns a view of s that reads its catalog from source.
func openView(t testing.TB, s *builder.Segment, source io.ReaderAt, size int) (view *reader.LazyView) {
	t.Helper()
	segment, err := s.Open(nil, nil), error(nil)
	if segment.Manifest, err = reader.OpenManifest(source, int64(size), nil); err == nil {
		view, err = reader.NewLazyView([]reader.Segment{segment})
	}
	if err != nil {
		t.Fatal(err)
	}
	return view
}

func openSampleView(t testing.TB) *reader.LazyView {
	s := buildSegment(t, sampleText)
	return openView(t, s, bytes.NewReader(s.EncodeCatalog()), len(s.EncodeCatalog()))
}

func planText(text string, anyWord bool, catalog *reader.Cursor) (*planner.Plan, error) {
	tree, err := parser.Parse(text)
	if err != nil {
		return nil, err
	}
	return planner.Build(tree, anyWord, planner.TyposAuto, catalog, lexicon)
}

// constantIndex is an index in which every term has the first document.
type constantIndex struct{}

func (constantIndex) Cells(proof []wire.ProofCell, steps []evbtree.Step) ([]wire.ProofCell, error) {
	key := new(keys.Key).Segment(wire.Salt{}).Cells
	for _, s := range steps {
		cell := wire.ProofCell{CellAddress: s.CellAddress}
		new(evbtree.Codec).Seal(&cell.Cell, &evbtree.Node{Entries: []evbtree.Entry{{}}}, s.Token, s.At, s.Slot, key)
		proof = append(proof, cell)
	}
	return proof, nil
}

// checkQuery plans and ranks queryText, and checks its scores and its snippet of text.
func checkQuery(queryText, text string, anyWord bool, catalog *reader.Cursor) error {
	p, err := planText(queryText, anyWord, catalog)
	if err != nil || catalog.Err() != nil {
		return nil
	}
	p.Trapdoor.Head = &wire.Head{Segments: []wire.Segment{catalog.Segments[0].Segment}}
	walk, err := evbtree.Search(p.Trapdoor, constantIndex{}, nil)
	if err != nil {
		return err
	}
	outcome := walk.Outcome(nil)
	hits, unconfirmedCount, _ := rank.ScoreHits(&p.Query, outcome, catalog, func(ids []wire.DocID, use func(int, []byte)) error {
		for i := range ids {
			use(i, []byte(text))
		}
		return nil
	})
	if p.NoteResult(outcome, len(hits), unconfirmedCount); len(hits) > 0 && !(hits[0].Score > 0) {
		return fmt.Errorf("score %v", hits[0].Score)
	}
	facet.CountHits(queryText, []wire.DocID{0}, filter.Compiler{Catalog: catalog, Analyzer: lexicon.Analyzer})
	snippet := highlight.New(&p.Query).MakeSnippet([]byte(text))
	if !utf8.ValidString(snippet.Text) || strings.ContainsFunc(snippet.Text, unicode.IsControl) || strings.Count(snippet.Text, "\ufffd") > strings.Count(text, "\ufffd") {
		return fmt.Errorf("snippet %q", snippet.Text)
	}
	offset := 0
	for _, m := range snippet.Marks {
		if m.Start < offset || m.End <= m.Start || m.End > len(snippet.Text) {
			return fmt.Errorf("marks %v in %q", snippet.Marks, snippet.Text)
		}
		offset = m.End
	}
	return nil
}

var sampleQueries = []string{
	`secrue OR "e-mail for" -snake_ca* -"a b" 10.0.* 報告書 teh`,
	"parse-XML2 10-0/secure snake_cse e-mail/10* parseXML teh fo secrue mail",
	`(IT OR NOT (C++ -=secure)) w?r*d type:pdf size:1..2MB after:2020 1250 202 555 0143 5 March 2024 U.S.A. #x`,
}

// FuzzQuery takes any query as far as its trapdoor, its ranking and a snippet of any text.
func FuzzQuery(f *testing.F) {
	view := openSampleView(f)
	for _, queryText := range sampleQueries {
		f.Add(queryText, "parse XML 2 "+sampleText, false)
	}
	f.Add("peer-to-sec* l'ete", strings.Repeat("é", 300)+" secure\x1b", true)
	f.Fuzz(func(t *testing.T, queryText, text string, anyWord bool) {
		if err := view.Read(func(catalog *reader.Cursor) error {
			return checkQuery(queryText, strings.ToValidUTF8(text, "?"), anyWord, catalog)
		}); err != nil {
			t.Fatal(err)
		}
	})
}

// A failingSource fails every read after the first remaining ones.
type failingSource struct {
	io.ReaderAt
	remaining int
}

var errInjected = errors.New("injected read error")

func (s *failingSource) ReadAt(p []byte, offset int64) (int, error) {
	if s.remaining--; s.remaining < 0 {
		return 0, errInjected
	}
	return s.ReaderAt.ReadAt(p, offset)
}

// After a failed read, lookups return zero values, on which nothing may panic or loop.
func TestCatalogReadErrorIsReturnedAtEveryRead(t *testing.T) {
	text := sampleText + " encrypted physics successful sucessful credit card"
	for i := range 4000 {
		text += " " + strings.Map(func(digit rune) rune { return rune("aeiostnrcp"[digit-'0']) }, fmt.Sprint(i*7919))
	}
	s := buildSegment(t, text)
	encoded, failureCount := s.EncodeCatalog(), 0
	for _, queryText := range append([]string{"encryptoin", "fizzix", "sucesful", "creditcard", "encry", "*ion", "name:x"}, sampleQueries...) {
		for readCount := 0; ; readCount++ {
			source := &failingSource{bytes.NewReader(encoded), len(encoded)}
			view := openView(t, s, source, len(encoded))
			source.remaining = readCount
			err := view.Read(func(catalog *reader.Cursor) error { return checkQuery(queryText, sampleText, false, catalog) })
			if source.remaining >= 0 && err == nil {
				break
			} else if failureCount++; !errors.Is(err, errInjected) {
				t.Fatalf("%s, after %d reads: the error is %v", queryText, readCount, err)
			}
		}
	}
	if failureCount < 50 {
		t.Errorf("only %d reads failed", failureCount)
	}
}

func BenchmarkBuild(b *testing.B) {
	view := openSampleView(b)
	b.ReportAllocs()
	for b.Loop() {
		if err := view.Read(func(catalog *reader.Cursor) error {
			_, err := planText("secrue snkae", false, catalog)
			return err
		}); err != nil {
			b.Fatal(err)
		}
	}
}
