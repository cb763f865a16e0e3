package report

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
)

// number keeps three significant digits, and all before the point.
func number(v float64) string {
	if v == 0 || math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Sprint(v)
	}
	scale := math.Pow10(max(0, 2-int(math.Floor(math.Log10(math.Abs(v))))))
	return strconv.FormatFloat(math.Round(v*scale)/scale, 'f', -1, 64)
}

// Time formats a duration.
func Time(d time.Duration) string {
	if d >= time.Second {
		return number(d.Seconds()) + " s"
	}
	return number(d.Seconds()*1e3) + " ms"
}

// Bytes formats a size in decimal units, to three digits.
func Bytes[T int | int64](n T) string { return humanize.BytesN(uint64(n), 3) }

// Times formats a ratio.
func Times(ratio float64) string { return number(ratio) + "×" }

// Share formats a part of a whole in percent. Only all of it is 100%.
func Share(part, whole int) string {
	return strconv.FormatFloat(float64(1000*part/max(whole, 1))/10, 'f', -1, 64) + "%"
}

// Count formats a whole number with commas.
func Count(n int) string { return humanize.Comma(int64(n)) }
