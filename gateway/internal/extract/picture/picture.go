// Package picture decodes images for OCR: PNG, JPEG, GIF, BMP, WebP, and TIFF with
// all its pages.
package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/magic"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ocr"
)

// Sizes in pixels. Most pictures within other files are logos and icons.
const (
	minSide   = 12      // of any image that is read
	maxSide   = 32_000  // as tesseract takes
	minWithin = 20_000  // of a picture within another file, to be read
	minMissed = 250_000 // likewise, to be worth a warning if it is not
)

// A Reader reads images with OCR.
type Reader struct{ OCR *ocr.Engine }

// A codec decodes a format of one page, from a stream.
type codec struct {
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
}

// identify returns the codec of an image. It has none for TIFF.
func identify(head []byte) (c codec, ok bool) {
	switch {
	case magic.Match(head, "\x89PNG"):
		return codec{png.DecodeConfig, png.Decode}, true
	case magic.Match(head, jpegMagic):
		return codec{jpeg.DecodeConfig, jpeg.Decode}, true
	case magic.Match(head, "GIF87a", "GIF89a"):
		return codec{gif.DecodeConfig, gif.Decode}, true
	case magic.Match(head, "BM??????????\x00\x00?\x00\x00\x00"):
		return codec{bmp.DecodeConfig, bmp.Decode}, true
	case magic.Match(head, "RIFF????WEBP"):
		return codec{webp.DecodeConfig, webp.Decode}, true
	}
	return codec{}, magic.Match(head, "II*\x00", "MM\x00*")
}

// Detect recognises an image.
func (r Reader) Detect(_ job.Source, head []byte) *job.Format {
	c, ok := identify(head)
	if !ok {
		return nil
	}
	return &job.Format{Read: func(j *job.Job, src job.Source, _ []byte) {
		(&reading{Job: j, engine: r.OCR, within: j.InNamedFile() || src.MediaType != ""}).read(c, src)
	}}
}

// ReadEmbedded does the work of job.Picture.
func (r Reader) ReadEmbedded(j *job.Job, content io.Reader) {
	head, content := job.Peek(content, 32)
	if c, ok := identify(head); ok {
		(&reading{Job: j, engine: r.OCR, within: true}).read(c, job.Source{Content: content})
	}
}

// A reading is of one image file.
type reading struct {
	*job.Job
	engine *ocr.Engine
	within bool // another file

	missed    job.Pages // that OCR did not read
	hindrance ocr.Hindrance
	failed    bool
}

// A page is one image of a file, not yet decoded.
type page struct {
	image.Config
	costly bool // decoding takes twice the usual memory, or more
	decode func(context.Context) (image.Image, error)
	layout layout
}

func (r *reading) read(c codec, src job.Source) {
	before, pages := r.Out.Len(), 1
	defer func() {
		// A decoder's fault must not cost the document around the picture its text.
		if recover() != nil {
			r.fail(errors.New("the decoder failed"), minMissed)
		}
	}()
	if c.decode != nil {
		p, err := c.open(src.Content, int64(r.Limits.Held))
		r.readPage(p, err, 0, 1)
	} else {
		r.WithFile(src, func(file *io.SectionReader) { pages = r.readTIFF(file) })
	}
	switch {
	case r.Stopped():
	case len(r.missed) > 0 && r.within:
		r.OCR.Skip(r.hindrance.Error())
	case len(r.missed) > 0 && pages > 1:
		r.Warn(fmt.Sprintf("%s of the image %s not read: %s", r.missed, r.missed.Were(), r.hindrance))
	case len(r.missed) > 0:
		r.Warn("the image was not read: " + r.hindrance.Error())
	case !r.within && !r.failed && r.Out.BlankSince(before):
		r.Note("no text was found in the image")
	}
}

// open reads an image as far as its size, holding at most room bytes.
func (c codec) open(content io.Reader, room int64) (p page, err error) {
	var start bytes.Buffer
	if p.Config, err = c.config(io.TeeReader(io.LimitReader(content, room), &start)); err != nil {
		return p, err
	}
	p.layout.orientation, p.costly = inspectJPEG(start.Bytes())
	p.decode = func(ctx context.Context) (image.Image, error) {
		return c.decode(withContext(ctx, io.MultiReader(&start, content)))
	}
	return p, nil
}

// readPage reads a page, unless opening it has failed.
func (r *reading) readPage(p page, err error, index, pages int) {
	most := int64(r.Limits.Pixels)
	if p.costly || p.ColorModel == color.RGBA64Model || p.ColorModel == color.NRGBA64Model {
		most /= 2
	}
	pixels := int64(p.Width) * int64(p.Height)
	switch {
	case err != nil:
	case max(p.Width, p.Height) > maxSide || pixels > most:
		r.failed = true
		r.Warn(fmt.Sprintf("image of %d by %d pixels is over the limit for OCR", p.Width, p.Height))
		return
	case min(p.Width, p.Height) < minSide || r.within && pixels < minWithin:
		return
	default:
		err = r.engine.Read(r.Job, int(pixels), func(ctx context.Context) (*image.Gray, error) {
			ocr.Progress(r.Job, index, pages)
			img, err := p.decode(ctx)
			if err != nil {
				return nil, err
			}
			return p.layout.apply(grey(img)), nil
		})
	}
	if hindrance, ok := errors.AsType[ocr.Hindrance](err); ok {
		if r.Hinder(""); !r.within || pixels >= minMissed {
			r.missed, r.hindrance = append(r.missed, index+1), hindrance
		} else {
			r.Omit("a small picture was not read: " + hindrance.Error())
		}
	} else if err != nil {
		r.fail(err, pixels)
	}
}

// fail warns of an image that cannot be decoded.
func (r *reading) fail(err error, pixels int64) {
	if r.failed = true; r.within && pixels < minMissed {
		r.Omit("a picture could not be decoded")
		return
	}
	_, oddJPEG := errors.AsType[jpeg.UnsupportedError](err)
	_, oddTIFF := errors.AsType[tiff.UnsupportedError](err)
	if oddJPEG || oddTIFF || errors.Is(err, bmp.ErrUnsupported) {
		r.Warn("image of a kind that is not read (" + err.Error() + ")")
	} else if !errors.Is(err, job.ErrStopped) {
		r.Damaged("image", io.ErrUnexpectedEOF)
	}
}

// withContext returns a reader of r that fails once ctx is done, which ends a decoder.
func withContext(ctx context.Context, r io.Reader) io.Reader {
	return job.ReaderFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return r.Read(p)
	})
}
