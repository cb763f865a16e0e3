// Package pdf reads the pages, comments, form fields and attached files of a PDF
// with PDFium.
package pdf

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/klippa-app/go-pdfium/enums"
	pdferrors "github.com/klippa-app/go-pdfium/errors"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var fileStart = job.Pattern(`^%PDF-\d\.\d\s*(%[^\r\n]*\s+)*(\d+\s+\d+\s+obj|[\x00\x80-\x{10FFFF}]|$)`)

// Detect recognises a PDF, which may have up to 1 KiB of junk before its
// header. A text that only mentions the header is not one.
func (e *Engine) Detect(src job.Source, head []byte) *job.Format {
	at := bytes.Index(head[:min(len(head), 1024)], []byte("%PDF-"))
	if at < 0 {
		return nil
	}
	first := len(ascii.TrimSpaceLeft(bytes.TrimPrefix(head[:at], []byte("\ufeff")))) == 0
	if job.Extension(src.Name) == ".pdf" || first && fileStart().Match(job.Probe(head[at:])) {
		return job.FileFormat(e.readFile)
	}
	return nil
}

func (e *Engine) readFile(j *job.Job, file *io.SectionReader) {
	if file.Size() > math.MaxUint32 {
		j.Warn("file too large for the PDF reader, which takes up to 4 GiB")
		return
	}
	var attached []attachment
	e.use(j, file, func(d *document) {
		r := &reading{document: d}
		r.read()
		attached = r.attached
	})
	e.readAttached(j, file, attached)
}

// A reading goes through a document's pages.
type reading struct {
	*document
	pages    int
	attached []attachment
	missed
}

func (r *reading) read() {
	var err error
	if r.pages, err = r.open(); errors.Is(err, pdferrors.ErrPassword) || errors.Is(err, pdferrors.ErrSecurity) {
		r.Warn("password-locked PDF")
		return
	}
	if err == nil {
		r.describe()
		r.listAttached()
	}
	before := r.Out.Len()
	for i := 0; i < r.pages && !r.ended(); i++ {
		if r.in.read > r.reopenAt {
			if _, err = r.open(); err != nil {
				break
			}
		}
		r.step()
		if pageErr := r.readPage(i); pageErr != nil {
			// PDFium can refuse one page and go on, but not after a trap.
			if err = pageErr; !errors.Is(err, pdferrors.ErrPage) {
				break
			}
		}
	}
	switch warned := r.warnOfScans(); {
	case r.ended():
	case err != nil || r.pages == 0:
		r.Damaged("PDF", io.ErrUnexpectedEOF)
	case !warned && len(r.attached) == 0 && r.Out.BlankSince(before):
		r.Note("no text was found in the PDF")
	}
}

// describe gives the title, unless other text shows that the PDF is embedded.
func (r *reading) describe() {
	if title, err := r.instance.FPDF_GetMetaText(&requests.FPDF_GetMetaText{Document: r.doc, Tag: "Title"}); err == nil && r.Out.Len() == 0 {
		r.Describe(job.Titled(strings.TrimRight(title.Value, "\x00")))
	}
}

// hyphenMarks removes the marks that PDFium puts for a hyphen at a line end.
var hyphenMarks = strings.NewReplacer("\ufffe\r\n", "", "\x02\r\n", "", "\ufffe", "", "\x02", "", "\r\n", "\n")

func (r *reading) readPage(index int) error {
	page := r.page(index)
	text, err := r.pageText(page)
	if err != nil {
		return err
	}
	r.Out.Line(hyphenMarks.Replace(text))
	if err := r.readScan(index, text); err != nil {
		return err
	}
	annotations, err := r.instance.FPDFPage_GetAnnotCount(&requests.FPDFPage_GetAnnotCount{Page: page})
	if err != nil {
		return err
	}
	for i := range annotations.Count {
		r.withAnnotation(index, i, func(a references.FPDF_ANNOTATION) { r.readAnnotation(a, attachment{index, i}) })
	}
	return nil
}

func (d *document) pageText(page requests.Page) (text string, err error) {
	loaded, err := d.instance.FPDFText_LoadPage(&requests.FPDFText_LoadPage{Page: page})
	if err != nil {
		return "", err
	}
	chars, err := d.instance.FPDFText_CountChars(&requests.FPDFText_CountChars{TextPage: loaded.TextPage})
	if err != nil {
		return "", err
	}
	if chars.Count > 0 {
		got, err := d.instance.FPDFText_GetText(&requests.FPDFText_GetText{TextPage: loaded.TextPage, Count: chars.Count})
		if err != nil {
			return "", err
		}
		text = joinAccents(d.instance, loaded.TextPage, got.Text)
	}
	_, err = d.instance.FPDFText_ClosePage(&requests.FPDFText_ClosePage{TextPage: loaded.TextPage})
	return text, err
}

// withAnnotation lends use an annotation. One that cannot be read is no reason to
// give up the pages after it.
func (d *document) withAnnotation(page, index int, use func(references.FPDF_ANNOTATION)) {
	if got, err := d.instance.FPDFPage_GetAnnot(&requests.FPDFPage_GetAnnot{Page: d.page(page), Index: index}); err == nil {
		use(got.Annotation)
		_, _ = d.instance.FPDFPage_CloseAnnot(&requests.FPDFPage_CloseAnnot{Annotation: got.Annotation})
	}
}

// readAnnotation reads a comment, or what was typed into a form field.
func (r *reading) readAnnotation(a references.FPDF_ANNOTATION, place attachment) {
	kind, err := r.instance.FPDFAnnot_GetSubtype(&requests.FPDFAnnot_GetSubtype{Annotation: a})
	if err != nil {
		return
	}
	key := "Contents"
	switch kind.Subtype {
	case enums.FPDF_ANNOT_SUBTYPE_LINK, enums.FPDF_ANNOT_SUBTYPE_POPUP:
		return
	case enums.FPDF_ANNOT_SUBTYPE_WIDGET:
		key = "V"
	case enums.FPDF_ANNOT_SUBTYPE_FILEATTACHMENT:
		r.attach(place)
	}
	value, err := r.instance.FPDFAnnot_GetStringValue(&requests.FPDFAnnot_GetStringValue{Annotation: a, Key: key})
	if err == nil && value.Value != "Off" { // an unticked box
		r.Out.Line(value.Value)
	}
}
