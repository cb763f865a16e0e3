package pdf

import (
	"io"

	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// fetchAtOnce is the size at which no more attached files are fetched until those are read.
const fetchAtOnce = 4 << 20

// An attachment is the place of an attached file: a page's annotation or, for
// onDocument, an entry in the document's own list, which a portfolio's files are in.
type attachment struct{ page, index int }

const onDocument = -1

const attachmentWarning = "file attached to a PDF is damaged or too large, and was not read"

// An attachedFile has been fetched out of a PDF.
type attachedFile struct {
	name string
	data []byte
}

func (r *reading) attach(a attachment) bool {
	r.attached = append(r.attached, a)
	return r.SpendMember()
}

func (r *reading) listAttached() {
	count, err := r.instance.FPDFDoc_GetAttachmentCount(&requests.FPDFDoc_GetAttachmentCount{Document: r.doc})
	for i := 0; err == nil && i < count.AttachmentCount && r.attach(attachment{onDocument, i}); {
		i++
	}
}

// readAttached reads attached files. It holds no instance meanwhile, since one of
// them may be a PDF, which would wait for an instance for ever.
func (e *Engine) readAttached(j *job.Job, file *io.SectionReader, rest []attachment) {
	for len(rest) > 0 && !j.Stopped() {
		var files []attachedFile
		places := rest
		rest = nil
		e.use(j, file, func(d *document) {
			_, err := d.open()
			for size := 0; err == nil && len(places) > 0 && size < fetchAtOnce && !d.ended(); places = places[1:] {
				d.step()
				f := d.fetch(places[0])
				d.Spend(len(f.data))
				files, size = append(files, f), size+len(f.data)
			}
			if err == nil && !d.ended() {
				rest = places
			} else if !d.ended() {
				d.Warn(attachmentWarning)
			}
		})
		for _, f := range files {
			j.Nested(f.name, func() { j.ExtractHeld(f.name, f.data) })
		}
	}
}

// fetch gives no data for a link to a file that lies outside the PDF.
func (d *document) fetch(a attachment) (f attachedFile) {
	if a.page == onDocument {
		if got, err := d.instance.FPDFDoc_GetAttachment(&requests.FPDFDoc_GetAttachment{Document: d.doc, Index: a.index}); err == nil {
			f = d.fetchFile(got.Attachment)
		} else if !d.ended() {
			d.Warn(attachmentWarning)
		}
		return f
	}
	d.withAnnotation(a.page, a.index, func(annotation references.FPDF_ANNOTATION) {
		if got, err := d.instance.FPDFAnnot_GetFileAttachment(&requests.FPDFAnnot_GetFileAttachment{Document: d.doc, Annotation: annotation}); err == nil {
			f = d.fetchFile(got.Attachment)
		}
	})
	return f
}

func (d *document) fetchFile(a references.FPDF_ATTACHMENT) attachedFile {
	f := attachedFile{name: "attachment"}
	if name, err := d.instance.FPDFAttachment_GetName(&requests.FPDFAttachment_GetName{Attachment: a}); err == nil && name.Name != "" {
		f.name = name.Name
	}
	if got, err := d.instance.FPDFAttachment_GetFile(&requests.FPDFAttachment_GetFile{Attachment: a}); err == nil {
		f.data = got.Contents
	} else if !d.ended() {
		d.Warn(attachmentWarning)
	}
	return f
}
