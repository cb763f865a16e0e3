package pir

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
)

func TestCostCountsWhatIsNotYetInMemory(t *testing.T) {
	segment := wire.Segment{Salt: wire.Salt{1}, CellPages: 32}
	head, data := &wire.Head{Segments: []wire.Segment{segment}}, make([]byte, 32*wire.PageSize)
	loader := Loader{Cache: new(Cache), Repository: localstate.Repository{Dir: t.TempDir()}}
	expectCost := func(state string, expected int64) {
		t.Helper()
		if cost := loader.EstimateCost(head); cost != expected {
			t.Errorf("%s: the cost is %d, expected %d", state, cost, expected)
		}
	}
	expectCost("uncached", 32*wire.PageSize)
	if err := loader.Repository.SavePages(head, segment, data); err != nil {
		t.Fatal(err)
	}
	expectCost("on disk", 2*wire.PageSize)
	loader.verified.Store(segment, data)
	expectCost("in memory", 0)
	loader.EstimateCost(new(wire.Head))
	expectCost("released by a head without it", 2*wire.PageSize)
}
