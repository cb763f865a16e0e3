// Package word reads the binary documents of Word 2, 6, 95 and 97 to 2003.
// [MS-DOC] defines the last of these, and the others differ little from it.
package word

import (
	"cmp"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// Flags in the header.
const (
	fastSaved   = 0x0004
	encrypted   = 0x0100
	secondTable = 0x0200
	wideText    = 0x1000
)

// Places in the header's list of tables.
const (
	formatTable  = 12
	fontTable    = 15
	pieceTable   = 33
	drawingTable = 50
)

type document struct {
	*job.Job
	main, tables *io.SectionReader
	header       field.Bytes
	version      int           // 2, 6 or 8
	page         codepage.Page // of text that is not Unicode, unless its font has one
}

// Read is the compound.Reader of Word documents.
func Read(j *job.Job, s *compound.Storage) bool {
	if !s.Has("worddocument") {
		return false
	}
	d, start := newDocument(j, s.Stream("worddocument")), j.Out.Len()
	if d.version == 8 {
		if d.tables = s.Stream("0table"); d.has(secondTable) {
			d.tables = s.Stream("1table")
		}
	}
	if d.read(s.ReadSummary()) {
		text := j.Out.Len() - start
		s.Storage("objectpool").ReadObjects("")
		s.ReadPictures(text, "data", "worddocument")
	}
	return true
}

// Detect recognises Word 2, which has no container.
var Detect = job.PrefixDetector("\xdb\xa5\x2d\x00", job.FileFormat(func(j *job.Job, file *io.SectionReader) {
	newDocument(j, file).read(codepage.Unknown)
}))

func newDocument(j *job.Job, main *io.SectionReader) *document {
	d := &document{Job: j, main: main, tables: main, header: field.Read(main, 0, 1024), version: 8}
	switch revision := d.header.U16(2); {
	case revision < 101:
		d.version = 2
	case revision < 106:
		d.version = 6
	}
	return d
}

func (d *document) has(flag int) bool { return d.header.U16(10)&flag != 0 }

func (d *document) damaged() { d.Damaged("Word document", io.ErrUnexpectedEOF) }

// read reads the body and then the notes, headers, comments and text boxes,
// which are stored as one text. It reports false for a locked document.
func (d *document) read(system codepage.Page) bool {
	if d.has(encrypted) {
		d.Warn("password-locked Word document")
		return false
	}
	const macCharacters = 256
	switch {
	case d.version == 8:
		d.page = codepage.Western
	case d.header.U16(20) == macCharacters:
		d.page = codepage.Mac
	case system != codepage.Western && system != codepage.Mac:
		d.page = system
	}
	d.page = cmp.Or(d.page, codepage.OfLanguage(d.header.U16(6)))
	w, formats := &writer{j: d.Job}, d.newFormats()
	for p := range d.pieces {
		if !d.readPiece(w, formats, p) {
			d.damaged()
		}
		if d.Stopped() {
			break
		}
	}
	w.close()
	if d.version == 8 {
		d.readWordArt()
	}
	return true
}

func (d *document) readWordArt() {
	const container, headerSize = 0xf, 8
	for p := d.table(drawingTable); len(p) >= headerSize; {
		switch kind, size := p.U16(2), p.U32(4); {
		case kind < 0xf000: // a byte that says where the next drawing belongs
			p = p[1:]
		case p[0]&0xf == container:
			p = p[headerSize:]
		default:
			if kind == compound.ShapeRecord {
				d.Out.Line(compound.WordArt(d.Job, p.U16(0)>>4, p.Slice(headerSize, size)))
			}
			p = p.From(headerSize + size)
		}
	}
}

// table returns one of the tables that the header lists.
func (d *document) table(index int) field.Bytes {
	at, size := d.header.Offset(154+8*index), d.header.U32(158+8*index)
	switch d.version {
	case 2:
		at, size = d.header.Offset(88+6*index), d.header.U16(92+6*index)
	case 6:
		at, size = d.header.Offset(88+8*index), d.header.U32(92+8*index)
	}
	return field.Read(d.tables, at, min(size, d.Limits.SharedStrings))
}
