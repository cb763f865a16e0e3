package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/kljensen/snowball/english"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
)

// The words that the observer knows to be possible, and how many of them are searched.
const (
	leakageCandidates = 2000
	leakageSearches   = 500
)

// A leakage is how well an observer at one organisation named the searched words.
type leakage struct {
	hidden, known        int // documents: in the collection, and the observer's
	candidates, searches int

	bySize, byOverlap int              // token searches that were identified
	private           []classification // on what one organisation sees
	controls          []classification // on calls that must reveal the words
	rounds            []roundHistogram
}

func (e *evaluation) reportLeakage(path string) error {
	files, err := readFiles(path)
	if err != nil {
		return err
	}
	l, err := e.measureLeakage(files, leakageCandidates, leakageSearches)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	e.printLeakage(l)
	return nil
}

func (e *evaluation) measureLeakage(files map[string][]byte, candidates, searches int) (*leakage, error) {
	random := rand.New(rand.NewPCG(e.getSeed(), 0))
	names := slices.Sorted(maps.Keys(files))
	random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	var hidden []gateway.File
	observerFiles := map[string][]byte{}
	for i, name := range names {
		if i < len(names)/2 {
			hidden = append(hidden, newFile(strconv.Itoa(i), files[name]))
		} else {
			observerFiles[name] = files[name]
		}
	}
	known := newCorpus(observerFiles)
	words := known.listFrequentWords(candidates)
	if len(hidden) == 0 || len(words) < candidates {
		return nil, fmt.Errorf("it has %d documents, half of which have %d words; measuring leakage needs 2 and %d", len(names), len(words), candidates)
	}
	truth := random.Perm(candidates)[:searches]
	searched := make([]string, searches)
	for i, w := range truth {
		searched[i] = words[w]
	}

	// The observer indexes its own documents too, and so splits words as the product does.
	var expected, opened [][]wire.DocID
	r := new(recorder)
	err := e.withCollection("lexicon", known.files, func(c *gateway.Collection) (err error) {
		expected, err = r.collectTokenLists(e.ctx, c, words)
		return err
	}, r.wrapLedger())
	if err != nil {
		return nil, err
	}
	l := &leakage{hidden: len(hidden), known: len(known.files), candidates: candidates, searches: searches}
	r = new(recorder)
	err = e.withCollection("lexicon", hidden, func(c *gateway.Collection) (err error) {
		if opened, err = r.collectTokenLists(e.ctx, c, searched); err != nil {
			return err
		}
		l.private, l.controls, err = classifyPrivateSearches(words, truth, random, func(word string) ([2][]exchange, error) {
			return r.search(e.ctx, c, word, gateway.SearchOptions{})
		})
		if err == nil {
			l.rounds, err = r.measureRounds(e.ctx, c, words, random)
		}
		return err
	}, r.wrapLedger())
	if err != nil {
		return nil, err
	}
	bySize, byOverlap := matchLists(newProfile(opened, l.hidden), newProfile(expected, l.known), random)
	for i, w := range truth {
		if bySize[i] == w {
			l.bySize++
		}
		if byOverlap[i] == w {
			l.byOverlap++
		}
	}
	return l, nil
}

// listFrequentWords returns a word for each of the n stems that the most documents have,
// leaving out stop words and those of under three letters.
func (c *corpus) listFrequentWords(n int) []string {
	forms := map[string]string{} // the commonest of each stem
	for _, word := range slices.Sorted(maps.Keys(c.byWord)) {
		if isLower(word) {
			if stem := english.Stem(word, true); len(c.byWord[word]) > len(c.byWord[forms[stem]]) {
				forms[stem] = word
			}
		}
	}
	maps.DeleteFunc(forms, func(_, word string) bool { return len(word) < 3 || english.IsStopWord(word) })
	words := slices.SortedFunc(maps.Keys(forms), func(a, b string) int {
		return cmp.Or(len(c.byStem[b])-len(c.byStem[a]), cmp.Compare(a, b))
	})
	words = words[:min(n, len(words))]
	for i, stem := range words {
		words[i] = forms[stem]
	}
	return words
}

// confidence is how often blind guessing stays within a sampling range. It is high
// because one run makes a dozen comparisons, with new random selectors each time.
const confidence = 0.9999

// A samplingRange is the sampling range of blind guessing.
type samplingRange struct {
	maxIdentified int     // at most
	rankMargin    float64 // the mean rank lies within this of a half
}

func newSamplingRange(candidates, searches int) samplingRange {
	p, n := 1/float64(candidates), float64(searches)
	c := samplingRange{rankMargin: math.Sqrt2 * math.Erfinv(confidence) / math.Sqrt(12*n)} // of a mean of uniform ranks
	term := math.Pow(1-p, n)                                                               // of the binomial distribution
	for sum := term; sum < confidence && c.maxIdentified < searches; sum += term {
		term *= (n - float64(c.maxIdentified)) / float64(c.maxIdentified+1) * p / (1 - p)
		c.maxIdentified++
	}
	return c
}

func (c samplingRange) contains(a classification) bool {
	return a.identified <= c.maxIdentified && math.Abs(a.rank-0.5) <= c.rankMargin
}

func (e *evaluation) printLeakage(l *leakage) {
	share := func(identified int) string {
		return fmt.Sprintf("%.1f%% (%d)", 100*float64(identified)/float64(l.searches), identified)
	}
	c := newSamplingRange(l.candidates, l.searches)
	fmt.Printf("\n## Leakage: %d documents in the collection, and %d others known; %d searches among %d words\n", l.hidden, l.known, l.searches, l.candidates)
	fmt.Print("\n| Search | The observer uses | Words named | Mean rank of the word | |\n|---|---|---|---|---|\n")
	fmt.Printf("| Any | chance, and its %g%% range | %.2f%%; 0 to %s | 50%% ± %.1f | |\n", 100*confidence, 100/float64(l.candidates), share(c.maxIdentified), 100*c.rankMargin)
	fmt.Printf("| Token | the lists' sizes | %s | | |\n", share(l.bySize))
	fmt.Printf("| Token | their sizes and overlaps | %s | | |\n", share(l.byOverlap))
	rows := func(search string, classifications []classification, expectChance bool) {
		for _, a := range classifications {
			verdict := "a leak"
			if c.contains(a) {
				verdict = "chance"
			}
			if c.contains(a) != expectChance {
				e.missedCount++
				verdict += " (MISSED)"
			}
			fmt.Printf("| %s | %s | %s | %.1f%% | %s |\n", search, a.name, share(a.identified), 100*a.rank, verdict)
		}
	}
	rows("Default", l.private, true)
	rows("Control", l.controls, false)
	printRounds(l.rounds)
}
