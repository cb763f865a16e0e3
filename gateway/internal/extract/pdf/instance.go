package pdf

import (
	"context"
	"io"
	"strings"
	"time"

	"github.com/klippa-app/go-pdfium"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ocr"
)

const (
	// PDFium keeps all that it has parsed, images included, so a document is
	// opened afresh each time it has read this many bytes.
	reopenAfter = 16 << 20

	timeWarning = "time limit reached in a PDF: the rest was not read"
)

// A document is a PDF in an instance of PDFium.
type document struct {
	*job.Job
	engine   *ocr.Engine
	instance pdfium.Pdfium
	in       *input
	running  context.Context // done once the instance is being killed
	watchdog *time.Timer
	began    time.Time // the step that is running, if one is

	doc      references.FPDF_DOCUMENT
	reopenAt int64
}

// use lends read an instance for a file, and kills it if a step takes too long.
func (e *Engine) use(j *job.Job, file *io.SectionReader, read func(*document)) {
	if j.PDFTime >= j.Limits.PDFTotal {
		j.Hinder(timeWarning)
		return
	}
	err := e.with(j.Context(), func(instance pdfium.Pdfium) {
		ctx, cancel := context.WithCancel(j.Context())
		killed := make(chan struct{})
		cancelKill := context.AfterFunc(ctx, func() {
			_ = instance.Kill() // its memory goes with it, whatever Kill says
			close(killed)
		})
		d := &document{Job: j, engine: e.OCR, instance: instance, in: &input{file: file}, running: ctx, watchdog: time.AfterFunc(j.Limits.PDFStep, cancel)}
		defer func() {
			d.closeDocument()
			if d.pause(); cancelKill() {
				_ = instance.Close() // likewise
			} else {
				<-killed
				j.Hinder(timeWarning)
			}
			cancel()
			d.in.file = nil // go-pdfium never lets go of a killed instance's reader
		}()
		read(d)
	})
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		j.Hinder("the PDF reader did not start: " + cause)
	}
}

// step starts the clock afresh.
func (d *document) step() {
	d.pause()
	d.began = time.Now()
	d.watchdog.Reset(min(d.Limits.PDFStep, d.Limits.PDFTotal-d.PDFTime))
}

// pause stops the clock, while PDFium is idle.
func (d *document) pause() {
	if d.watchdog.Stop(); !d.began.IsZero() {
		d.PDFTime, d.began = d.PDFTime+time.Since(d.began), time.Time{}
	}
}

// ended reports whether there is no point in reading on.
func (d *document) ended() bool { return d.Stopped() || d.running.Err() != nil }

// input counts the bytes that PDFium reads.
type input struct {
	file *io.SectionReader
	read int64
}

func (in *input) Read(p []byte) (int, error) {
	n, err := io.ReadFull(in.file, p)
	in.read += int64(n)
	return n, err
}

func (in *input) Seek(offset int64, whence int) (int64, error) {
	return in.file.Seek(offset, whence)
}

func (d *document) open() (pages int, err error) {
	d.closeDocument()
	d.step()
	before := d.in.read
	opened, err := d.instance.OpenDocument(&requests.OpenDocument{FileReader: d.in, FileReaderSize: d.in.file.Size()})
	if err != nil {
		return 0, err
	}
	d.doc = opened.Document
	// A damaged file is read whole at each opening, so that must stay rare.
	d.reopenAt = d.in.read + max(reopenAfter, d.in.read-before)
	count, err := d.instance.FPDF_GetPageCount(&requests.FPDF_GetPageCount{Document: d.doc})
	if err != nil {
		return 0, err
	}
	return count.PageCount, nil
}

func (d *document) closeDocument() {
	if d.doc != "" {
		// This fails only on a dead instance, as will the next call.
		_, _ = d.instance.FPDF_CloseDocument(&requests.FPDF_CloseDocument{Document: d.doc})
		d.doc = ""
	}
}

func (d *document) page(index int) requests.Page {
	return requests.Page{ByIndex: &requests.PageByIndex{Document: d.doc, Index: index}}
}
