package facet

import (
	"reflect"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/filter"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

type records []document.Document

func (r records) Name(id wire.DocID) []byte                { return []byte(r[id].Name) }
func (r records) Document(id wire.DocID) document.Document { return r[id] }

func TestCountHitsGroupsValuesAsFiltersDo(t *testing.T) {
	matcher, _ := fuzzy.NewMatcher("lexicon", "english")
	june := func(year int) int64 { return time.Date(year, 6, 1, 0, 0, 0, 0, time.UTC).Unix() }
	catalog := records{
		{Name: "home/Tax returns/a.PDF", Added: june(2022), Tags: []string{"Café", "cafe"}},
		{Name: "home/tax returns/old/b.pdf", Added: june(2022), Tags: []string{"a*"}},
		{Name: "home/minutes 1.10", Added: june(2024), Tags: []string{"ab"}},
		{Name: "other/no hit.txt"},
	}
	got := CountHits("x size:>1", []wire.DocID{0, 1, 2}, filter.Compiler{Catalog: catalog, Analyzer: matcher.Analyzer})
	expected := &Facets{
		Directories: []Count{{"home/Tax returns", 2, `x size:>1 in:"/home/Tax returns"`}},
		Extensions:  []Count{{"pdf", 2, "x size:>1 ext:pdf"}},
		Tags:        []Count{{"Café", 1, "x size:>1 tag:Café"}, {"a*", 2, "x size:>1 tag:a?"}, {"ab", 1, "x size:>1 tag:ab"}},
		Years:       []Count{{"2024", 1, "x size:>1 date:2024"}, {"2022", 2, "x size:>1 date:2022"}},
		Filters:     []parser.TopLevelFilter{{Text: "size:>1", Without: "x"}},
	}
	if !reflect.DeepEqual(got, expected) {
		t.Errorf("the facets are\n%v, expected\n%v", got, expected)
	}
}
