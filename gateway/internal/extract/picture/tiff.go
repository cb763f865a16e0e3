package picture

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"io"

	"golang.org/x/image/tiff"
)

const (
	maxPages = 10_000

	kindNoPage = 1 | 4 // a thumbnail, or a mask

	compressionOldJPEG, compressionJPEG = 6, 7
)

// readTIFF reads every page, and returns how many there are.
func (r *reading) readTIFF(file *io.SectionReader) (pages int) {
	all := directories(file, maxPages+1)
	if len(all) > maxPages {
		r.Warn(fmt.Sprintf("TIFF pages beyond the limit of %d were not read", maxPages))
	} else if len(all) == 0 {
		r.fail(io.ErrUnexpectedEOF, 0)
	}
	for _, d := range all[:min(len(all), maxPages)] {
		// Directories can overlap, and each is read once for every tag.
		if r.Spend(16*entrySize*int(d.entries)) && (d.first(tagKind)&kindNoPage == 0 || len(all) == 1) {
			p, err := d.open()
			r.readPage(p, err, pages, len(all))
			pages++
		}
	}
	return pages
}

func (d directory) open() (p page, err error) {
	x, y := d.fraction(tagXResolution), d.fraction(tagYResolution)
	p.layout = layout{orientation: d.first(tagOrientation), tall: y > 0 && x > 1.7*y && d.first(tagHeight) <= maxSide/8}
	switch compression, whole := d.first(tagCompression), int64(d.first(tagJPEGFile)); {
	case compression == compressionOldJPEG && whole > 0:
		inner, err := codec{jpeg.DecodeConfig, jpeg.Decode}.open(io.NewSectionReader(d.file, whole, d.file.Size()), maxValue)
		inner.layout = p.layout
		return inner, err
	case compression == compressionJPEG && d.first(tagTileWidth) == 0:
		p.Width, p.Height, p.costly = int(d.first(tagWidth)), int(d.first(tagHeight)), true
		p.decode = func(ctx context.Context) (image.Image, error) { return d.decodeJPEG(ctx, p.Width, p.Height) }
		return p, nil
	}
	p.decode = func(ctx context.Context) (image.Image, error) { return tiff.Decode(d.asFirst(ctx)) }
	p.Config, err = tiff.DecodeConfig(d.asFirst(context.Background()))
	if tile := uint64(d.first(tagTileWidth)) * uint64(d.first(tagTileHeight)); err == nil && tile > max(4*uint64(p.Width)*uint64(p.Height), 1<<22) {
		err = tiff.UnsupportedError("tiles larger than the image")
	}
	return p, err
}

// asFirst returns the file as if it began with this directory, since the decoder
// reads only the first.
func (d directory) asFirst(ctx context.Context) io.Reader {
	return io.NewSectionReader(reordered{ctx, d}, 0, d.file.Size())
}

type reordered struct {
	ctx context.Context
	d   directory
}

func (r reordered) ReadAt(p []byte, off int64) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.d.file.ReadAt(p, off)
	var first [4]byte
	r.d.order.PutUint32(first[:], r.d.at)
	for at := max(off, 4); at < min(off+int64(n), 8); at++ {
		p[at-off] = first[at-4]
	}
	return n, err
}

// decodeJPEG decodes a page whose strips are each a JPEG, as colour scanners write
// and package tiff does not read.
func (d directory) decodeJPEG(ctx context.Context, width, height int) (image.Image, error) {
	tables, _ := d.value(tagJPEGTables)
	offsets, sizes := d.numbers(tagStrips), d.numbers(tagStripSizes)
	out, y := image.NewGray(image.Rect(0, 0, width, height)), 0
	for i := 0; i < min(len(offsets), len(sizes)) && y < height; i++ {
		// The tables end, and the strip starts, with two bytes that say so.
		strip := func() io.Reader {
			start := bytes.NewReader(append([]byte(jpegMagic[:2]), tables[min(len(tables), 2):max(len(tables)-2, min(len(tables), 2))]...))
			return withContext(ctx, io.MultiReader(start, io.NewSectionReader(d.file, int64(offsets[i])+2, int64(sizes[i]))))
		}
		if size, err := jpeg.DecodeConfig(strip()); err != nil {
			return nil, err
		} else if size.Width > width+16 || size.Height > height+16 {
			return nil, tiff.FormatError("a strip is larger than the image")
		}
		img, err := jpeg.Decode(strip())
		if err != nil {
			return nil, err
		}
		draw.Draw(out, image.Rect(0, y, width, height), grey(img), image.Point{}, draw.Src)
		y += img.Bounds().Dy()
	}
	if y < height {
		return nil, tiff.FormatError("strips are missing")
	}
	return out, nil
}
