package paper

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
)

const (
	functions  = 8
	dimensions = 160
	repeats    = 5 // dimensions for each letter; the rest are for other characters
	width      = 2
)

// A family is p-stable hash functions ⌊(a·v+b)/width⌋.
type family [functions]struct {
	a [dimensions]float64
	b float64
}

func newFamily() *family {
	f, random := new(family), rand.New(rand.NewPCG(functions, dimensions))
	for k := range f {
		for d := range f[k].a {
			f[k].a[d] = random.NormFloat64()
		}
		f[k].b = random.Float64() * width
	}
	return f
}

// label is equation 1: the buckets of a stem's uni-gram vector, end to end.
func (f *family) label(stem string) (label []byte) {
	var vector [dimensions]float64
	var seen [26]int
	for _, c := range []byte(stem) {
		if letter := int(c) - 'a'; letter >= 0 && letter < len(seen) {
			vector[letter*repeats+min(seen[letter], repeats-1)] = 1
			seen[letter]++
		} else {
			vector[len(seen)*repeats+int(c)%(dimensions-len(seen)*repeats)] = 1
		}
	}
	for k := range f {
		sum := f[k].b
		for d, v := range vector {
			sum += f[k].a[d] * v
		}
		label = binary.AppendVarint(label, int64(math.Floor(sum/width)))
	}
	return label
}
