package office

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/sheet"
)

// maxCell is above the 32,767 characters that a cell can hold.
const maxCell = 1 << 20

// A workbook holds what its cells refer to.
type workbook struct {
	*document
	strings sheet.Strings
	styles  sheet.Styles
	cell    []byte
}

func (d *document) readWorkbook() {
	d.readTitle(coreProperties)
	w := &workbook{document: d}
	var listed []string
	titles := make(map[string]string)
	rels := d.relationships("xl/workbook.xml")
	for s := d.scan("xl/workbook.xml"); s.Next() && len(listed) < maxListed; {
		switch {
		case s.Starts("sheet"):
			part := rels[relationshipID(s)].target
			listed, titles[part] = append(listed, part), s.Attr("name")
		case s.Starts("workbookpr"):
			w.styles.From1904 = s.Attr("date1904") == "1" || s.Attr("date1904") == "true"
		}
	}
	w.readStyles()
	w.readSharedStrings()
	done := make(map[string]bool)
	for _, part := range append(listed, d.parts("xl/worksheets/")...) {
		if !done[part] {
			done[part] = true
			d.Out.Line(titles[part])
			w.readSheet(part)
		}
	}
	for _, part := range d.parts("xl/comments", "xl/drawings/drawing", "xl/diagrams/data", "xl/charts/chart") {
		d.readRuns(part)
	}
}

func (w *workbook) readSharedStrings() {
	for s := w.scan("xl/sharedstrings.xml"); !w.Out.Full() && s.Next(); {
		if s.Starts("si") {
			w.strings.Add(w.Job, w.cellText(s, "si"))
		}
	}
}

// index parses a number that stands for a string or a format, or returns -1.
func index(text string) int {
	i, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return -1
	}
	return i
}

// cellEscape is how a cell holds a character that XML cannot.
var cellEscape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// cellText reads to the end of an element, and returns its value or its runs.
func (w *workbook) cellText(s *markup.Scanner, element string) []byte {
	w.cell = w.cell[:0]
	inText := false
	for s.Next() && !s.Ends(element) {
		switch {
		case s.Kind == markup.TextToken:
			if inText {
				w.WarnBeyondLimit("cell", int64(len(w.cell)+len(s.Text)), maxCell)
				w.cell = append(w.cell, s.Text[:min(len(s.Text), maxCell-len(w.cell))]...)
			}
		case s.Starts("rph"):
			s.SkipElement()
		default:
			inText = s.Starts("t") || s.Starts("v")
		}
	}
	if !bytes.Contains(w.cell, []byte("_x")) {
		return w.cell
	}
	return cellEscape.ReplaceAllFunc(w.cell, func(escape []byte) []byte {
		r, _ := strconv.ParseUint(string(escape[2:6]), 16, 16) // the pattern admits only hex
		return []byte(string(rune(r)))
	})
}

func (w *workbook) readSheet(part string) {
	for s := w.scan(part); !w.Out.Full() && s.Next(); {
		if s.Ends("row") {
			w.Out.Separate('\n')
		}
		if s.Kind == markup.StartToken && marginElements[string(s.Name)] && s.Next() && s.Kind == markup.TextToken {
			w.Out.Line(sheet.Margin(string(s.Text)))
		}
		if !s.Starts("c") {
			continue
		}
		var kind string
		var style int
		for _, a := range s.Attributes() {
			switch string(a.Name) {
			case "t":
				kind = string(a.Value)
			case "s":
				style, _ = strconv.Atoi(string(a.Value)) // 0 is the default style
			}
		}
		switch value := w.cellText(s, "c"); {
		case len(value) == 0:
		case kind == "s":
			w.Out.Add(w.strings.Get(index(string(value))))
		case kind == "b":
			w.Out.AddString(strings.ToUpper(strconv.FormatBool(string(value) != "0")))
		case kind == "" || kind == "n":
			w.Out.AddString(w.styles.Number(string(value), style))
		default:
			w.Out.Add(value)
		}
		w.Out.Separate('\t')
	}
}

var marginElements = ascii.WordSet("oddheader oddfooter evenheader evenfooter firstheader firstfooter")

func (w *workbook) readStyles() {
	inCellStyles := false
	for s := w.scan("xl/styles.xml"); s.Next(); {
		switch {
		case s.Starts("numfmt"):
			w.styles.AddFormat(index(s.Attr("numfmtid")), s.Attr("formatcode"))
		case s.Starts("cellxfs"), s.Ends("cellxfs"):
			inCellStyles = s.Kind == markup.StartToken
		case s.Starts("xf") && inCellStyles:
			w.styles.AddStyle(index(s.Attr("numfmtid")))
		}
	}
}
