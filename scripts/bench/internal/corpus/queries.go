package corpus

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
)

// frequentLimit is how many of a document's words count as its frequent ones.
const frequentLimit = 20

// A Query is words that were drawn from one document.
type Query struct {
	Words  []string
	Source string // the document's name
}

// String returns the query as it is typed.
func (q Query) String() string { return strings.Join(q.Words, " ") }

// A Set is queries of one kind.
type Set struct {
	Name    string
	Typos   bool
	Queries []Query
}

// Frequent returns n queries, each of so many words among the most frequent of
// one of docs.
func (c *Corpus) Frequent(docs []Document, n, words int) (Set, error) {
	return c.draw("frequent", docs, n, words, func(ranked []string) []string {
		return ranked[:min(frequentLimit, len(ranked))]
	})
}

// Rare returns n queries, each of two words of one of docs that are rare in the corpus.
func (c *Corpus) Rare(docs []Document, n int) (Set, error) {
	return c.draw("rare", docs, n, 2, func(ranked []string) []string {
		return slices.DeleteFunc(ranked, func(w string) bool { return !c.rare(w) })
	})
}

// draw goes round the documents in random order, and takes words with distinct
// stems from those that choose leaves of each.
func (c *Corpus) draw(name string, docs []Document, n, words int, choose func(ranked []string) []string) (Set, error) {
	set, random := Set{Name: name}, c.random(streamQueries, len(name)<<8|words)
	for len(set.Queries) < n {
		before := len(set.Queries)
		for _, i := range random.Perm(len(docs)) {
			text, err := os.ReadFile(docs[i].Path)
			if err != nil {
				return set, err
			}
			pool := choose(byCount(typable(text)))
			q, stems := Query{Source: docs[i].Name}, map[string]bool{}
			for _, j := range random.Perm(len(pool)) {
				if stem := Stem(pool[j]); !stems[stem] && len(q.Words) < words {
					stems[stem], q.Words = true, append(q.Words, pool[j])
				}
			}
			if len(q.Words) == words {
				set.Queries = append(set.Queries, q)
			}
			if len(set.Queries) == n {
				break
			}
		}
		if len(set.Queries) == before {
			return set, fmt.Errorf("no document has %d %s English words", words, name)
		}
	}
	return set, nil
}

// Misspelt returns the queries of set with one edit in each word.
func (c *Corpus) Misspelt(set Set) Set {
	misspelt, random := Set{Name: set.Name + ", typos", Typos: true}, c.random(streamQueries, len(set.Name)<<8)
	for _, q := range set.Queries {
		words := make([]string, len(q.Words))
		for i, w := range q.Words {
			words[i] = typo(w, random)
		}
		misspelt.Queries = append(misspelt.Queries, Query{words, q.Source})
	}
	return misspelt
}

// typo changes, drops or adds a letter, or swaps two: the paper's four mistakes.
func typo(w string, random *rand.Rand) string {
	for {
		i, letter := random.IntN(len(w)), string(rune('a'+random.IntN(26)))
		var edited string
		switch random.IntN(4) {
		case 0:
			edited = w[:i] + letter + w[i+1:]
		case 1:
			edited = w[:i] + w[i+1:]
		case 2:
			edited = w[:i] + letter + w[i:]
		default:
			i = min(i, len(w)-2)
			edited = w[:i] + w[i+1:i+2] + w[i:i+1] + w[i+2:]
		}
		if edited != w && !stop(edited) {
			return edited
		}
	}
}
