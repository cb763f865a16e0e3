// Package stripes is a peer's side of two-server private information retrieval
// (Chor, Goldreich, Kushilevitz and Sudan): it XORs the pages that selectors pick.
package stripes

import (
	"crypto/subtle"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An accumulator XORs pages into the sums of the reads that their selectors pick.
type accumulator interface {
	add(selectors [8]byte, pages *group)
	// fold calls use with each read's sum, and empties the accumulator.
	fold(use func(read int, sum []byte))
}

// A scanMethod is a kind of accumulator, with the page layout that it takes.
type scanMethod struct {
	transform    func(*group) // into the form that its accumulators take, and back
	accumulators sync.Pool
}

// minPagesPerWorker is how many pages justify another goroutine.
const minPagesPerWorker = 8192

// Scan XORs into reply, for each stripe and each read, the pages of consecutive blocks that
// the selectors pick. It reads each page once, and uses all cores if there are many.
func Scan(reply []byte, blocks []*Block, selectors []byte) {
	scan(reply, blocks, selectors, min(runtime.GOMAXPROCS(0), 1+(blocks[len(blocks)-1].End-blocks[0].First)/minPagesPerWorker))
}

func scan(reply []byte, blocks []*Block, selectors []byte, workers int) {
	// A job is one stripe or, if they are fewer than the workers, a share of one.
	stripes, accumulators := blocks[0].Stripes, &blocks[0].method.accumulators
	shares := (workers + stripes - 1) / stripes
	var next atomic.Int64
	var adding sync.Mutex
	work := func() {
		sums := accumulators.Get().(accumulator)
		defer accumulators.Put(sums)
		for job := int(next.Add(1)) - 1; job < stripes*shares; job = int(next.Add(1)) - 1 {
			stripe, share := job%stripes, job/stripes
			for _, block := range blocks[share*len(blocks)/shares : (share+1)*len(blocks)/shares] {
				block.addStripe(sums, stripe, selectors)
			}
			sums.fold(func(read int, sum []byte) {
				adding.Lock()
				defer adding.Unlock()
				page := reply[(stripe*wire.ReadsPerRound+read)*wire.PageSize:][:wire.PageSize]
				subtle.XORBytes(page, page, sum)
			})
		}
	}
	var others sync.WaitGroup
	for range workers - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
