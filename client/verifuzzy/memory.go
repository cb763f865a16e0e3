package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// The collector would let a large heap double. It gets a fifth above what is live
// instead. A smaller heap gets headroom, within these limits.
const (
	headroom         = 300 << 20
	minMemoryLimit   = 700 << 20
	maxHeadroomLimit = 1150 << 20
)

func computeMemoryLimit(live int64) int64 {
	return max(live+live/5, min(live+headroom, maxHeadroomLimit), minMemoryLimit)
}

// limitMemory keeps the soft limit there for good, unless the user has set one. It never
// lowers it: the next segment would have to get back the memory that the last gave up.
func limitMemory() {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetMemoryLimit(minMemoryLimit)
	go func() {
		limit, live := int64(minMemoryLimit), []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for range time.Tick(250 * time.Millisecond) {
			metrics.Read(live)
			if target := computeMemoryLimit(int64(live[0].Value.Uint64())); target > limit {
				limit = target
				debug.SetMemoryLimit(limit)
			}
		}
	}()
}
