package paper

import (
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpustest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func indexed(t *testing.T, keywords int) (*Index, *corpus.Corpus) {
	t.Helper()
	c, x := must(corpus.Open(corpustest.Write(t, 50), 1)), must(New(keywords))
	if err := x.Add(t.Context(), c.Docs...); err != nil {
		t.Fatal(err)
	}
	return x, c
}

func TestSearchEqualsAPlainScan(t *testing.T) {
	x, c := indexed(t, 30)
	labels := map[string]map[string]bool{}
	for i, d := range c.Docs {
		if i%4 == 1 {
			if err := x.Remove(t.Context(), d.Name); err != nil {
				t.Fatal(err)
			}
			continue
		}
		labels[d.Name] = map[string]bool{}
		for _, stem := range new(corpus.Extractor).Keywords(must(os.ReadFile(d.Path)), 30) {
			labels[d.Name][string(x.lsh.label(stem))] = true
		}
	}
	matches := 0
	for words := 1; words <= 3; words++ {
		set := must(c.Frequent(c.Docs, 50, words))
		for _, q := range slices.Concat(set.Queries, c.Misspelt(set).Queries) {
			var got, want []string
			for _, d := range c.Docs {
				if !slices.ContainsFunc(q.Words, func(w string) bool { return !labels[d.Name][string(x.lsh.label(corpus.Stem(w)))] }) {
					want = append(want, d.Name)
				}
			}
			var r reply
			x.search(root, x.trapdoor(q), &r)
			for _, leaf := range r.results {
				got = append(got, x.docs[leaf-firstLeaf].name)
			}
			answer, err := x.Reading().Search(t.Context(), q)
			if err != nil || !slices.Equal(got, want) || answer.Total != len(want) {
				t.Fatalf("%q: got %v (%d), %v; want %v", q, got, answer.Total, err, want)
			}
			if x.Covers(q) && !must(x.Finds(t.Context(), q)) {
				t.Errorf("%q does not find its source", q)
			}
			matches += len(want)
		}
	}
	if matches < 300 {
		t.Errorf("only %d matches were compared", matches)
	}
}

func TestEveryNodeOnThePathHasAnEntry(t *testing.T) {
	index := table{}
	if index.insert(firstLeaf, token{1}); len(index) != 32 {
		t.Errorf("one keyword has %d entries", len(index))
	}
	if index.insert(firstLeaf+2, token{1}); len(index) != 34 {
		t.Errorf("documents 0 and 2 have %d entries", len(index))
	}
}

func TestAlteredAnswersAreRefused(t *testing.T) {
	x, c := indexed(t, Keywords)
	trapdoor := x.trapdoor(must(c.Frequent(c.Docs, 1, 1)).Queries[0])
	for name, cheat := range map[string]struct {
		alter func(r *reply)
		want  error
	}{
		"nothing":        {func(*reply) {}, nil},
		"dropped result": {func(r *reply) { r.results, r.digests = r.results[1:], r.digests[1:] }, errResults},
		"added result":   {func(r *reply) { r.results, r.digests = append(r.results, firstLeaf+99), append(r.digests, digest{}) }, errResults},
		"short proof":    {func(r *reply) { r.proof = r.proof[:len(r.proof)-1] }, errShape},
		"missing node":   {func(r *reply) { r.proof = slices.Delete(r.proof, 5, 6) }, errShape},
		"other digest":   {func(r *reply) { r.digests[0][0]++ }, errDigest},
	} {
		var r reply
		x.search(root, trapdoor, &r)
		cheat.alter(&r)
		err := x.checkProof(trapdoor, &r)
		if err == nil {
			err = x.checkCiphertexts(&r, 10)
		}
		if !errors.Is(err, cheat.want) {
			t.Errorf("%s: got %v, want %v", name, err, cheat.want)
		}
	}
}
