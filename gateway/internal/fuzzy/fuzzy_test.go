package fuzzy

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// computeReferenceDistance is the textbook optimal string alignment.
func computeReferenceDistance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if d[i][j] = i + j; i == 0 || j == 0 {
				continue
			}
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, d[i-1][j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}

func TestProbesMissNoNearWord(t *testing.T) {
	r, alphabet := rand.New(rand.NewPCG(1, 1)), []rune("abzя'")
	word := func() (w []rune) {
		for range 1 + r.IntN(6) {
			w = append(w, alphabet[r.IntN(len(alphabet))])
		}
		return w
	}
	for range 20_000 {
		a, b := word(), word()
		expected, measure := computeReferenceDistance(a, b), NewEditDistance(string(a))
		if got := measure.Distance([]byte(string(b))); got != expected {
			t.Fatalf("%q to %q is %d edits, want %d", string(a), string(b), got, expected)
		}
		if expected == 1 || expected == 2 {
			bases, steps := ListProbes(string(a), expected)
			reaches := func(base Signature) bool { return slices.Contains(steps, ComputeSignature(string(b))-base) }
			if !slices.ContainsFunc(bases, reaches) || !VectorOf(string(a)).IsWithin(VectorOf(string(b)), expected) || NewTypoCostModel(string(a)).Cost(string(b)) > Cost(expected)*defaultCost {
				t.Fatalf("%q does not lead to %q", string(a), string(b))
			}
		}
	}
}

func TestDistanceOfLongestWords(t *testing.T) {
	word := strings.Repeat("abяd", MaxWordLength/4)
	measure := NewEditDistance(word)
	for other, expected := range map[string]int{word: 0, word + "\x00more": 0, word + "s": 1, "ba" + word[2:len(word)-1]: 2, "": MaxWordLength} {
		if got := measure.Distance([]byte(other)); got != expected {
			t.Errorf("%q is %d edits away, want %d", other, got, expected)
		}
	}
}

func TestSelectAgreesWithWithin(t *testing.T) {
	r, typed := rand.New(rand.NewPCG(1, 1)), VectorOf("protocol")
	var list []byte
	var expected []int
	for i := range 300 {
		v := typed
		for range r.IntN(20) {
			v ^= 1 << r.IntN(2*alphabetSize)
		}
		if list = binary.LittleEndian.AppendUint64(list, uint64(v)); typed.IsWithin(v, 2) {
			expected = append(expected, i)
		}
		if got := typed.Select(nil, list, 2); !slices.Equal(got, expected) {
			t.Fatalf("selected %v, want %v", got, expected)
		}
	}
}

func TestBuckets(t *testing.T) {
	narrow, wide := NewLSHFamily(3, 8, 1), NewLSHFamily(1, 1, 1000)
	if got := narrow.Buckets("secure"); len(got) != 3 || !slices.Equal(got, narrow.Buckets("secrue")) {
		t.Error("a swap leaves the uni-gram vector as it is, and so the buckets")
	}
	if slices.Equal(narrow.Buckets("secure"), narrow.Buckets("walking")) || !slices.Equal(wide.Buckets("secure"), wide.Buckets("secare")) {
		t.Error("the width must decide how much falls together")
	}
	for _, name := range []string{"", "bloom", "bucket:0x8", "bucket:1x99", "bucket:1x8:0"} {
		if _, err := NewMatcher(name, "english"); err == nil {
			t.Errorf("matcher %q was accepted", name)
		}
	}
}
