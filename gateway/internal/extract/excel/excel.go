// Package excel reads the binary workbooks of Excel 2 to 2003. [MS-XLS] defines
// the last version, BIFF8.
package excel

import (
	"bufio"
	"cmp"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/sheet"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

// The kinds of record, other than cells. A number is the BIFF that brought a form in.
const (
	eofRecord        = 0x000a
	headerRecord     = 0x0014
	footerRecord     = 0x0015
	noteRecord       = 0x001c
	format2Record    = 0x001e
	epochRecord      = 0x0022
	passwordRecord   = 0x002f
	fontRecord       = 0x0031
	continueRecord   = 0x003c
	codePageRecord   = 0x0042
	style2Record     = 0x0043
	sheetRecord      = 0x0085
	styleRecord      = 0x00e0
	stringsRecord    = 0x00fc
	textBoxRecord    = 0x01b6
	style3Record     = 0x0243
	formatRecord     = 0x041e
	style4Record     = 0x0443
	bofRecord        = 0x0809
	chartLabelRecord = 0x100d
)

const maxListed = 1 << 16 // sheets, fonts and styles

type workbook struct {
	*job.Job
	records
	version int // of BIFF
	page    codepage.Page
	depth   int // of sheets, and of charts within them
	chart   int // the depth of the chart being read, or zero

	names   map[int64]string // of sheets, by where each starts
	strings sheet.Strings
	styles  sheet.Styles
	formats int // defined so far
	row     int

	// Excel 5 and 95 write a cell in the code page of its font.
	fontPages  map[int]codepage.Page
	fonts      int
	styleFonts []int
	cellPage   codepage.Page
}

// Read is the compound.Reader of Excel workbooks.
func Read(j *job.Job, s *compound.Storage) bool {
	for _, name := range []string{"workbook", "book"} {
		if s.Has(name) {
			if read(j, s.Stream(name), s.ReadSummary()) {
				s.ReadObjects("mbd")
			}
			return true
		}
	}
	return false
}

var bareFormat = &job.Format{Read: func(j *job.Job, src job.Source, _ []byte) { read(j, src.Content, codepage.Unknown) }}

// Detect recognises a workbook without a container, as Excel 4 and many
// programs' exports write it.
func Detect(_ job.Source, head []byte) *job.Format {
	first := field.Bytes(head)
	if size := first.U16(2); isBOF(first.U16(0)) && (size == 4 || size == 6 || size == 8 || size == 16) {
		switch first.U16(6) {
		case 0x05, 0x10, 0x20, 0x40, 0x100: // what the file starts with: a sheet, a chart and so on
			return bareFormat
		}
	}
	return nil
}

func isBOF(kind int) bool {
	return kind == 0x0009 || kind == 0x0209 || kind == 0x0409 || kind == bofRecord
}

// read reports false for a workbook that is encrypted, as its objects then are.
func read(j *job.Job, r io.Reader, system codepage.Page) bool {
	w := &workbook{Job: j, records: records{r: bufio.NewReaderSize(r, 16<<10)}, page: system, names: make(map[int64]string), fontPages: make(map[int]codepage.Page)}
	for !j.Out.Full() && w.next() {
		switch {
		case isBOF(w.kind):
			w.begin()
		case w.depth == 0: // padding
		case w.kind == passwordRecord:
			if !w.unlock() {
				return false
			}
		case w.kind == eofRecord:
			if w.depth--; w.depth < w.chart {
				w.chart = 0
			}
		default:
			w.readSetting()
			w.readText()
			w.readCell()
		}
	}
	if w.depth > 0 || w.version == 0 || len(w.names) > 0 && w.version >= 5 {
		j.Damaged("Excel workbook", io.ErrUnexpectedEOF)
	}
	return w.keys == nil
}

// begin starts the workbook, a sheet or a chart.
func (w *workbook) begin() {
	const chartKind, biff8 = 0x20, 0x600
	switch {
	case w.version != 0:
	case w.kind != bofRecord:
		w.version = 2 + w.kind>>9
	case w.data.U16(0) == biff8:
		w.version = 8
	default:
		w.version = 5
	}
	if w.depth++; w.data.U16(2) == chartKind {
		w.chart = cmp.Or(w.chart, w.depth)
	}
	w.cellPage = codepage.Unknown
	w.Out.Line(w.names[w.start])
	delete(w.names, w.start)
}

// unlock reports whether the workbook opens without a password.
func (w *workbook) unlock() bool {
	const publishedXOR = 0x9a0a_b359 // the check and the key of unlock.Excel
	header := w.data
	if w.version == 8 {
		header = header.From(2)
	}
	if w.version == 8 && w.data.U16(0) == 1 {
		w.keys = unlock.RC4(header, unlock.Excel)
	} else if header.Offset(0) == publishedXOR {
		w.Warn("workbook protected in the way of Excel 95, which is not read")
		return false
	}
	if w.keys == nil {
		w.Warn("password-locked Excel workbook")
		return false
	}
	return true
}

// text reads a string whose length takes so many bytes.
func (w *workbook) text(lengthSize int) string { return w.textOf(w.number(lengthSize)) }

func (w *workbook) textOf(length int) string {
	if w.version == 8 {
		return codepage.Printable(codepage.UTF16.Decode(w.Job, w.characters(length)))
	}
	return codepage.Printable(cmp.Or(w.cellPage, w.page).Decode(w.Job, w.take(length)))
}

// lengthSize is that of the strings that Excel 97 made longer.
func (w *workbook) lengthSize() int {
	if w.version == 8 {
		return 2
	}
	return 1
}

// readText reads a record of text that is in no cell.
func (w *workbook) readText() {
	switch {
	case (w.kind == headerRecord || w.kind == footerRecord) && len(w.data) > 0:
		w.Out.Line(sheet.Margin(w.text(w.lengthSize())))
	case w.kind == textBoxRecord && w.version == 8: // or a comment
		if length := w.data.U16(10); length > 0 && w.continued() {
			w.Out.Line(w.textOf(length))
		}
	case w.kind == noteRecord && w.version < 8:
		const continues = 0xffff // in place of the row
		if w.take(4).U16(0) != continues {
			w.Out.Separate('\n')
		}
		w.Out.AddString(w.text(2))
		w.row = -1
	case w.kind == chartLabelRecord:
		w.take(2)
		w.Out.Line(w.text(1))
	}
}
