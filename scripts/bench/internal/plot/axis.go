package plot

import (
	"math"
	"slices"
	"strconv"
)

// An axis maps values to a fraction of its length.
type axis struct {
	low, high float64
	log       bool
	ticks     []float64
}

func (a axis) at(v float64) float64 {
	switch {
	case a.low == a.high:
		return 0.5
	case a.log:
		return math.Log(v/a.low) / math.Log(a.high/a.low)
	}
	return (v - a.low) / (a.high - a.low)
}

// inputAxis has a tick at each value that was tried.
func inputAxis(values []float64, log bool) axis {
	ticks := slices.Compact(slices.Sorted(slices.Values(values)))
	return axis{ticks[0], ticks[len(ticks)-1], log, ticks}
}

// timeAxis covers positive values with round ticks. It is logarithmic if they
// span more than a factor of ten, and otherwise starts at zero.
func timeAxis(values []float64) axis {
	low, high := slices.Min(values), slices.Max(values)
	var a axis
	if a.log = high > 10*low; a.log {
		for e := int(math.Floor(math.Log10(low))); e <= int(math.Ceil(math.Log10(high))); e++ {
			a.ticks = append(a.ticks, math.Pow10(e))
		}
	} else {
		step := math.Pow10(int(math.Floor(math.Log10(high))) - 1)
		for _, factor := range []float64{2, 2.5, 2, 2} {
			if high > 6*step {
				step *= factor
			}
		}
		for i := range int(math.Ceil(high/step)) + 1 {
			a.ticks = append(a.ticks, float64(i)*step)
		}
	}
	a.low, a.high = a.ticks[0], a.ticks[len(a.ticks)-1]
	return a
}

// label drops the rounding error of a computed tick.
func label(tick float64) string { return strconv.FormatFloat(tick, 'f', -1, 32) }
