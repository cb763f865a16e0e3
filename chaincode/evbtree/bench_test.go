package evbtree

import (
	"math/rand/v2"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// BenchmarkWalk takes two frequent words, with three forms each, in a million documents.
func BenchmarkWalk(b *testing.B) {
	r, x := rand.New(rand.NewPCG(1, 1)), new(index)
	trapdoor := &wire.Trapdoor{Head: headWith(1e6), Groups: make([][]wire.Term, 2)}
	for i, gap := range []int{30, 50, 150, 300, 2000, 5000} {
		var entries []Entry
		for id := r.IntN(gap); id < 1e6; id += 1 + int(r.ExpFloat64()*float64(gap)) {
			entries = append(entries, Entry{Doc: wire.DocID(id), Weight: 1})
		}
		trapdoor.Groups[i%2] = append(trapdoor.Groups[i%2], x.add(0, entries, nil))
	}
	for _, side := range []struct {
		name string
		keys Keys
	}{{"contract", nil}, {"gateway", testKeys}} {
		b.Run(side.name, func(b *testing.B) {
			for b.Loop() {
				w, err := Search(trapdoor, x, side.keys)
				if err != nil {
					b.Fatal(err)
				}
				w.Outcome(nil)
				w.Release()
			}
		})
	}
}
