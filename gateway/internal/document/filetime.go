package document

import (
	"math"
	"time"
)

// A file's modification time is stored in 64 bits, as Unix nanoseconds, and zero means that
// it has none. The lowest values, which as nanoseconds would be four days of September 1677,
// count milliseconds from minFileTime instead. They encode what nanoseconds cannot: the
// Unix epoch itself, and times before 1678 or after 2262.
const (
	minFileTime = -62135510400_000 // 0001-01-02, in Unix milliseconds
	maxFileTime = 253402214400_000 // 9999-12-31, the last day that RFC 3339 can express

	maxMillisecondCode = math.MinInt64 + (maxFileTime - minFileTime)
)

// EncodeFileTime returns the value of Version.Modified for t. The zero Time gives zero, and
// a time outside the years 1 to 9999 is clamped to that range.
func EncodeFileTime(t time.Time) int64 {
	switch n := t.UnixNano(); {
	case t.IsZero():
		return 0
	case n != 0 && n > maxMillisecondCode && time.Unix(0, n).Equal(t):
		return n
	case t.Unix() < minFileTime/1000:
		return math.MinInt64
	case t.Unix() >= maxFileTime/1000:
		return maxMillisecondCode
	}
	return math.MinInt64 + (t.UnixMilli() - minFileTime)
}

// DecodeFileTime is the inverse of EncodeFileTime. It returns a time in UTC.
func DecodeFileTime(code int64) time.Time {
	switch {
	case code == 0:
		return time.Time{}
	case code <= maxMillisecondCode:
		return time.UnixMilli(code - math.MinInt64 + minFileTime).UTC()
	}
	return time.Unix(0, code).UTC()
}
