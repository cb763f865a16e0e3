package compound

import (
	"bytes"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

const maxPictures = 1 << 16

// ReadPictures offers the JPEG and PNG pictures in some streams for OCR, if the
// document has only so many bytes of text that they may be its pages.
func (s *Storage) ReadPictures(text int, streams ...string) {
	if !office.IsLittleText(text, 200) {
		return // spares a long document the search
	}
	var pictures []*io.SectionReader
	for _, name := range streams {
		pictures = appendPictures(pictures, s.Stream(name))
	}
	if office.IsLittleText(text, len(pictures)) {
		if len(pictures) == maxPictures {
			s.file.j.Warn("too many pictures: only the first were read")
		}
		for _, picture := range pictures {
			s.file.j.Picture(picture)
		}
	}
}

// appendPictures finds pictures by their own records, since each format has
// several ways of pointing to them.
func appendPictures(pictures []*io.SectionReader, r *io.SectionReader) []*io.SectionReader {
	const window, overlap = 16 << 10, 64
	for at := int64(0); len(pictures) < maxPictures; {
		p := field.Read(r, at, window+overlap)
		if len(p) == 0 {
			break
		}
		step := int64(window)
		for i := 0; i < window; i++ {
			n := bytes.IndexByte(p.From(i+3), 0xf0) // the high byte of the record's type
			if i += n; n < 0 || i >= window {
				break
			}
			if start := pictureStart(p[i:]); start > 0 {
				step = int64(i+8) + p.Offset(i+4)
				pictures = append(pictures, field.Section(r, at+int64(i+start), step-int64(i+start)))
				break
			}
		}
		at += step
	}
	return pictures
}

// pictureStart returns where the image starts in a picture's record, or zero.
func pictureStart(record field.Bytes) int {
	const jpeg, png, cmykJPEG = 0xf01d, 0xf01e, 0xf02a
	start := 8 + 16 + 16*(record.U16(0)>>4&1) + 1 // the header, one or two ids, and a tag
	kind, image := record.U16(2), string(record.Slice(start, 3))
	if (kind == jpeg || kind == cmykJPEG) && image == "\xff\xd8\xff" || kind == png && image == "\x89PN" {
		return start
	}
	return 0
}
