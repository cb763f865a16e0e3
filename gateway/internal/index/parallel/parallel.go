// Package parallel divides a loop over an index range among the processors.
package parallel

import (
	"runtime"
	"sync"
)

// MapRanges cuts 0..count into ranges, calls work on each concurrently, and returns the results in order.
func MapRanges[T any](count int, work func(start, end int) T) []T {
	results := make([]T, max(1, min(runtime.GOMAXPROCS(0), count/256)))
	var wg sync.WaitGroup
	for i := range results {
		wg.Go(func() { results[i] = work(i*count/len(results), (i+1)*count/len(results)) })
	}
	wg.Wait()
	return results
}

// ForRanges is MapRanges for work that has no result.
func ForRanges(count int, work func(start, end int)) {
	MapRanges(count, func(start, end int) (none struct{}) {
		work(start, end)
		return none
	})
}
