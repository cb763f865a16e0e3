package evbtree

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A gateway and a chaincode of different releases must open the very same cells: a child
// is opened if and only if every group may have one same id below it.
func TestPruningAgreesWithItsDefinition(t *testing.T) {
	opened, pruned := 0, 0
	for seed := range uint64(300) {
		r, x := rand.New(rand.NewPCG(seed, 1)), new(index)
		width := uint64(1) << (5 + r.IntN(10))
		trapdoor := &wire.Trapdoor{Head: headWith(2 * width), Groups: make([][]wire.Term, 2+r.IntN(3))}
		var groupOf []int
		for g := range trapdoor.Groups {
			for range 1 + r.IntN(2) {
				term, _ := x.randomKeyword(r, r.Uint64N(width), width)
				trapdoor.Groups[g], groupOf = append(trapdoor.Groups[g], term), append(groupOf, g)
			}
		}
		groupCount := len(trapdoor.Groups) - 1
		trapdoor.Groups, trapdoor.Exclude = trapdoor.Groups[:groupCount], trapdoor.Groups[groupCount]
		w, err := Resolve(trapdoor, x, nil)
		for level := 0; err == nil && level < len(w.Steps); {
			groupsByID, next := make([]byte, 2*width), len(w.Steps) // a bit for each group that may have the id
			for i, s := range w.Steps {
				bit := byte(1) << groupOf[s.Keyword] & (1<<groupCount - 1)
				for _, e := range s.Entries {
					groupsByID[e.Doc] |= bit
				}
				for _, child := range s.Children {
					for id := child.Start; i >= level && id <= child.Last(); id++ {
						groupsByID[id] |= bit
					}
				}
			}
			candidates := w.findCandidates(level)
			for _, s := range w.Steps[level:] {
				for _, child := range s.Children {
					expected := slices.Contains(groupsByID[child.Start:child.Last()+1], 1<<groupCount-1)
					if candidates.overlapsPath(child) != expected {
						t.Fatalf("seed %d: child %v has a candidate: %v, expected %v", seed, child, !expected, expected)
					} else if expected {
						opened++
					} else {
						pruned++
					}
				}
			}
			w.addChildSteps(level, candidates)
			level, err = next, w.openSteps(next)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if opened < 1000 || pruned < 1000 {
		t.Errorf("only %d children were opened and %d pruned", opened, pruned)
	}
}
