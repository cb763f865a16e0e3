// Package office reads Office Open XML (DOCX, XLSX, PPTX) and OpenDocument
// (ODT, ODS, ODP, ODG).
package office

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

// A document is a zip of XML parts.
type document struct {
	*job.Job
	zip *archive.Zip
}

// Read is the archive.ZipReader of office documents.
func Read(j *job.Job, z *archive.Zip) bool {
	d, start := &document{j, z}, j.Out.Len()
	switch {
	case len(d.parts("word/document")) > 0:
		d.readWord()
	case len(d.parts("xl/worksheets/")) > 0:
		d.readWorkbook()
	case len(d.parts("ppt/slides/")) > 0:
		d.readPresentation()
	case d.isOpenDocument():
		if d.isLocked() {
			d.Warn("password-locked OpenDocument file")
			return true
		}
		d.readOpenDocument()
	default:
		return false
	}
	d.readEmbedded(j.Out.Len() - start)
	return true
}

// scan returns a scanner of an XML part, which is empty if there is no such part.
func (d *document) scan(name string) *markup.Scanner {
	s, isText := markup.ScanXMLFile(d.Job, d.zip.Open(name))
	if !isText {
		d.Damaged("zip", io.ErrUnexpectedEOF)
	}
	return s
}

// parts returns the XML parts whose names start with each prefix in turn.
func (d *document) parts(prefixes ...string) []string {
	var names []string
	for _, prefix := range prefixes {
		from := len(names)
		for name := range d.zip.Names() {
			if strings.HasPrefix(name, prefix) && strings.HasSuffix(name, ".xml") {
				names = append(names, name)
			}
		}
		slices.SortFunc(names[from:], compareParts)
	}
	return names
}

// compareParts puts slide2 before slide10.
func compareParts(x, y string) int { return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)) }
