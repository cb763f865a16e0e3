package stripes

import (
	"crypto/subtle"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// buckets are the accumulator for any processor. They hold, for each value of a selector, the
// XOR of the pages that have it.
type buckets struct {
	pages [1 << wire.ReadsPerRound][wire.PageSize]byte
	used  [1 << wire.ReadsPerRound]bool // one that is not counts as zeros
	sum   [wire.PageSize]byte
}

var byBuckets = &scanMethod{func(*group) {}, sync.Pool{New: func() any { return new(buckets) }}}

func (b *buckets) add(selectors [8]byte, pages *group) {
	for i, selector := range selectors {
		b.put(selector, pages[i][:])
	}
}

func (b *buckets) put(selector byte, page []byte) {
	switch bucket := b.pages[selector][:]; {
	case selector == 0:
	case b.used[selector]:
		subtle.XORBytes(bucket, bucket, page)
	default:
		copy(bucket, page)
		b.used[selector] = true
	}
}

// fold gives the top read the upper half of the buckets, which then joins the lower
// half, and so on down.
func (b *buckets) fold(use func(read int, sum []byte)) {
	for read := wire.ReadsPerRound - 1; read >= 0; read-- {
		clear(b.sum[:])
		for selector := 1 << read; selector < 2<<read; selector++ {
			if b.used[selector] {
				subtle.XORBytes(b.sum[:], b.sum[:], b.pages[selector][:])
				b.put(byte(selector-1<<read), b.pages[selector][:])
				b.used[selector] = false
			}
		}
		use(read, b.sum[:])
	}
}
