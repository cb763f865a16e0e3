package report

import (
	"strings"
	"time"
)

// A Unit formats a target's values.
type Unit func(float64) string

// The units. Their values are nanoseconds, bytes, plain ratios and fractions of 1.
var (
	Duration Unit = func(v float64) string { return Time(time.Duration(v)) }
	Size     Unit = func(v float64) string { return Bytes(int64(v)) }
	Ratio    Unit = Times
	Percent  Unit = func(v float64) string { return number(100*v) + "%" }
)

// A Limit bounds a figure. The zero Limit is none.
type Limit struct {
	sign  string
	bound float64
}

type amount interface{ ~int | ~int64 | ~float64 }

// AtMost allows the bound and less.
func AtMost[T amount](bound T) Limit { return Limit{"≤", float64(bound)} }

// Under allows less than the bound.
func Under[T amount](bound T) Limit { return Limit{"<", float64(bound)} }

// AtLeast allows the bound and more.
func AtLeast[T amount](bound T) Limit { return Limit{"≥", float64(bound)} }

func (l Limit) verdict(v float64) string {
	switch {
	case l.sign == "":
		return ""
	case l.sign == "≤" && v <= l.bound, l.sign == "<" && v < l.bound, l.sign == "≥" && v >= l.bound:
		return "met"
	}
	return "**missed**"
}

func (l Limit) format(unit Unit) string {
	if l.sign == "" {
		return ""
	}
	return l.sign + " " + unit(l.bound)
}

// A Target is a figure that the product must reach, and one that it aims for.
type Target struct {
	What      string
	Unit      Unit
	Must, Aim Limit
	Figure    *Figure
}

// A Figure is a measurement. The zero Figure has not been taken.
type Figure struct {
	taken  bool
	value  float64
	detail string
}

// Measured returns a figure, with what it was computed from if that needs saying.
func Measured[T amount](value T, detail ...string) Figure {
	return Figure{true, float64(value), strings.Join(detail, " ")}
}

// Targets adds a table of targets and verdicts.
func (p *Page) Targets(targets []Target) {
	rows := [][]string{{"Target", "Must", "Aim", "Measured", "Must is", "Aim is"}}
	for _, t := range targets {
		row := []string{t.What, t.Must.format(t.Unit), t.Aim.format(t.Unit), "not measured", "", ""}
		if f := t.Figure; f.taken {
			row[3], row[4], row[5] = t.Unit(f.value), t.Must.verdict(f.value), t.Aim.verdict(f.value)
			if f.detail != "" {
				row[3] += " (" + f.detail + ")"
			}
		}
		rows = append(rows, row)
	}
	p.Table(rows)
}
