package pdf

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klippa-app/go-pdfium/enums"
	"github.com/klippa-app/go-pdfium/requests"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ocr"
)

const (
	scanDPI     = 300
	scanLength  = 11 * scanDPI // pixels along a small page, whose print is small too
	scanPixels  = 16_000_000   // at most, for a large page
	scanSide    = 30_000
	stampLength = 100 // characters that a scanner or a clerk may have put on a scan
	fewObjects  = 20  // such as rules, which a blank page may have
)

// missed lists the pages that needed OCR, and did not get it.
type missed struct {
	bare      job.Pages // that have no text
	stamped   job.Pages // that have a few words on a large picture, as a cover has too
	hindrance ocr.Hindrance
}

// warnOfScans names the missed pages, and reports whether there were any to name.
func (r *reading) warnOfScans() bool {
	pages := r.bare
	if 2*(len(r.bare)+len(r.stamped)) > r.pages {
		pages = slices.Sorted(slices.Values(slices.Concat(r.bare, r.stamped)))
	}
	if len(pages) > 0 {
		r.Warn(fmt.Sprintf("scanned %s %s not read: %s", pages, pages.Were(), r.hindrance))
	} else if len(r.stamped) > 0 {
		r.Omit(fmt.Sprintf("the picture on %s was not read: %s", r.stamped, r.hindrance))
	}
	return len(pages) > 0
}

// readScan sends a page through OCR if it is a scan, given the text that it has.
func (r *reading) readScan(index int, text string) error {
	length := utf8.RuneCountInString(strings.TrimSpace(text))
	if length > stampLength {
		return nil
	}
	size, err := r.instance.GetPageSize(&requests.GetPageSize{Page: r.page(index)})
	if err != nil {
		return err
	}
	if is, err := r.isScan(index, length > 0, size.Width*size.Height); err != nil || !is {
		return err
	}
	side := max(size.Width, size.Height)
	scale := min(max(scanDPI/72.0, scanLength/side), 3*scanDPI/72.0, math.Sqrt(float64(min(scanPixels, r.Limits.Pixels))/(size.Width*size.Height)), scanSide/side)
	width, height := int(size.Width*scale), int(size.Height*scale)
	if width < 1 || height < 1 {
		return nil
	}
	r.pause()
	defer r.step()
	err = r.engine.Read(r.Job, width*height, func(context.Context) (*image.Gray, error) {
		ocr.Progress(r.Job, index, r.pages)
		r.step()
		defer r.pause()
		return r.render(index, width, height)
	})
	hindrance, hindered := errors.AsType[ocr.Hindrance](err)
	if !hindered {
		return err
	}
	r.Hinder("")
	if r.hindrance = hindrance; length == 0 {
		r.bare = append(r.bare, index+1)
	} else {
		r.stamped = append(r.stamped, index+1)
	}
	return nil
}

// isScan reports whether a page of that area may show words that it has no text
// for: as a picture, or as outlines.
func (d *document) isScan(index int, hasText bool, area float64) (bool, error) {
	page := d.page(index)
	objects, err := d.instance.FPDFPage_CountObjects(&requests.FPDFPage_CountObjects{Page: page})
	if err != nil || objects.Count > fewObjects {
		return err == nil && !hasText, err
	}
	covered := 0.0
	for i := range objects.Count {
		got, err := d.instance.FPDFPage_GetObject(&requests.FPDFPage_GetObject{Page: page, Index: i})
		if err != nil {
			return false, err
		}
		kind, err := d.instance.FPDFPageObj_GetType(&requests.FPDFPageObj_GetType{PageObject: got.PageObject})
		if err != nil || kind.Type != enums.FPDF_PAGEOBJ_IMAGE && kind.Type != enums.FPDF_PAGEOBJ_FORM {
			continue
		} else if !hasText {
			return true, nil
		}
		if b, err := d.instance.FPDFPageObj_GetBounds(&requests.FPDFPageObj_GetBounds{PageObject: got.PageObject}); err == nil && kind.Type == enums.FPDF_PAGEOBJ_IMAGE {
			covered += float64(b.Right-b.Left) * float64(b.Top-b.Bottom)
		}
	}
	return covered > area/2, nil
}

// render draws a page in shades of grey.
func (d *document) render(index, width, height int) (*image.Gray, error) {
	made, err := d.instance.FPDFBitmap_CreateEx(&requests.FPDFBitmap_CreateEx{Width: width, Height: height, Format: enums.FPDF_BITMAP_FORMAT_GRAY, Pointer: uint64(0)})
	if err != nil {
		return nil, err
	}
	bitmap := made.Bitmap
	defer func() { _, _ = d.instance.FPDFBitmap_Destroy(&requests.FPDFBitmap_Destroy{Bitmap: bitmap}) }()
	if _, err := d.instance.FPDFBitmap_FillRect(&requests.FPDFBitmap_FillRect{Bitmap: bitmap, Width: width, Height: height, Color: math.MaxUint32}); err != nil {
		return nil, err
	}
	if _, err := d.instance.FPDF_RenderPageBitmap(&requests.FPDF_RenderPageBitmap{
		Bitmap: bitmap, Page: d.page(index), SizeX: width, SizeY: height, Flags: enums.FPDF_RENDER_FLAG_RENDER_LIMITEDIMAGECACHE,
	}); err != nil {
		return nil, err
	}
	drawn, err := d.instance.FPDFBitmap_GetBuffer(&requests.FPDFBitmap_GetBuffer{Bitmap: bitmap})
	if err != nil {
		return nil, err
	} else if len(drawn.Buffer) < width*height {
		return nil, errors.New("no memory to draw the page in")
	}
	img, stride := image.NewGray(image.Rect(0, 0, width, height)), len(drawn.Buffer)/height
	for y := range height {
		copy(img.Pix[y*width:], drawn.Buffer[y*stride:][:width])
	}
	return img, nil
}
