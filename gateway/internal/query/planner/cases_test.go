package planner_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// A queryCase is a line of testdata/cases: a few files, a query, and what a user
// expects of it. The expectations are model-labelled.
type queryCase struct {
	Kind         string
	Init         []string // flags of the init command
	Files        Texts    // in which {{3×text}} is text three times
	Times        map[string]time.Time
	NameEncoding string     // latin-1, if not UTF-8
	Then         [][]string // commands that follow add
	Query        string
	Flags        []string // flags of the search command
	NeedsText    bool     // some of Expected have a code in parts, which only their texts can confirm

	Expected []string `json:"want"`
	Not      []string // names that must not be among the hits
	First    string
	Total    *int     // the number of distinct names
	Snippet  string   // a substring of the first hit's snippet
	Marked   []string // substrings of its highlights
	Note     string   // a substring of a note
}

func TestCases(t *testing.T) {
	t.Parallel()
	paths := Must(filepath.Glob("testdata/cases/*.jsonl"))
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		lines := json.NewDecoder(bytes.NewReader(Must(os.ReadFile(path))))
		lines.DisallowUnknownFields()
		for lines.More() {
			var c queryCase
			if err := lines.Decode(&c); err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			t.Run(c.Kind, func(t *testing.T) {
				t.Parallel()
				m, options := c.createCollection(t), c.parseOptions(t)
				c.assertResults(t, "by token", m.MustSearch(c.Query, options))
				options.Private, options.Snippets = true, true
				c.assertResults(t, "privately", m.MustSearch(c.Query, options))
				if !c.NeedsText && c.First == "" && c.Snippet == "" && !strings.ContainsAny(c.Query, `"“`) {
					options.Snippets = false
					c.assertResults(t, "privately, with no document read", m.MustSearch(c.Query, options))
				}
			})
		}
	}
}

var repeatNotation = regexp.MustCompile(`(?s)\{\{(\d+)×(.*?)\}\}`)

func (c queryCase) createCollection(t *testing.T) *Member {
	var settings gateway.Settings
	flags := flag.NewFlagSet("init", flag.PanicOnError)
	flags.StringVar(&settings.Language, "language", "", "")
	_ = flags.Parse(c.Init)
	m := CreateCollection(t, Embedded, settings)

	docs := maps.Clone(c.Files)
	for name, text := range docs {
		docs[name] = repeatNotation.ReplaceAllStringFunc(text, func(repeat string) string {
			parts := repeatNotation.FindStringSubmatch(repeat)
			return strings.Repeat(parts[2], Must(strconv.Atoi(parts[1])))
		})
	}
	files := MakeFiles(docs)
	for i, f := range files {
		if files[i].Modified = c.Times[f.Name]; c.NameEncoding == "latin-1" {
			files[i].Name = Must(charmap.ISO8859_1.NewEncoder().String(f.Name))
		}
	}
	_, err := m.Add(m.Ctx, files...)
	m.NoError(err)

	for _, command := range c.Then {
		switch {
		case command[0] == "rm":
			m.NoError(m.Trash(m.Ctx, command[1:]...))
		case command[0] == "tag" && command[1] == "add":
			m.NoError(m.Tag(m.Ctx, command[2], command[3:]...))
		default:
			t.Fatalf("unknown command %q", command)
		}
	}
	return m
}

func (c queryCase) parseOptions(t *testing.T) gateway.SearchOptions {
	options := gateway.SearchOptions{Limit: gateway.NoLimit}
	flags := flag.NewFlagSet("search", flag.ContinueOnError)
	flags.StringVar((*string)(&options.Typos), "typos", "", "")
	flags.StringVar((*string)(&options.Sort), "sort", "", "")
	flags.IntVar(&options.Offset, "offset", 0, "")
	flags.BoolVar(&options.Any, "any", false, "")
	if err := flags.Parse(c.Flags); err != nil {
		t.Fatal(err)
	}
	return options
}

func (c queryCase) assertResults(t *testing.T, how string, results *gateway.Results) {
	t.Helper()
	found, best, marked := ListHitNames(results), append(results.Hits, gateway.Hit{})[0], ""
	for _, mark := range best.Marks {
		marked += best.Snippet[mark.Start:mark.End] + " "
	}
	isFound := func(name string) bool { return slices.Contains(found, name) }
	switch {
	case slices.ContainsFunc(c.Expected, func(name string) bool { return !isFound(name) }), slices.ContainsFunc(c.Not, isFound):
		t.Fatalf("%s, %s finds %q, expected %q and not %q", how, c.Query, found, c.Expected, c.Not)
	case c.First != "" && best.Name != c.First:
		t.Fatalf("%s, %s ranks %q, expected %s first", how, c.Query, found, c.First)
	case c.Total != nil && len(slices.Compact(slices.Sorted(slices.Values(found)))) != *c.Total:
		t.Fatalf("%s, %s finds %q, expected %d names", how, c.Query, found, *c.Total)
	case !strings.Contains(best.Snippet, c.Snippet), slices.ContainsFunc(c.Marked, func(word string) bool { return !strings.Contains(marked, word) }):
		t.Fatalf("%s, %s quotes %q and marks %q, expected %q and %q", how, c.Query, best.Snippet, marked, c.Snippet, c.Marked)
	case !strings.Contains(strings.Join(results.Notes, "\n"), c.Note):
		t.Fatalf("%s, %s has the notes %q, expected %q", how, c.Query, results.Notes, c.Note)
	}
}
