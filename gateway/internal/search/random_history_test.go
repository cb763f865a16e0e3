package search_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

type modelDocument struct {
	id          int
	text        string
	words, tags map[string]bool
}

// A randomHistory applies random operations to a collection, to a plaintext model and
// to the paper's index.
type randomHistory struct {
	*Member
	random *rand.Rand
	docs   map[string]*modelDocument
	paper  *paperIndex
}

// pickWord returns one of 40 words, some common and some rare, each its own stem.
func (history *randomHistory) pickWord() string {
	n := history.random.IntN(1 + history.random.IntN(40))
	return fmt.Sprintf("q%cx%cz", 'a'+n%10, 'k'+n/10)
}

func (history *randomHistory) setKeyword(d *modelDocument, word string, has bool) {
	if has {
		d.words[word] = true
		history.paper.insert(d.id, word)
	} else {
		delete(d.words, word)
		delete(d.tags, word)
		history.paper.remove(d.id, word)
	}
}

func (history *randomHistory) removeFromModel(name string) {
	for word := range history.docs[name].words {
		history.setKeyword(history.docs[name], word, false)
	}
	delete(history.docs, name)
}

func (history *randomHistory) addRandomDocuments(count int) {
	batch := Texts{}
	for range count {
		var words []string
		for range history.random.IntN(12) {
			words = append(words, history.pickWord())
		}
		batch[fmt.Sprint("d", history.random.IntN(400))] = strings.Join(words, " ")
	}
	for _, report := range history.MustAdd(batch) {
		name, expected := report.Name, gateway.Added
		d := &modelDocument{len(history.paper.names), batch[name], map[string]bool{}, map[string]bool{}}
		if old := history.docs[name]; old != nil && old.text == d.text {
			expected = gateway.Unchanged
		} else if old != nil {
			expected, d.tags = gateway.Replaced, maps.Clone(old.tags)
			history.removeFromModel(name)
		}
		if report.Outcome != expected {
			history.T.Fatalf("%s was %s, expected %s", name, report.Outcome, expected)
		}
		if expected != gateway.Unchanged {
			history.docs[name], history.paper.names = d, append(history.paper.names, name)
			for _, word := range slices.AppendSeq(strings.Fields(d.text), maps.Keys(d.tags)) {
				history.setKeyword(d, word, true)
			}
		}
	}
}

func (history *randomHistory) runRandomOperation() {
	all := slices.Sorted(maps.Keys(history.docs))
	if len(all) == 0 {
		history.addRandomDocuments(200)
		return
	}
	name, word := all[history.random.IntN(len(all))], history.pickWord()
	d := history.docs[name]
	switch op := history.random.IntN(40); {
	case op < 12:
		history.addRandomDocuments(1 + history.random.IntN(3))
	case op < 14:
		history.addRandomDocuments(history.random.IntN(150))
	case op < 20:
		history.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		gone := all[:1+history.random.IntN(1+history.random.IntN(len(all)))/(1+10*history.random.IntN(3))]
		history.NoError(history.Remove(history.Ctx, gone...))
		for _, name := range gone {
			history.removeFromModel(name)
		}
	case op < 28:
		history.NoError(history.Tag(history.Ctx, name, word))
		history.setKeyword(d, word, true)
		d.tags[word] = true
	case op < 38 && len(d.words) > 0:
		word = slices.Sorted(maps.Keys(d.words))[history.random.IntN(len(d.words))]
		history.NoError(history.Untag(history.Ctx, name, word))
		history.setKeyword(d, word, false)
		if op < 31 {
			history.assertMatchesModel(word)
			history.NoError(history.Tag(history.Ctx, name, word))
			history.setKeyword(d, word, true)
			d.tags[word] = true
		}
	case op == 38:
		history.NoError(history.Compact(history.Ctx))
	default:
		history.Member = history.OpenAgain()
	}
	history.assertMatchesModel(word)
}

func (history *randomHistory) assertMatchesModel(a string) {
	b, c := history.pickWord(), history.pickWord()
	for query, matches := range map[string]func(w map[string]bool) bool{
		a:                         func(w map[string]bool) bool { return w[a] },
		a + " " + b:               func(w map[string]bool) bool { return w[a] && w[b] },
		a + " " + b + " " + c:     func(w map[string]bool) bool { return w[a] && w[b] && w[c] },
		a + " OR " + b + " " + c:  func(w map[string]bool) bool { return (w[a] || w[b]) && w[c] },
		a + " OR " + b + " -" + c: func(w map[string]bool) bool { return (w[a] || w[b]) && !w[c] },
		a + " -" + b + "," + c:    func(w map[string]bool) bool { return w[a] && (!w[b] || !w[c]) },
		a + " OR " + b + "," + c:  func(w map[string]bool) bool { return w[a] || w[b] && w[c] },
	} {
		var expected []string
		for name, d := range history.docs {
			if matches(d.words) {
				expected = append(expected, name)
			}
		}
		results := history.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit, Typos: gateway.TyposOff, NoSnippets: true, Token: true})
		got := slices.Sorted(slices.Values(ListHitNames(results)))
		if slices.Sort(expected); !slices.Equal(got, expected) || results.Total != len(expected) {
			history.T.Fatalf("%s finds %q, and the model %q", query, got, expected)
		}
		private := history.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit, Typos: gateway.TyposOff, Private: true})
		if !reflect.DeepEqual(private.Hits, results.Hits) {
			history.T.Fatalf("%s finds %v privately, and %v by token", query, private.Hits, results.Hits)
		}
		if query == a && (len(results.Terms[0].Matched) > 0) != (len(expected) > 0) {
			history.T.Fatalf("%s is in %d documents, and matched %q", query, len(expected), results.Terms[0].Matched)
		}
		if !strings.ContainsAny(query, "O-") {
			var tokens []string
			for word := range strings.FieldsSeq(query) {
				tokens = append(tokens, makePaperToken(word))
			}
			if paper := slices.Sorted(slices.Values(history.paper.search("", tokens))); !slices.Equal(got, paper) {
				history.T.Fatalf("%s finds %q, and the paper's tree %q", query, got, paper)
			}
		}
	}
}

func TestRandomHistories(t *testing.T) {
	RunInParallel(t)
	run := func(t *testing.T, backend Backend, seed uint64, steps int, matcher string) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			history := &randomHistory{CreateCollection(t, backend, gateway.Settings{Matcher: matcher}), rand.New(rand.NewPCG(seed, 0)), map[string]*modelDocument{}, newPaperIndex()}
			GetComponent[*commit.Writer](history.Collection).SetPartPages(1 + 3*int(seed))
			for range steps {
				history.runRandomOperation()
			}
			expected := Texts{}
			for name, d := range history.docs {
				expected[name] = d.text
			}
			history.AssertContents(expected)
			history.AssertNoFaults()
		})
	}
	t.Run("embedded", func(t *testing.T) {
		for seed := range uint64(4) {
			run(t, Embedded, seed, 120, "lexicon")
		}
	})
	t.Run("bucket", func(t *testing.T) { run(t, Embedded, 4, 80, "bucket:3x8:0.1") })
	t.Run("fabric", func(t *testing.T) { run(t, Fabric, 5, 50, "lexicon") })
}

func TestSingleAddsMatchOneBulkAdd(t *testing.T) {
	t.Parallel()
	history := &randomHistory{random: rand.New(rand.NewPCG(1, 1))}
	docs, single, bulk := Texts{}, CreateCollection(t, Embedded, gateway.Settings{}), CreateCollection(t, Embedded, gateway.Settings{})
	for i := range 150 {
		name := fmt.Sprint("d", i)
		docs[name] = strings.Repeat(history.pickWord()+" ", 1+i%7) + history.pickWord() + " " + history.pickWord()
		single.MustAdd(Texts{name: docs[name]})
	}
	bulk.MustAdd(docs)
	if n := Must(single.Status(t.Context())).Segments; n > 7 {
		t.Errorf("%d segments", n)
	}
	for range 40 {
		query := history.pickWord()[1:] + " OR " + history.pickWord()
		if got, expected := formatHitsWithoutDates(single.MustSearch(query, gateway.SearchOptions{})), formatHitsWithoutDates(bulk.MustSearch(query, gateway.SearchOptions{})); got != expected {
			t.Fatalf("%s: %s, but in bulk %s", query, got, expected)
		}
	}
}

// formatHitsWithoutDates describes the hits with their dates cleared.
func formatHitsWithoutDates(r *gateway.Results) string {
	for i := range r.Hits {
		r.Hits[i].Date = time.Time{}
	}
	return fmt.Sprint(r.Hits)
}
