package corpus

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpustest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestWords(t *testing.T) {
	text := []byte("Routers route (packets), IPv6 packets—and the café's non-stop foo_bar packets. Which routers? 1234 routing")
	if got, want := typable(text), map[string]int{"routers": 2, "route": 1, "packets": 2, "routing": 1}; !maps.Equal(got, want) {
		t.Errorf("typable words are %v, want %v", got, want)
	}
	if got, want := new(Extractor).Keywords(text, 3), []string{"packet", "rout", "router"}; !slices.Equal(got, want) {
		t.Errorf("keywords are %v, want %v", got, want)
	}
}

func TestQueriesComeFromTheirSourceAndTheSeed(t *testing.T) {
	dir := corpustest.Write(t, 40)
	c := must(Open(dir, 1))
	frequent, rare := must(c.Frequent(c.Docs, 100, 2)), must(c.Rare(c.Docs, 100))
	if len(frequent.Queries) != 100 || len(rare.Queries) != 100 {
		t.Fatalf("got %d and %d queries", len(frequent.Queries), len(rare.Queries))
	}
	for i, q := range slices.Concat(frequent.Queries, rare.Queries) {
		ranked := byCount(typable(must(os.ReadFile(filepath.Join(dir, q.Source)))))
		for _, w := range q.Words {
			rank := slices.Index(ranked, w)
			if rank < 0 || i < 100 && rank >= frequentLimit || i >= 100 && c.words[w].docs > rareLimit {
				t.Errorf("query %d: %s has rank %d in its source and is in %d documents", i, w, rank, c.words[w].docs)
			}
		}
		if len(q.Words) != 2 || Stem(q.Words[0]) == Stem(q.Words[1]) {
			t.Errorf("%q is not two different words", q)
		}
	}
	if !reflect.DeepEqual(rare, must(must(Open(dir, 1)).Rare(c.Docs, 100))) || reflect.DeepEqual(rare, must(must(Open(dir, 2)).Rare(c.Docs, 100))) {
		t.Error("the queries do not follow the seed")
	}
	for i, q := range c.Misspelt(frequent).Queries {
		for j, typed := range q.Words {
			if meant := frequent.Queries[i].Words[j]; !oneEdit(meant, typed) {
				t.Errorf("%s is not one edit from %s", typed, meant)
			}
		}
	}
}

func oneEdit(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) == 1 || len(a) == 2 && b == a[1:]+a[:1]
}

func TestGrowFollowsHeapsAndKeepsRareWordsRare(t *testing.T) {
	dir := corpustest.Write(t, 60)
	c := must(Open(dir, 1))
	rare := must(c.Rare(c.Docs, 20))
	vocabulary := must(c.Grow(filepath.Join(dir, "copies"), 10, rare.Queries))
	grown := must(Open(dir, 1))
	if len(grown.Docs) != 600 || grown.Vocabulary() != vocabulary {
		t.Errorf("there are %d documents and %d words, want 600 and %d", len(grown.Docs), grown.Vocabulary(), vocabulary)
	}
	if want := float64(c.Vocabulary()) * math.Pow(10, c.Heaps()); math.Abs(float64(vocabulary)-want) > 1 || vocabulary < 2*c.Vocabulary() {
		t.Errorf("%d words became %d, want %.0f", c.Vocabulary(), vocabulary, want)
	}
	for _, q := range rare.Queries {
		for _, w := range q.Words {
			if before, after := c.stems[Stem(w)], grown.stems[Stem(w)]; before != after {
				t.Errorf("%s went from %d documents to %d", w, before, after)
			}
		}
	}
}

func TestTypicalDocumentsAreMedianSizedAndNew(t *testing.T) {
	c := must(Open(corpustest.Write(t, 40), 1))
	for _, d := range must(c.Typical(t.TempDir(), 4)) {
		smaller, unseen := 0, 0
		for _, other := range c.Docs {
			if other.Size < d.Size {
				smaller++
			}
		}
		scan(must(os.ReadFile(d.Path)), func(lower []byte, _, _ int) {
			if c.words[string(lower)] == nil {
				unseen++
			}
		})
		if smaller < 17 || smaller > 22 || unseen == 0 {
			t.Errorf("%s is larger than %d of 40 documents and has %d new words", d.Name, smaller, unseen)
		}
	}
}
