package sheet

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// maxStyles bounds the formats and the styles that are kept.
const maxStyles = 1 << 16

// Styles tell which of a workbook's numbers are dates.
type Styles struct {
	From1904 bool // days count from then, and not from 1900

	isDate  map[int]bool // by format
	formats []int        // by style
}

// formatLiteral matches the parts of a number format that are not placeholders.
var formatLiteral = job.Pattern(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:standard)`)

// AddFormat defines a number format.
func (s *Styles) AddFormat(id int, code string) {
	if s.isDate == nil {
		s.isDate = make(map[int]bool)
	}
	if len(s.isDate) < maxStyles {
		s.isDate[id] = strings.ContainsAny(formatLiteral().ReplaceAllString(code, ""), "dDyY")
	}
}

// AddStyle defines the next cell style.
func (s *Styles) AddStyle(format int) {
	if len(s.formats) < maxStyles {
		s.formats = append(s.formats, format)
	}
}

func (s *Styles) showsDate(style int) bool {
	if style < 0 || style >= len(s.formats) {
		return false
	}
	if isDate, defined := s.isDate[s.formats[style]]; defined {
		return isDate
	}
	builtinDates := []int{14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58} // from 27, in East Asia
	return slices.Contains(builtinDates, s.formats[style])
}

// Number writes a value as a person would type it: a date as 2024-03-01, and
// 19.99 without the noise of binary fractions.
func (s *Styles) Number(value string, style int) string {
	f, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	const lastDay = 2958465 // 9999-12-31
	if s.showsDate(style) && f >= 1 && f <= lastDay {
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if s.From1904 {
			epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		days, fraction := math.Modf(f)
		t := epoch.AddDate(0, 0, int(days)).Add(time.Duration(math.Round(fraction*86400)) * time.Second)
		if fraction == 0 {
			return t.Format(time.DateOnly)
		}
		return t.Format("2006-01-02 15:04")
	}
	if !strings.ContainsAny(value, ".eE") || math.Abs(f) >= 1e21 || math.Abs(f) < 1e-9 {
		return value
	}
	f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'e', 14, 64), 64) // the 15 digits that Excel shows
	return strconv.FormatFloat(f, 'f', -1, 64)
}
