package picture_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/picture"
)

var le = binary.LittleEndian

// A tiffPage is one strip, and the tags that differ from those of plain grey.
type tiffPage struct {
	img   *image.Gray
	strip string // if not the image's own pixels
	tags  map[uint16]uint32
}

func tiffOf(pages ...tiffPage) string {
	file, link := []byte("II*\x00\x00\x00\x00\x00"), 4
	for _, p := range pages {
		if p.strip == "" {
			p.strip = string(p.img.Pix)
		}
		tags := map[uint16]uint32{256: uint32(p.img.Rect.Dx()), 257: uint32(p.img.Rect.Dy()), 258: 8, 259: 1, 262: 1, 273: uint32(len(file)), 279: uint32(len(p.strip))}
		maps.Copy(tags, p.tags)
		file = append(file, p.strip...)
		le.PutUint32(file[link:], uint32(len(file)))
		file = le.AppendUint16(file, uint16(len(tags)))
		for _, tag := range slices.Sorted(maps.Keys(tags)) {
			file = le.AppendUint32(le.AppendUint32(le.AppendUint16(le.AppendUint16(file, tag), 4), 1), tags[tag])
		}
		link, file = len(file), le.AppendUint32(file, 0)
	}
	return string(file)
}

func encoded(t testing.TB, img image.Image, encode func(io.Writer, image.Image) error) string {
	var buf bytes.Buffer
	extracttest.Must(t, encode(&buf, img))
	return buf.String()
}

func jpegOf(t testing.TB, img image.Image) string {
	return encoded(t, img, func(w io.Writer, img image.Image) error { return jpeg.Encode(w, img, &jpeg.Options{Quality: 100}) })
}

func withExif(jpeg string, orientation uint32) string {
	exif := "Exif\x00\x00" + tiffOf(tiffPage{img: new(image.Gray), tags: map[uint16]uint32{274: orientation}})
	return jpeg[:2] + "\xff\xe1" + string(binary.BigEndian.AppendUint16(nil, uint16(2+len(exif)))) + exif + jpeg[2:]
}

func TestEveryFormatIsRead(t *testing.T) {
	extracttest.NeedTesseract(t)
	page := func(text string) *image.Gray { return extracttest.Page(t, 400, 80, text) }
	transparent := image.NewNRGBA(image.Rect(0, 0, 400, 80))
	for i, shade := range page("clear glass").Pix {
		transparent.SetNRGBA(i%400, i/400, color.NRGBA{A: 255 - shade})
	}
	e := extract.New("english")
	for want, data := range map[string]string{
		"clear glass":  extracttest.PNG(t, transparent),
		"holiday snap": jpegOf(t, page("holiday snap")),
		"old banner":   encoded(t, page("old banner"), func(w io.Writer, img image.Image) error { return gif.Encode(w, img, nil) }),
		"plain bitmap": encoded(t, page("plain bitmap"), bmp.Encode),
		"first sheet second sheet": tiffOf(tiffPage{img: page("first sheet")}, tiffPage{img: page("thumbnail"), tags: map[uint16]uint32{254: 1}},
			tiffPage{page(""), jpegOf(t, page("second sheet")), map[uint16]uint32{259: 7}}),
		"a.png signed copy": extracttest.Multipart("b", extracttest.Attachment("filename=a.png", extracttest.PNG(t, page("signed copy")))),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			if res, err := e.Bytes(t.Context(), "a.eml", []byte(data)); err != nil || extracttest.Words(string(res.Text)) != want || res.Warning != "" {
				t.Errorf("text %q, want %q; warning %q, error %v", res.Text, want, res.Warning, err)
			}
		})
	}
	if res := extracttest.Read(t, e, "a.png", extracttest.PNG(t, page(""))); res.Warning != "no text was found in the image" || res.Unread != "" {
		t.Errorf("a blank image: %+v", res)
	}
}

func TestWarningsWithoutOCR(t *testing.T) {
	e := extract.New("")
	e.OCR.Off, e.Limits.Pixels = true, 1_000_000
	large, small := extracttest.Page(t, 600, 600, "scan"), extracttest.Page(t, 300, 100, "logo")
	scan, logo := extracttest.PNG(t, large), extracttest.PNG(t, small)
	looped := []byte(tiffOf(tiffPage{img: small}))
	copy(looped[len(looped)-4:], looped[4:8])
	extracttest.Check(t, e, []extracttest.Sample{
		{"image", "a", logo, "", "the image was not read: OCR is off"},
		{"pages", "a", tiffOf(tiffPage{img: small}, tiffPage{img: small}), "", "pages 1-2 of the image were not read"},
		{"loop of pages", "a", string(looped), "", "the image was not read"},
		{"scans in an archive", "a", extracttest.Zip(t, "a", scan, "b", scan, "c", logo), "a b c", "2 pictures were not read: OCR is off"},
		{"logo in a mail", "a.eml", extracttest.Multipart("b", extracttest.Attachment("filename=a.png", logo)), "a.png", ""},
		{"too large", "a", extracttest.PNG(t, image.NewGray(image.Rect(0, 0, 2000, 501))), "", "2000 by 501 pixels is over the limit"},
		{"absurd size", "a", tiffOf(tiffPage{img: small, tags: map[uint16]uint32{256: 1 << 31, 257: 1 << 31, 259: 7}}), "", "over the limit"},
		{"absurd tiles", "a", tiffOf(tiffPage{img: small, tags: map[uint16]uint32{322: 1 << 15, 323: 1 << 15}}), "", "of a kind that is not read"},
		{"cut short", "a", scan[:20], "", "damaged image"},
		{"would pass for UTF-16", "a.jpg", jpegOf(t, small)[:300] + strings.Repeat("\x2d\x4e\x87\x65", 2000), "", "image"},
	})
	if res := extracttest.Read(t, e, "a", extracttest.Zip(t, "c", logo)); !res.Hindered {
		t.Error("a picture that OCR would read was passed over, and the reading is not marked")
	}
}

func TestOrientation(t *testing.T) {
	// Each is how "abc" over "def" is stored, by TIFF's definition of the orientation.
	for i, stored := range []string{"abc def", "cba fed", "fed cba", "def abc", "ad be cf", "cf be ad", "fc eb da", "da eb fc"} {
		rows := strings.Fields(stored)
		img := &image.Gray{Pix: []byte(strings.Join(rows, "")), Stride: len(rows[0]), Rect: image.Rect(0, 0, len(rows[0]), len(rows))}
		got := picture.Decode(t.Context(), []byte(tiffOf(tiffPage{img: img, tags: map[uint16]uint32{274: uint32(i + 1)}})), 100)
		if len(got) != 1 || string(got[0].Pix) != "abcdef" || got[0].Stride != 3 {
			t.Errorf("orientation %d gives %v", i+1, got)
		}
	}
	got := picture.Decode(t.Context(), []byte(withExif(jpegOf(t, image.NewGray(image.Rect(0, 0, 16, 8))), 6)), 1000)
	if len(got) != 1 || got[0].Rect.Size() != image.Pt(8, 16) {
		t.Errorf("a photograph that was taken sideways gives %v", got)
	}
}

func TestProgressCountsPages(t *testing.T) {
	extracttest.FakeTesseract(t, "eng", "cat >/dev/null")
	e, page, told := extract.New(""), tiffPage{img: extracttest.Page(t, 60, 60, "x")}, ""
	e.Progress = func(stage string, done, total int) { told += fmt.Sprintf("%s %d/%d;", stage, done, total) }
	if _, err := e.Bytes(t.Context(), "a", []byte(tiffOf(page, page))); err != nil || told != "recognising text 0/2;recognising text 1/2;" {
		t.Errorf("told %q, error %v", told, err)
	}
}

func FuzzDecode(f *testing.F) {
	img := image.NewGray(image.Rect(0, 0, 8, 8))
	f.Add([]byte(withExif(jpegOf(f, img), 6)))
	f.Add([]byte(tiffOf(tiffPage{img: img, tags: map[uint16]uint32{274: 7, 282: 1}}, tiffPage{img, jpegOf(f, img), map[uint16]uint32{259: 7, 347: 1}})))
	f.Add([]byte(tiffOf(tiffPage{img, jpegOf(f, img), map[uint16]uint32{259: 6, 513: 8}})))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, g := range picture.Decode(t.Context(), data, 1<<16) {
			if len(g.Pix) != g.Rect.Dx()*g.Rect.Dy() || len(g.Pix) > 2<<16 {
				t.Errorf("%d pixels for %v", len(g.Pix), g.Rect)
			}
		}
	})
}
