// Package plot draws line charts of times as SVG.
package plot

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"time"
)

// A Figure is panels side by side, on one time axis and with one legend.
type Figure struct {
	Title  string
	Panels []*Panel
}

// A Panel is times against one input.
type Panel struct {
	Input string
	Log   bool
	lines []*line
}

// A Series names a line, and chooses its colour and marker by a small number.
type Series struct {
	Name  string
	Style int
}

type line struct {
	Series
	inputs, ms []float64
}

// Add appends a point to a series. A time of zero is a cost that the series does
// not have, and is left out.
func (p *Panel) Add(s Series, input int, d time.Duration) {
	if d <= 0 {
		return
	}
	i := slices.IndexFunc(p.lines, func(l *line) bool { return l.Series == s })
	if i < 0 {
		i, p.lines = len(p.lines), append(p.lines, &line{Series: s})
	}
	l := p.lines[i]
	l.inputs, l.ms = append(l.inputs, float64(input)), append(l.ms, d.Seconds()*1e3)
}

// The styles differ in marker too, for readers who cannot tell the colours apart.
var styles = []struct{ colour, dashes, marker string }{
	{"#0072b2", "none", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"},
	{"#56b4e9", "5 3", "m0-5l5 5l-5 5l-5-5z"},
	{"#d55e00", "none", "m-3.5-3.5h7v7h-7z"},
	{"#e69f00", "5 3", "m0 5l4.5-8h-9z"},
	{"#009e73", "none", "m0-5l4.5 8h-9z"},
}

// The layout, in pixels.
const (
	panelWidth, height = 420, 350
	left, plotWidth    = 72, 330
	top, plotHeight    = 44, 220
	inset              = 14 // between the frame and the first and last input
)

type canvas struct{ strings.Builder }

func (c *canvas) element(format string, args ...any) {
	c.WriteString(fmt.Sprintf(format, args...) + "\n")
}

func (c *canvas) text(x, y float64, attributes, text string) {
	c.element(`<text x="%.1f" y="%.1f"%s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

// SVG draws the figure. Every panel must have a point.
func (f Figure) SVG() []byte {
	var times []float64
	var legend []Series
	for _, p := range f.Panels {
		for _, l := range p.lines {
			if times = append(times, l.ms...); !slices.Contains(legend, l.Series) {
				legend = append(legend, l.Series)
			}
		}
	}
	c, width := new(canvas), panelWidth*len(f.Panels)
	c.element(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12" text-anchor="middle">`, width, height)
	c.element(`<title>%s</title>`, html.EscapeString(f.Title))
	c.element(`<rect width="%d" height="%d" fill="#fff"/>`, width, height)
	c.text(float64(width)/2, 24, ` font-size="15" font-weight="bold"`, f.Title)
	for i, p := range f.Panels {
		c.panel(p, float64(i*panelWidth+left), timeAxis(times))
	}
	slices.SortFunc(legend, func(a, b Series) int { return a.Style - b.Style })
	c.legend(legend, float64(width))
	c.element(`</svg>`)
	return []byte(c.String())
}

func (c *canvas) panel(p *Panel, x0 float64, times axis) {
	var values []float64
	for _, l := range p.lines {
		values = append(values, l.inputs...)
	}
	inputs := inputAxis(values, p.Log)
	x := func(v float64) float64 { return x0 + inset + inputs.at(v)*(plotWidth-2*inset) }
	y := func(v float64) float64 { return top + (1-times.at(v))*plotHeight }
	for _, tick := range times.ticks {
		c.element(`<path d="M%.1f %.1fh%d" stroke="#e4e4e4"/>`, x0, y(tick), plotWidth)
		c.text(x0-6, y(tick)+4, ` text-anchor="end"`, label(tick))
	}
	for _, tick := range inputs.ticks {
		c.element(`<path d="M%.1f %dv4" stroke="#555"/>`, x(tick), top+plotHeight)
		c.text(x(tick), top+plotHeight+17, "", label(tick))
	}
	c.element(`<path d="M%.1f %dv%dh%d" fill="none" stroke="#555"/>`, x0, top, plotHeight, plotWidth)
	c.text(x0+plotWidth/2, top+plotHeight+36, "", scaled(p.Input, inputs))
	c.text(-(top + plotHeight/2), x0-54, ` transform="rotate(-90)"`, scaled("Milliseconds", times))
	for _, l := range p.lines {
		points := make([]string, len(l.ms))
		for i := range points {
			points[i] = fmt.Sprintf("M%.1f %.1f", x(l.inputs[i]), y(l.ms[i]))
		}
		c.line(l.Series, points[0]+strings.ReplaceAll(strings.Join(points[1:], ""), "M", "L"), points)
	}
}

func scaled(name string, a axis) string {
	if a.log {
		return name + ", log scale"
	}
	return name
}

func (c *canvas) line(s Series, path string, points []string) {
	style := styles[s.Style%len(styles)]
	c.element(`<path d="%s" fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"/>`, path, style.colour, style.dashes)
	c.element(`<path d="%s" fill="%s"/>`, strings.Join(points, style.marker)+style.marker, style.colour)
}

func (c *canvas) legend(series []Series, width float64) {
	const sample, letter, gap, y = 28, 5.6, 18, height - 20
	x := (width + gap) / 2
	for _, s := range series {
		x -= (sample + 6 + letter*float64(len(s.Name)) + gap) / 2
	}
	for _, s := range series {
		c.line(s, fmt.Sprintf("M%.1f %dh%d", x, y, sample), []string{fmt.Sprintf("M%.1f %d", x+sample/2, y)})
		c.text(x+sample+6, y+4, ` text-anchor="start"`, s.Name)
		x += sample + 6 + letter*float64(len(s.Name)) + gap
	}
}
