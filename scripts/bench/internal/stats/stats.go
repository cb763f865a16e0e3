// Package stats takes interleaved timings and summarises them.
package stats

import (
	"cmp"
	"slices"
	"time"
)

// Percentile returns the smallest value that at least p percent of the values do
// not exceed (the nearest rank), or zero if there are none.
func Percentile[T cmp.Ordered](values []T, p int) (value T) {
	if len(values) == 0 {
		return value
	}
	rank := (len(values)*p + 99) / 100
	return slices.Sorted(slices.Values(values))[max(rank, 1)-1]
}

// Median returns the middle value, or the mean of the middle two.
func Median[T ~int | ~int64](values []T) T {
	n := len(values)
	if n == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}

// Mean returns the average, or zero if there are no values.
func Mean(values []time.Duration) (sum time.Duration) {
	for _, v := range values {
		sum += v
	}
	return sum / time.Duration(max(len(values), 1))
}

// Ratio returns a over b.
func Ratio[T ~int | ~int64](a, b T) float64 { return float64(a) / float64(b) }
