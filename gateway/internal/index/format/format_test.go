package format

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCodingsRoundTrip(t *testing.T) {
	random := rand.NewChaCha8([32]byte{3})
	for _, c := range []coding{rawCoding, planeCoding, deltaCoding} {
		for _, size := range []int{0, 4, 8, 1028, BlockSize} {
			src, actual := make([]byte, size), make([]byte, size)
			_, _ = random.Read(src)
			coded, hasPrefix := bytes.CutPrefix(c.encode([]byte("before"), src), []byte("before"))
			if c.decode(actual, coded); !hasPrefix || !bytes.Equal(actual, src) {
				t.Errorf("coding %d changes %d bytes", c, size)
			}
		}
	}
}

// Stored catalogs depend on these bytes.
func TestCodingsAreFrozen(t *testing.T) {
	src := []byte{1, 2, 3, 4, 0, 3, 3, 4}
	for c, expected := range map[coding][]byte{0: src, 1: {1, 0, 2, 3, 3, 3, 4, 4}, 2: {1, 255, 2, 0, 3, 0, 4, 0}} {
		if actual := c.encode(nil, src); !bytes.Equal(actual, expected) {
			t.Errorf("coding %d gives %v, expected %v", c, actual, expected)
		}
	}
}

func TestSparseIndexAgreesWithBinarySearch(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	makeWord := func() []byte {
		word := []byte("longstart")[:r.IntN(10)]
		for range r.IntN(4) {
			word = append(slices.Clip(word), "\x00ab\xff"[r.IntN(4)])
		}
		return word
	}
	for _, n := range []int{0, 1, sparseInterval, sparseInterval + 1, 2000} {
		words := make([][]byte, n)
		for i := range words {
			words[i] = makeWord()
		}
		slices.SortFunc(words, bytes.Compare)
		var column Strings
		for _, word := range words {
			column.Append(word)
		}
		column.BuildSparseIndex()
		for range 500 {
			word := makeWord()
			expected, _ := slices.BinarySearchFunc(words, word, bytes.Compare)
			if actual := new(Cursor).SeekString(&column, word); actual != expected {
				t.Fatalf("among %d words, %q belongs at %d, not %d", n, word, expected, actual)
			}
		}
	}
}
