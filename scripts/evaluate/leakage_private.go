package main

import (
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"maps"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A classification says how well one feature identified the searched words.
type classification struct {
	name       string
	identified int
	rank       float64 // the mean share of the other words that it put before the right one
}

// An observation is all that one organisation's calls for one search hold.
type observation struct {
	sizes             []uint64 // the number of calls, then each one's sizes
	requests, replies []byte
}

func newObservation(calls []exchange) observation {
	s := observation{sizes: []uint64{uint64(len(calls))}}
	for _, e := range slices.SortedStableFunc(slices.Values(calls), compareExchanges) {
		before := len(s.requests)
		for _, key := range slices.Sorted(maps.Keys(e.Transient)) {
			s.requests = append(s.requests, e.Transient[key]...)
		}
		s.requests, s.replies = fmt.Append(s.requests, e.Function, e.Args), append(s.replies, e.reply...)
		s.sizes = append(s.sizes, uint64(len(s.requests)-before), uint64(len(e.reply)))
	}
	return s
}

// xor combines two observations byte by byte, as far as both go.
func (s observation) xor(other observation) observation {
	xor := func(a, b []byte) []byte {
		sum := slices.Clone(a)
		subtle.XORBytes(sum, sum, b[:min(len(a), len(b))])
		return sum
	}
	return observation{s.sizes, xor(s.requests, other.requests), xor(s.replies, other.replies)}
}

// A feature is one kind of evidence, with its own distance. Features are evaluated
// separately, so that the noise of one cannot mask a leak in another.
type feature struct {
	name     string
	extract  func(observation) []uint64
	distance func(a, b []uint64) int
}

var (
	sizesFeature    = feature{"the calls' number and sizes", func(s observation) []uint64 { return s.sizes }, countDifferentItems}
	requestsFeature = feature{"the requests' bits", func(s observation) []uint64 { return packWords(s.requests) }, countDifferentBits}
	repliesFeature  = feature{"the replies' bytes", func(s observation) []uint64 { return hashBlocks(s.replies) }, countDifferentItems}
)

func packWords(data []byte) (words []uint64) {
	for chunk := range slices.Chunk(data, 8) {
		var word [8]byte
		copy(word[:], chunk)
		words = append(words, binary.LittleEndian.Uint64(word[:]))
	}
	return words
}

var blockSeed = maphash.MakeSeed()

// hashBlocks shortens replies. They are sums of encrypted pages, so two stretches are
// either equal or unrelated.
func hashBlocks(data []byte) (hashes []uint64) {
	for block := range slices.Chunk(data, 256) {
		hashes = append(hashes, maphash.Bytes(blockSeed, block))
	}
	return hashes
}

func countDifferentItems(a, b []uint64) int {
	n := max(len(a), len(b))
	for i := range min(len(a), len(b)) {
		if a[i] == b[i] {
			n--
		}
	}
	return n
}

func countDifferentBits(a, b []uint64) int {
	n := 64 * max(len(a)-len(b), len(b)-len(a))
	for i := range min(len(a), len(b)) {
		n += bits.OnesCount64(a[i] ^ b[i])
	}
	return n
}

// A classifier gives a search the label of its nearest labelled neighbour.
type classifier struct {
	feature
	view    int
	samples [][]uint64 // one for each candidate, then one for each search to name
}

func (c *classifier) classifySearches(truth []int) (a classification) {
	candidates := len(c.samples) - len(truth)
	distances := make([]int, candidates)
	for i, w := range truth {
		for candidate := range distances {
			distances[candidate] = c.distance(c.samples[candidates+i], c.samples[candidate])
		}
		if slices.Index(distances, slices.Min(distances)) == w {
			a.identified++
		}
		before := -0.5 // the word ties with itself
		for _, d := range distances {
			if d < distances[w] {
				before++
			} else if d == distances[w] {
				before += 0.5
			}
		}
		a.rank += before / float64(candidates-1) / float64(len(truth))
	}
	a.name = viewNames[c.view] + ": " + c.name
	return a
}

// The views of a search. The last two are controls, which must leak.
const (
	firstOrganisation = iota
	secondOrganisation
	bothHalves
	repeatedSelectors
)

var viewNames = [...]string{"first organisation", "second organisation", "both halves together", "second organisation, if selectors repeated"}

// selectorPoolSize is how many different random selectors the broken gateway of a control has.
const selectorPoolSize = 4

// classifyPrivateSearches gives the observer the labelled calls of a private search for every
// candidate, on the very collection, and then has it name the searches for truth.
func classifyPrivateSearches(words []string, truth []int, random *rand.Rand, search func(word string) ([2][]exchange, error)) (private, controls []classification, err error) {
	var classifiers []classifier
	for view := range viewNames {
		if view < bothHalves {
			classifiers = append(classifiers, classifier{feature: sizesFeature, view: view})
		}
		classifiers = append(classifiers, classifier{feature: requestsFeature, view: view}, classifier{feature: repliesFeature, view: view})
	}
	searches := slices.Clone(words)
	for _, w := range truth {
		searches = append(searches, words[w])
	}
	var drawn []observation
	for _, word := range searches {
		calls, err := search(word)
		if err != nil {
			return nil, nil, err
		}
		first, second := newObservation(calls[0]), newObservation(calls[1])
		if len(drawn) < selectorPoolSize {
			drawn = append(drawn, first)
		}
		// A reply is linear in its selectors. The last view is thus just what the second
		// organisation would see if the first were sent an earlier search's selectors again.
		both := first.xor(second)
		views := [...]observation{
			firstOrganisation: first, secondOrganisation: second,
			bothHalves: both, repeatedSelectors: both.xor(drawn[random.IntN(len(drawn))]),
		}
		for i, c := range classifiers {
			classifiers[i].samples = append(c.samples, c.extract(views[c.view]))
		}
	}
	for _, c := range classifiers {
		if c.view < bothHalves {
			private = append(private, c.classifySearches(truth))
		} else {
			controls = append(controls, c.classifySearches(truth))
		}
	}
	return private, controls, nil
}
