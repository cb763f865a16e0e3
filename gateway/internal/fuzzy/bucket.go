package fuzzy

import (
	"encoding/binary"
	"math/rand/v2"
)

// The paper's uni-gram vector has a dimension for each of the first five
// occurrences of each letter, and thirty for digits and symbols.
const (
	maxLetterCount   = 5
	symbolDimensions = 30
	dimensions       = alphabetSize*maxLetterCount + symbolDimensions
)

// fixedOne is 1.0 in fixed point. Integer arithmetic gives every processor the same buckets.
const fixedOne = 1 << 16

// An LSHFamily is the paper's p-stable LSH: tables of functions ⌊(a·v+b)/width⌋,
// with a Gaussian and b uniform in [0, width).
type LSHFamily struct {
	tables [][]hashFunction
	width  int64
}

type hashFunction struct {
	a [dimensions]int32
	b int64
}

// NewLSHFamily returns the family with these parameters. It is deterministic.
func NewLSHFamily(tables, functions int, width float64) *LSHFamily {
	f := &LSHFamily{tables: make([][]hashFunction, tables), width: int64(width * fixedOne)}
	source := rand.NewPCG(1, dimensions)
	for t := range f.tables {
		f.tables[t] = make([]hashFunction, functions)
		for k := range f.tables[t] {
			h := &f.tables[t][k]
			for d := range h.a {
				// The sum of twelve uniform numbers approximates a Gaussian of variance 1.
				h.a[d] = -6 * fixedOne
				for range 12 {
					h.a[d] += int32(source.Uint64() % fixedOne)
				}
			}
			h.b = int64(source.Uint64()%fixedOne) * f.width / fixedOne
		}
	}
	return f
}

// listDimensions returns the dimensions that are 1 in a word's uni-gram vector.
func listDimensions(word string) (ones []int) {
	var set [dimensions]bool
	for _, r := range word {
		d, last := letterIndex(r)*maxLetterCount, letterIndex(r)*maxLetterCount+maxLetterCount-1
		if r < 'a' {
			d = alphabetSize*maxLetterCount + int(r)%symbolDimensions
			last = d
		}
		for d < last && set[d] {
			d++
		}
		if !set[d] {
			set[d], ones = true, append(ones, d)
		}
	}
	return ones
}

// Buckets returns the word's bucket in each table.
func (f *LSHFamily) Buckets(word string) []string {
	ones, buckets := listDimensions(word), make([]string, len(f.tables))
	for t, table := range f.tables {
		bucket := []byte{byte(t)}
		for k := range table {
			sum := table[k].b
			for _, d := range ones {
				sum += int64(table[k].a[d])
			}
			if sum < 0 {
				sum -= f.width - 1 // round down, not toward zero
			}
			bucket = binary.AppendVarint(bucket, sum/f.width)
		}
		buckets[t] = string(bucket)
	}
	return buckets
}
