package job

import (
	"fmt"
	"io"
	"time"
)

// OCR is what a job has made of its pictures so far.
type OCR struct {
	Time time.Duration       // spent, of Limits.OCRTotal
	Seen map[[32]byte]string // the text of small pictures, which recur, by a hash of their pixels

	skipped int
	why     string
}

// Skip counts an embedded picture that was not read, for one warning about them all.
func (o *OCR) Skip(why string) { o.skipped, o.why = o.skipped+1, why }

func (o *OCR) warning() string {
	switch o.skipped {
	case 0:
		return ""
	case 1:
		return "1 picture was not read: " + o.why
	}
	return fmt.Sprintf("%d pictures were not read: %s", o.skipped, o.why)
}

// Picture appends the text of a picture that is embedded in a document, or
// counts the picture for a warning if OCR is not to be had. The content is an
// image file. Any other content is passed over, as is an image too small to
// hold words. It is read only as far as need be.
func (j *Job) Picture(content io.Reader) {
	if j.ReadPicture != nil && j.SpendMember() {
		j.ReadPicture(j, content)
	}
}
