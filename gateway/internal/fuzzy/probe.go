package fuzzy

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// alphabetSize is how many letters a uni-gram vector distinguishes. The letters of
// other alphabets share these dimensions, which only adds candidates.
const alphabetSize = 26

func letterIndex(r rune) int { return int(r-'a'+alphabetSize<<16) % alphabetSize }

// A Signature is a word's LSH bucket in the lexicon matcher: a random projection
// of its uni-gram vector, that is, the sum of a random number for each letter.
//
// A transposition leaves it unchanged, and any other edit subtracts at most one number and
// adds at most one. So ListProbes can enumerate the buckets of all near words, and their
// count does not depend on the vocabulary's size.
type Signature uint32

// projection is part of the stored format: manifests hold signatures.
var projection = func() (p [alphabetSize]Signature) {
	source := rand.NewPCG(1, alphabetSize)
	for i := range p {
		p[i] = Signature(source.Uint64())
	}
	return p
}()

// ComputeSignature returns the signature of a folded word.
func ComputeSignature(word string) (s Signature) {
	for _, r := range word {
		s += projection[letterIndex(r)]
	}
	return s
}

// ListProbes returns the signatures of all words within one or two edits of word, as
// the sums of a base and a step. The caller must not change the steps.
func ListProbes(word string, edits int) (bases, steps []Signature) {
	own := make([]Signature, 0, MaxWordLength)
	for _, r := range word {
		own = append(own, projection[letterIndex(r)])
	}
	bases, whole := listSums(own, edits, 1), ComputeSignature(word)
	for i, taken := range bases {
		bases[i] = whole - taken
	}
	slices.Sort(bases)
	return slices.Compact(bases), insertionSums[edits-1]
}

var insertionSums = [...][]Signature{listSums(projection[:], 1, 0), listSums(projection[:], 2, 0)}

// listSums returns the sums of up to maxTerms (1 or 2) values. If step is 0, a value may be
// added to itself; if it is 1, it may not.
func listSums(values []Signature, maxTerms, step int) []Signature {
	all := append(make([]Signature, 1, 1+len(values)), values...)
	if maxTerms > 1 {
		for i, a := range values {
			for _, b := range values[i+step:] {
				all = append(all, a+b)
			}
		}
	}
	return all
}

// A Vector is a word's uni-gram vector, cut to two occurrences of each letter.
// Over a short list of words, comparing these is quicker than probing.
type Vector uint64

// VectorOf returns the vector of a folded word.
func VectorOf(word string) (v Vector) {
	for _, r := range word {
		first := Vector(1) << letterIndex(r)
		v |= first | (v&first)<<alphabetSize
	}
	return v
}

// IsWithin reports whether the words of v and w can be at most edits apart.
func (v Vector) IsWithin(w Vector, edits int) bool {
	return (v^w).Size() <= 2*edits && (v&^w).Size() <= edits && (w&^v).Size() <= edits
}

// Select appends to indexes those of the vectors in list, of eight bytes each, that are
// within edits of v.
func (v Vector) Select(indexes []int, list []byte, edits int) []int {
	for i := 0; len(list) >= 8; i, list = i+1, list[8:] {
		if v.IsWithin(Vector(binary.LittleEndian.Uint64(list)), edits) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// Size returns the number of ones, which an edit changes by at most one.
func (v Vector) Size() int { return bits.OnesCount64(uint64(v)) }
