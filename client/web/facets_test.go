package web

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func dated(name, content string, year int) gateway.File {
	f := fileOf(name, content)
	f.Modified = time.Date(year, 6, 15, 12, 0, 0, 0, time.UTC)
	return f
}

func values(counts []gateway.Count) string {
	var all []string
	for _, c := range counts {
		all = append(all, fmt.Sprint(c.Value, "=", c.Documents))
	}
	return strings.Join(all, " ")
}

func TestFacetsCountEveryMatch(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(dated("team/Tax returns/a.txt", "lantern", 2023), dated("team/Tax returns/old/b.MD", "lantern", 2021),
		dated("team/notes/c.md", "lantern", 2023), dated("team/v1.10", "lantern", 2023), dated("other/d.txt", "meadow", 2020))
	check(t, s.collection.Tag(t.Context(), "team/notes/c.md", "urgent"))
	for _, private := range []string{"false", "true"} {
		f := s.search("lantern", "facets", "true", "limit", "1", "private", private).Facets
		got := strings.Join([]string{values(f.Folders), values(f.Types), values(f.Tags), values(f.Years)}, "; ")
		if got != "team/Tax returns=2 team/notes=1; md=2 txt=1; urgent=1; 2023=3 2021=1" || f.Folders[0].Query != `lantern in:"/team/Tax returns"` {
			t.Errorf("%s, %+v", got, f.Folders)
		}
	}
	f := s.search("date:2023 lantern -tag:urgent (ext:md OR ext:txt) in:a OR in:team", "facets", "true").Facets
	if want := []gateway.Filter{{Text: "date:2023", Without: "lantern -tag:urgent (ext:md OR ext:txt) in:a OR in:team"}}; !slices.Equal(f.Filters, want) {
		t.Errorf("filters: %+v", f.Filters)
	}
	if got := s.search("lantern", "sort", "date"); got.Facets != nil || got.Hits[3].Date.Year() != 2021 {
		t.Errorf("by date: %+v", got.Results)
	}
}

// Whatever the names and the query, a count's own query finds just so many of the matches.
func TestEachCountNarrowsToItsNumber(t *testing.T) {
	t.Parallel()
	s, random := start(t, setup{}), rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	odd := []string{"plain", "Plain", "two words", `say "so"`, "«x»", "a*b", "a?b", "axb", "axxb", "(a)", "b)", " pad ", "café", "cafe", "OR", "-x", "a,b", "caf\xe8", "x\ny", "a＊b"}
	var files []gateway.File
	for i := range 60 {
		name := fmt.Sprintf("%s/%s%d%s", odd[i%len(odd)], pick("", "sub/"), i, pick(".txt", ".TXT", ".md", "", ".a,b"))
		files = append(files, dated(name, pick("lantern", "meadow", "lantern meadow or")+pick("", " draft"), 2020+i%3))
	}
	s.add(files...)
	for i, f := range files[:16] {
		check(t, s.collection.Tag(t.Context(), f.Name, odd[(i+2)%17]))
	}
	queries := []string{
		"lantern", "lantern OR meadow", "lantern meadow", "lantern -draft", "lantern OR -draft", "lantern OR", "OR lantern OR", "lantern NOT", "OR",
		`"lantern meadow`, `lantern " meadow`, `lantern"meadow`, "(lantern OR meadow", "( OR lantern AND", "lantern)", "ext:md OR date:2021", "in:/plain", "lantern in:",
	}
	for _, q := range queries {
		for _, anyWord := range []bool{false, true} {
			options := gateway.SearchOptions{Any: anyWord, Facets: true, NoSnippets: true, Limit: gateway.NoLimit}
			all := must(s.collection.Search(t.Context(), q, options))
			counts := slices.Concat(all.Facets.Folders, all.Facets.Types, all.Facets.Tags, all.Facets.Years)
			if len(counts) == 0 {
				t.Errorf("%q has no counts", q)
			}
			for _, c := range counts {
				got := must(s.collection.Search(t.Context(), c.Query, options))
				stray := slices.ContainsFunc(got.Hits, func(h gateway.Hit) bool {
					return !slices.ContainsFunc(all.Hits, func(other gateway.Hit) bool { return other.Name == h.Name })
				})
				if got.Total != c.Documents || got.Total == 0 || stray {
					t.Errorf("%q, any %v: %q finds %d, not %d; others too: %v", q, anyWord, c.Query, got.Total, c.Documents, stray)
				}
			}
		}
	}
}
