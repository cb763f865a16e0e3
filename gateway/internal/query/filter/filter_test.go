package filter

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

type records []document.Document

func (r records) Name(id wire.DocID) []byte                { return []byte(r[id].Name) }
func (r records) Document(id wire.DocID) document.Document { return r[id] }

func newCompiler() Compiler {
	matcher, _ := fuzzy.NewMatcher("lexicon", "english")
	noon := func(year int) int64 { return time.Date(year, 3, 5, 12, 0, 0, 0, time.Local).Unix() }
	return Compiler{Analyzer: matcher.Analyzer, Catalog: records{
		{Name: "Taxes/2022/Scan1.pdf", Added: noon(2022), Content: document.Object{Size: 4_100_000}, Tags: []string{"Urgent"}},
		{Name: "team/taxes/résumé.docx", Added: noon(2023), Content: document.Object{Size: 10}},
		{Name: "inbox/1", Sent: noon(2024), From: "Ann <ann@example.org>", Title: "The boiler", Content: document.Object{Size: 1024}},
	}}
}

func TestFiltersSelectDocuments(t *testing.T) {
	compiler := newCompiler()
	for text, expected := range map[string]string{
		"name:resume": "1", "name:scan?": "0", "name:taxes": "", "name:2022/scan": "0", "in:taxes": "01", "in:/taxes": "0",
		"ext:pdf,.docx": "01", "ext:word": "", "type:word": "1", "type:mail": "2", "tag:urg*": "0", "tag:urg": "",
		"from:example": "2", "from:xample": "", "to:ann": "", "subject:boil": "2",
		"before:2023": "0", "after:2023-03": "2", "date:5.3.2023": "1", "date:2023..": "12", "date:<=2023/03/05": "01",
		"size:=4.1MB": "0", "size:010": "1", "size:1KiB": "02", "size:<1kb": "1", "size:10..1.024k": "12",
	} {
		field, value, _ := strings.Cut(text, ":")
		keep, note, err := compiler.Compile(field, value)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		got := ""
		for id := range 3 {
			if keep(wire.DocID(id)) {
				got += strconv.Itoa(id)
			}
		}
		if got != expected || (note != "") != (text == "size:1KiB") {
			t.Errorf("%s keeps %q with note %q, expected %q", text, got, note, expected)
		}
	}
}

func TestInvalidValuesAreRefused(t *testing.T) {
	for _, text := range []string{"size:large", "size:1,5MB", "size:1.2.3", "size:99999999TB", "size:2..1", "size:<>1", "size:MB", "date:2024-13", "date:..", "colour:red"} {
		field, value, _ := strings.Cut(text, ":")
		if _, _, err := newCompiler().Compile(field, value); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestEveryFieldOfTheParserCompiles(t *testing.T) {
	for _, field := range parser.FilterFields {
		if _, _, err := newCompiler().Compile(field, "2024"); err != nil {
			t.Errorf("%s: %v", field, err)
		}
	}
}
