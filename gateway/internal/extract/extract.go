// Package extract turns the bytes of a file into the text that is indexed.
//
// A file's format is decided by its content, with its name as a hint. Every
// format is read as a stream, so memory does not grow with the file, and
// nothing is written to a temporary file, where it would lie unencrypted.
//
// A file that cannot be understood is not an error: it gives whatever text
// could be had and a warning that names the cause.
//
// Each family of formats has a package below this one. A new family is one more
// detector in [New]. Package job holds what the families share.
package extract

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/epub"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/excel"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/magic"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/mail"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ocr"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/outlook"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/pdf"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/picture"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/plain"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/powerpoint"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/rtf"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/sevenzip"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/word"
)

// MaxText is the most text, in bytes, that is taken from one document.
const MaxText = job.MaxText

// A Result is the text of one file.
type Result = job.Result

// An Extractor reads a file in whichever format it finds. It is safe for
// concurrent use while its Settings are left alone.
type Extractor struct {
	job.Settings
	PDF pdf.Engine
	OCR ocr.Engine

	// The first detector to recognise a file decides its format.
	binary []job.Detector // see the file's own bytes
	text   []job.Detector // see text that is ASCII-compatible and not blank
}

// New returns an Extractor with the default limits. It is cheap: the PDF reader starts with
// the first PDF. The language is a Snowball stemmer's name, such as "russian". OCR reads
// in it, and it tips the choice between legacy code pages that fit a text equally well.
func New(language string) *Extractor {
	e := &Extractor{Settings: job.Settings{Language: strings.ToLower(language), Limits: job.DefaultLimits}}
	pictures := picture.Reader{OCR: &e.OCR}
	e.PDF.OCR, e.ReadPicture = &e.OCR, pictures.ReadEmbedded
	e.binary = []job.Detector{
		compound.Detector(word.Read, excel.Read, powerpoint.Read, outlook.Read),
		word.Detect,
		excel.Detect,
		outlook.DetectTNEF,
		rtf.Detect,
		archive.Detector(office.Read, epub.Read, magic.IWork),
		archive.DetectCompressed,
		sevenzip.Detect,
		e.PDF.Detect,
		pictures.Detect,
		magic.Detect,
	}
	e.text = []job.Detector{
		markup.Detect,
		mail.Detect,
		markup.DetectByName, // after mail, which may be saved under a page's name
		plain.Detect,
	}
	return e
}

// SetOCR says whether images and scanned pages go to tesseract, if that is
// installed, as they do by default. It must be called before any file is read.
func (e *Extractor) SetOCR(on bool) { e.OCR.Off = !on }

// SetProgress has OCR tell of its progress, from any goroutine. It must be called
// before any file is read.
func (e *Extractor) SetProgress(report func(stage string, done, total int)) { e.Progress = report }

// Close waits for the PDFs being read and releases the PDF reader.
func (e *Extractor) Close() error { return e.PDF.Close() }

// Bytes reads a file held in memory. For clean UTF-8 text, the result's Text aliases
// data. The only error is that of a cancelled context.
func (e *Extractor) Bytes(ctx context.Context, name string, data []byte) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if format := e.verbatimFormat(name, data); format != nil {
		res := Result{Text: data, Verbatim: true}
		if format.About != nil {
			res.About = format.About(data)
		}
		return res, nil
	}
	return e.File(ctx, name, bytes.NewReader(data), int64(len(data)))
}

// File reads a file without loading it whole. The only errors are a failed read of
// file and a cancelled context.
func (e *Extractor) File(ctx context.Context, name string, file io.ReaderAt, size int64) (Result, error) {
	return job.Run(ctx, e.Settings, e.read, name, file, size)
}

// read chooses the format of src, and reads it.
func (e *Extractor) read(j *job.Job, src job.Source, head []byte) {
	format := detect(e.binary, src, head)
	if format == nil {
		var isText bool
		if src.Content, head, isText = charset.ASCIICompatible(j, src, head); !isText {
			j.Rewritten = true
			j.Warn("unknown binary format")
			return
		}
		format = e.textFormat(src, head)
	}
	format.Read(j, src, head)
	j.Rewritten = j.Rewritten || format.Verbatim == nil
}

// verbatimFormat returns the format of data if that is its own text, or else nil.
func (e *Extractor) verbatimFormat(name string, data []byte) *job.Format {
	head, src := data[:min(len(data), job.HeadSize)], job.Source{Name: name}
	if len(data) > e.Limits.Text || detect(e.binary, src, head) != nil || !charset.IsASCIICompatible(head) {
		return nil
	}
	if format := e.textFormat(src, head); format.Verbatim != nil && format.Verbatim(data) && utf8.Valid(data) {
		return format
	}
	return nil
}

// textFormat answers plain text in any doubt, since that loses no word.
func (e *Extractor) textFormat(src job.Source, head []byte) *job.Format {
	if len(ascii.TrimSpaceLeft(head)) == 0 {
		return plain.Text
	}
	return cmp.Or(detect(e.text, src, head), plain.Text)
}

func detect(detectors []job.Detector, src job.Source, head []byte) *job.Format {
	for _, detector := range detectors {
		if format := detector(src, head); format != nil {
			return format
		}
	}
	return nil
}
