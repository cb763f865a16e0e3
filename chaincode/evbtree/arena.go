package evbtree

import (
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An arena allocates slices from one array, which the next walk uses again. Without
// this reuse, a search on the embedded ledger takes up to half as long again.
type arena[T any] []T

// allocate returns an empty slice with capacity n.
func (a *arena[T]) allocate(n int) []T {
	if cap(*a)-len(*a) < n {
		*a = make([]T, 0, max(n, 2*cap(*a)))
	}
	start := len(*a)
	*a = (*a)[:start+n]
	return (*a)[start : start : start+n]
}

// free returns the last n elements to the arena.
func (a *arena[T]) free(n int) { *a = (*a)[:len(*a)-n] }

// buffers are the memory of a walk and its outcome.
type buffers struct {
	cells               []wire.ProofCell // that were read from state
	group, intersection bitmap
	results             arena[wire.DocID]
	selected            []Entry
	matched             []Match
}

var walkPool = sync.Pool{New: func() any { return new(Walk) }}

// Release lets a later walk use this one's memory. Neither the walk nor its
// outcome may be used afterwards.
func (w *Walk) Release() {
	if len(w.Steps) < 1<<16 {
		w.cells, w.results = w.cells[:0], w.results[:0]
		*w = Walk{Steps: w.Steps[:0], codec: Codec{entries: w.codec.entries[:0], paths: w.codec.paths[:0]}, buffers: w.buffers}
		walkPool.Put(w)
	}
}
