package word

import (
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

// The control characters of Word's text.
const (
	commentMark    = 0x05
	cellEnd        = 0x07
	drawingMark    = 0x08
	fieldStart     = 0x13
	fieldResult    = 0x14
	fieldEnd       = 0x15
	hardHyphen     = 0x1e
	optionalHyphen = 0x1f
)

const (
	maxRun    = 32 << 10 // bytes gathered before they are decoded
	maxCode   = 32 << 10 // a field's code that is longer has lost its end, and is text
	maxFields = 64       // within one another
)

// A writer turns Word's characters into text. It keeps a field's result, and
// drops its code.
type writer struct {
	j    *job.Job
	run  []byte
	page codepage.Page

	fields []bool // for each that is open, whether its code is being read
	codes  int    // how many of those are true
	code   strings.Builder
}

// add gathers text, since a guess at its code page needs more than a few letters.
func (w *writer) add(page codepage.Page, text []byte) {
	if page != w.page {
		w.flush(len(w.run))
	}
	if w.page, w.run = page, append(w.run, text...); len(w.run) > maxRun {
		w.flush(w.boundary())
	}
}

// boundary returns a place near the end of the run that splits no character.
func (w *writer) boundary() int {
	n := len(w.run)
	if w.page == codepage.UTF16 {
		if n -= n % 2; w.run[n-1]&0xfc == 0xd8 {
			return n - 2
		}
		return n
	}
	for i := n; i > n/2; i-- {
		if w.run[i-1] < '0' {
			return i
		}
	}
	return n
}

func (w *writer) flush(n int) {
	text := w.page.Decode(w.j, w.run[:n])
	w.run = w.run[:copy(w.run, w.run[n:])]
	for {
		i := strings.IndexFunc(text, func(r rune) bool { return r < ' ' })
		if i < 0 {
			w.write(text)
			return
		}
		w.write(text[:i])
		w.control(text[i])
		text = text[i+1:]
	}
}

func (w *writer) write(text string) {
	if w.codes == 0 {
		w.j.Out.AddString(codepage.Printable(text))
	} else if w.code.WriteString(text); w.code.Len() > maxCode {
		w.abandonFields()
	}
}

func (w *writer) control(c byte) {
	switch last := len(w.fields) - 1; {
	case c == fieldStart && len(w.fields) < maxFields:
		w.fields, w.codes = append(w.fields, true), w.codes+1
	case (c == fieldResult || c == fieldEnd) && last >= 0:
		if w.fields[last] {
			w.fields[last], w.codes = false, w.codes-1
		}
		if w.codes == 0 {
			if c == fieldEnd {
				w.write(office.FieldText(w.code.String()))
			}
			w.code.Reset()
		}
		if c == fieldEnd {
			w.fields = w.fields[:last]
		}
	case c == optionalHyphen, c == commentMark, c == drawingMark:
	case c == hardHyphen:
		w.write("-")
	case w.codes > 0:
		w.write(" ")
	case c == '\t', c == cellEnd:
		w.j.Out.Separate('\t')
	case '\n' <= c && c <= 0x0e:
		w.j.Out.Separate('\n')
	default:
		w.j.Out.Separate(' ')
	}
}

// abandonFields keeps the text of fields that never end.
func (w *writer) abandonFields() {
	w.j.Out.Line(codepage.Printable(w.code.String()))
	w.fields, w.codes = nil, 0
	w.code.Reset()
}

func (w *writer) close() {
	w.flush(len(w.run))
	w.abandonFields()
}
