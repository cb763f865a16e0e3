package filter

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// An interval is the half-open range [low, high).
type interval struct{ low, high int64 }

func (i interval) contains(v int64) bool { return v >= i.low && v < i.high }

// parseRange parses A, A..B, A.., ..B, >A, >=A, <A or <=A, where parseValue returns the interval of A.
func parseRange(text string, parseValue func(string) (interval, error)) (interval, error) {
	all := interval{math.MinInt64, math.MaxInt64}
	if from, to, isRange := strings.Cut(text, ".."); isRange && from+to != "" {
		low, high, err := all, all, error(nil)
		if from != "" {
			low, err = parseValue(from)
		}
		if to != "" && err == nil {
			high, err = parseValue(to)
		}
		if err == nil && low.low >= high.high {
			err = errors.New("the range ends before it starts")
		}
		return interval{low.low, high.high}, err
	}
	value := strings.TrimLeft(text, "<>=")
	v, err := parseValue(value)
	switch text[:len(text)-len(value)] {
	case "", "=":
		return v, err
	case ">":
		return interval{v.high, all.high}, err
	case ">=":
		return interval{v.low, all.high}, err
	case "<":
		return interval{all.low, v.low}, err
	case "<=":
		return interval{all.low, v.high}, err
	}
	return v, fmt.Errorf("a comparison is one of >, >=, < and <=, not %s", text[:len(text)-len(value)])
}

// parsePeriod parses a year, a month or a day, in the local time zone.
func parsePeriod(text string) (interval, error) {
	now := time.Now()
	switch text = strings.ReplaceAll(strings.ToLower(text), "/", "-"); text {
	case "today":
		text = now.Format(time.DateOnly)
	case "yesterday":
		text = now.AddDate(0, 0, -1).Format(time.DateOnly)
	}
	for _, period := range []struct {
		layout              string
		years, months, days int
	}{{"2006", 1, 0, 0}, {"2006-1", 0, 1, 0}, {"2006-1-2", 0, 0, 1}, {"2.1.2006", 0, 0, 1}} {
		if start, err := time.ParseInLocation(period.layout, text, time.Local); err == nil {
			return interval{start.Unix(), start.AddDate(period.years, period.months, period.days).Unix()}, nil
		}
	}
	return interval{}, errors.New("a date is written 2024, 2024-03 or 2024-03-05")
}

func (c Compiler) matchDate(value string) (Predicate, error) {
	dates, err := parseRange(value, parsePeriod)
	return c.testRecord(func(d *document.Document) bool { return dates.contains(d.Date().Unix()) }), err
}

// parseSize refuses a comma, which may be a decimal or a thousands separator. It uses
// ParseBigBytes since that is exact: ParseBytes makes 4.1MB one byte too small.
func parseSize(text string) (interval, error) {
	size, err := humanize.ParseBigBytes(text)
	if err != nil || size.BitLen() > 62 || strings.Contains(text, ",") {
		return interval{}, errors.New("a size is written >10MB, <500kB or 1MB..2GB")
	}
	return interval{size.Int64(), size.Int64() + 1}, nil
}

// matchSize treats a size with a unit and no comparison as a minimum, and notes that.
func (c Compiler) matchSize(value string) (keep Predicate, note string, err error) {
	sizes, err := parseRange(value, parseSize)
	if !strings.ContainsAny(value, "<>=") && !strings.Contains(value, "..") && !query.IsDigits(value) && err == nil {
		sizes.high, note = math.MaxInt64, fmt.Sprintf("size:%s was read as size:>=%[1]s", value)
	}
	return c.testRecord(func(d *document.Document) bool { return sizes.contains(d.Content.Size) }), note, err
}
