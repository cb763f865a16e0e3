package main

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A profile is what lists of documents show without the documents' names.
type profile struct {
	size        []float64   // of each list, scaled so that its sampling variance is that of a correlation
	correlation [][]float32 // between each two lists
}

func newProfile(lists [][]wire.DocID, documents int) *profile {
	p, n := new(profile), float64(documents)
	sets := make([][]uint64, len(lists))
	for i, list := range lists {
		sets[i] = make([]uint64, documents/64+1)
		for _, id := range list {
			sets[i][id/64] |= 1 << (id % 64)
		}
		p.size = append(p.size, 2*math.Asin(math.Sqrt(float64(len(list))/n)))
	}
	for i := range lists {
		row := make([]float32, len(lists))
		for j := range lists {
			both := 0
			for k, word := range sets[i] {
				both += bits.OnesCount64(word & sets[j][k])
			}
			a, b := float64(len(lists[i])), float64(len(lists[j]))
			if spread := a * (n - a) * b * (n - b); spread > 0 {
				row[j] = float32((n*float64(both) - a*b) / math.Sqrt(spread))
			}
		}
		row[i] = 0 // or an anchor would only confirm its own guess
		p.correlation = append(p.correlation, row)
	}
	return p
}

const (
	refinements = 30

	// overlapWeight discounts one correlation beside a list's size, since those of one
	// list are far from independent.
	overlapWeight = 0.25
)

// matchLists names each opened list by a different one of the expected lists. It first
// assigns them by size. Then it repeatedly fixes some of its guesses as anchors, and
// assigns every list again by its size and by how it overlaps with those.
func matchLists(opened, expected *profile, random *rand.Rand) (bySize, byOverlap []int) {
	bySize = solveAssignment(computeCosts(opened, expected, nil, nil))
	byOverlap = bySize
	for round := range refinements {
		anchors := random.Perm(len(bySize))
		if round < refinements-2 {
			anchors = anchors[:len(anchors)/2] // which breaks up wrong guesses that support each other
		}
		guesses := make([]int, len(anchors))
		for i, list := range anchors {
			guesses[i] = byOverlap[list]
		}
		byOverlap = solveAssignment(computeCosts(opened, expected, anchors, guesses))
	}
	return bySize, byOverlap
}

// computeCosts says how unlike each opened list is to each expected one, if the opened lists
// in anchors are the expected ones in guesses.
func computeCosts(opened, expected *profile, anchors, guesses []int) [][]float64 {
	seen, known := selectColumns(opened.correlation, anchors), selectColumns(expected.correlation, guesses)
	cost := make([][]float64, len(seen))
	for i := range cost {
		cost[i] = make([]float64, len(known))
		for w := range known {
			d := opened.size[i] - expected.size[w]
			cost[i][w] = d*d + overlapWeight*float64(squaredDistance(seen[i], known[w]))
		}
	}
	return cost
}

func selectColumns(rows [][]float32, chosen []int) [][]float32 {
	narrow := make([][]float32, len(rows))
	for i, row := range rows {
		narrow[i] = make([]float32, len(chosen))
		for j, column := range chosen {
			narrow[i][j] = row[column]
		}
	}
	return narrow
}

func squaredDistance(a, b []float32) (sum float32) {
	b = b[:len(a)]
	for i := range a {
		d := a[i] - b[i]
		sum += d * d
	}
	return sum
}

// solveAssignment gives each row a column of its own, at the least total cost: the Hungarian
// method, by shortest augmenting paths. There must be at least as many columns as rows.
func solveAssignment(cost [][]float64) []int {
	width := len(cost[0])
	columnOf, rowOf := make([]int, len(cost)), slices.Repeat([]int{-1}, width)
	potential := make([]float64, width)
	for start := range cost {
		distance, via := slices.Repeat([]float64{math.Inf(1)}, width), make([]int, width)
		settled := make([]bool, width)
		end := -1
		for row, offset := start, 0.0; row >= 0; {
			end = -1
			for c := range width {
				if settled[c] {
					continue
				}
				if d := offset + cost[row][c] - potential[c]; d < distance[c] {
					distance[c], via[c] = d, row
				}
				if end < 0 || distance[c] < distance[end] {
					end = c
				}
			}
			if settled[end], row = true, rowOf[end]; row >= 0 {
				offset = distance[end] - (cost[row][end] - potential[end])
			}
		}
		for c := range width {
			if settled[c] {
				potential[c] += distance[c] - distance[end]
			}
		}
		for row := -1; row != start; {
			row = via[end]
			rowOf[end] = row
			columnOf[row], end = end, columnOf[row]
		}
	}
	return columnOf
}
