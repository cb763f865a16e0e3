package excel

import "github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"

// readSetting reads a record that cells depend on.
func (w *workbook) readSetting() {
	switch w.kind {
	case codePageRecord:
		switch w.page = codepage.Page(w.data.U16(0)); w.page {
		case 0x8000:
			w.page = codepage.Mac
		case 0x8001:
			w.page = codepage.Western
		case codepage.UTF16:
			w.page = codepage.Unknown
		}
	case fontRecord:
		w.readFont()
	case epochRecord:
		w.styles.From1904 = w.data.U16(0) == 1
	case sheetRecord:
		if start := w.take(6).Offset(0); w.version >= 5 && len(w.names) < maxListed {
			w.names[start] = w.text(1)
		}
	case stringsRecord:
		for w.skip(8); w.more() && !w.Out.Full(); {
			w.strings.Add(w.Job, []byte(w.text(2)))
		}
	case format2Record, formatRecord:
		w.readFormat()
	case styleRecord:
		w.styles.AddStyle(w.data.U16(2))
		if len(w.styleFonts) < maxListed {
			w.styleFonts = append(w.styleFonts, w.data.U16(0))
		}
	case style2Record:
		w.styles.AddStyle(w.data.U8(2) & 0x3f)
	case style3Record, style4Record:
		w.styles.AddStyle(w.data.U8(1))
	}
}

func (w *workbook) readFont() {
	if w.fonts == 4 {
		w.fonts++ // no font has that number
	}
	if page := codepage.OfFont(w.data.U8(12)); w.version == 5 && w.fonts < maxListed && page != codepage.Western && page != codepage.Symbol {
		w.fontPages[w.fonts] = page
	}
	w.fonts++
}

func (w *workbook) readFormat() {
	id := w.formats
	w.formats++
	if w.kind == formatRecord {
		if stated := w.number(2); w.version >= 5 {
			id = stated
		}
	}
	w.styles.AddFormat(id, w.text(w.lengthSize()))
}
