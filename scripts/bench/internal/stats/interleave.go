package stats

import "time"

// Interleave calls step for each contender and item, and returns the times by
// contender, then item. Contenders take turns of block items, and a different
// one goes first each round, so that drift in the machine hits all alike.
func Interleave(contenders, items, block int, step func(contender, item int) error) ([][]time.Duration, error) {
	times := make([][]time.Duration, contenders)
	for c := range times {
		times[c] = make([]time.Duration, items)
	}
	for round := 0; round*block < items; round++ {
		for turn := range contenders {
			c := (round + turn) % contenders
			for i := round * block; i < min(items, (round+1)*block); i++ {
				start := time.Now()
				if err := step(c, i); err != nil {
					return nil, err
				}
				times[c][i] = time.Since(start)
			}
		}
	}
	return times, nil
}
