package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// generateDocuments returns documents on a few topics. Each word is commoner than the last,
// but more so in some topics than in others, and numbers fill the index so that it is
// not read whole.
func generateDocuments(documents, words int) map[string][]byte {
	const topics, letters = 5, "bcdfghjkmnpqrtvw"
	random := rand.New(rand.NewPCG(1, 2))
	frequency := make([][topics]float64, words)
	for w := range frequency {
		for topic := range topics {
			frequency[w][topic] = math.Pow(float64(w+5)/float64(words+10), math.Exp(random.Float64()-0.5))
		}
	}
	files := map[string][]byte{}
	for d := range documents {
		var text []byte
		for w := range words {
			if random.Float64() < frequency[w][d%topics] {
				text = fmt.Appendf(text, "z%[1]c%[1]c%[1]co%[2]c%[2]c%[2]cx ", letters[w/len(letters)], letters[w%len(letters)])
			}
		}
		for i := range 5 {
			text = fmt.Appendf(text, "%d ", 100_000+5*d+i)
		}
		files[fmt.Sprint(d)] = text
	}
	return files
}

func TestLeakage(t *testing.T) {
	const candidates, searches = 60, 40
	e := &evaluation{ctx: t.Context(), tempDirectory: t.TempDir(), half: "report"}
	l, err := e.measureLeakage(generateDocuments(3000, candidates), candidates, searches)
	if err != nil {
		t.Fatal(err)
	}
	if l.byOverlap < searches/2 || l.byOverlap <= l.bySize {
		t.Errorf("of %d token searches, sizes name %d and overlaps %d", searches, l.bySize, l.byOverlap)
	}
	if len(l.private) != 6 || len(l.controls) != 4 {
		t.Fatalf("got %+v", l)
	}
	c := newSamplingRange(candidates, searches)
	wide := samplingRange{2 * c.maxIdentified, 1.5 * c.rankMargin} // the selectors are not seeded
	for _, a := range l.private {
		if !wide.contains(a) {
			t.Errorf("private search leaks: %+v", a)
		}
	}
	if words := l.rounds[0]; words.queryCounts[1] != candidates || len(l.rounds[len(l.rounds)-1].queryCounts) == 0 {
		t.Errorf("the round counts are %+v", l.rounds)
	}
	for _, a := range l.controls {
		if a.identified == 0 || strings.HasPrefix(a.name, viewNames[bothHalves]) && wide.contains(a) {
			t.Errorf("a control does not leak: %+v", a)
		}
	}
}

func TestSmallCorpusIsRefused(t *testing.T) {
	e := &evaluation{ctx: t.Context(), tempDirectory: t.TempDir()}
	for _, documents := range []int{0, 1, 10} {
		if _, err := e.measureLeakage(generateDocuments(documents, 5), 10, 2); err == nil || !strings.Contains(err.Error(), "leakage needs") {
			t.Errorf("%d documents: got %v", documents, err)
		}
	}
}

func TestSizesThatDependOnTheWordAreNoticed(t *testing.T) {
	words, truth := make([]string, 50), make([]int, 50)
	for i := range words {
		words[i], truth[i] = strings.Repeat("a", i+1), i
	}
	private, _, err := classifyPrivateSearches(words, truth, rand.New(rand.NewPCG(0, 0)), func(word string) ([2][]exchange, error) {
		return [2][]exchange{{{reply: make([]byte, len(word))}}, {{}}}, nil
	})
	c := newSamplingRange(len(words), len(truth))
	if err != nil || private[0].identified != len(truth) || c.contains(private[0]) || !c.contains(private[3]) {
		t.Errorf("got %+v, %v", private, err)
	}
}

func TestSamplingRange(t *testing.T) {
	if c := newSamplingRange(2000, 500); c.maxIdentified != 4 || math.Abs(c.rankMargin-0.0502) > 0.0001 {
		t.Errorf("got %+v", c)
	}
}

func TestAssignFindsTheCheapest(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var cheapest func(cost [][]float64, taken int) float64
	cheapest = func(cost [][]float64, taken int) float64 {
		if len(cost) == 0 {
			return 0
		}
		best := math.Inf(1)
		for c, v := range cost[0] {
			if taken&(1<<c) == 0 {
				best = min(best, v+cheapest(cost[1:], taken|1<<c))
			}
		}
		return best
	}
	for range 200 {
		cost := make([][]float64, 1+random.IntN(6))
		for i := range cost {
			for range 6 {
				cost[i] = append(cost[i], float64(random.IntN(10)))
			}
		}
		total, used := 0.0, map[int]bool{}
		for row, c := range solveAssignment(cost) {
			total, used[c] = total+cost[row][c], true
		}
		if expected := cheapest(cost, 0); total != expected || len(used) != len(cost) {
			t.Fatalf("%v: got %v in %d columns, want %v", cost, total, len(used), expected)
		}
	}
}
