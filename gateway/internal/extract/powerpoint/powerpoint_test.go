package powerpoint_test

import (
	"bytes"
	"compress/zlib"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

func atom(kind, instance int, data string) string {
	return ct.U16(instance<<4, kind) + ct.U32(len(data)) + data
}

func container(kind, instance int, records ...string) string {
	return ct.Put(atom(kind, instance, strings.Join(records, "")), 0, ct.U16(instance<<4|0xf))
}

func text(s string) string { return atom(0xfa8, 0, s) }

func entry(object, id int) string { return atom(0x3f3, 0, ct.U32(object, 0, 0, id, 0)) }

func slide(notes int, records ...string) string {
	return container(0x3ee, 0, atom(0x3ef, 0, ct.U32(0, 0, 0, 0, notes, 0)), container(0xf004, 0, records...))
}

// save appends objects, numbered from first, to the two streams of a presentation.
func save(streams [2]string, trailer string, first int, objects ...string) [2]string {
	stream, places, previous := streams[0], ct.U32(len(objects)<<20|first), ct.U32(0)
	for _, object := range objects {
		stream, places = stream+object, places+ct.U32(len(stream))
	}
	if streams[1] != "" {
		previous = streams[1][16:]
	}
	list := atom(0x1772, 0, places)
	return [2]string{
		stream + list + atom(0xff5, 0, ct.U32(0, 0)+previous+ct.U32(len(stream), 1, 9, 0)+trailer),
		ct.Zeros(16) + ct.U32(len(stream+list)),
	}
}

func file(streams [2]string) string {
	return ct.File("PowerPoint Document", streams[0], "Current User", streams[1])
}

var oneSlide = container(0x3e8, 0, container(0xff0, 0, entry(2, 256), text("title")))

func encrypted(password string) [2]string {
	header, encrypt := ct.RC4(password)
	return save([2]string{}, ct.U32(3), 1, encrypt(1, oneSlide), encrypt(2, slide(0, text("body"))), container(0x2f14, 0, header))
}

func embedding(t testing.TB, object string) [2]string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	extracttest.Write(t, w, object)
	extracttest.Must(t, w.Close())
	return save([2]string{}, "", 1, oneSlide, slide(0), atom(0x1011, 1, ct.U32(len(object))+packed.String()))
}

var whole = save([2]string{}, "", 1,
	container(0x3e8, 0,
		container(0xfd9, 3, atom(0xfba, 2, ct.Wide("footer"))),
		container(0xff0, 1, entry(5, 1), text("prompt")),
		container(0xff0, 0, entry(3, 257), text("caf\xe9\rfirst"), entry(2, 256), atom(0xfa0, 0, ct.Wide("東京"))),
		container(0xff0, 2, entry(4, 300))),
	slide(0, text("*"), atom(0xf00b, 1, ct.U16(0xc0c0)+ct.U32(8)+ct.Wide("art\x00")),
		atom(0x138b, 0, container(0x2ee0, 0, atom(0xfba, 1, ct.Wide("comment")), atom(0xfba, 2, ct.Wide("AB"))))),
	slide(300, text("box"), atom(0xfba, 0, ct.Wide("___PPT10"))),
	container(0x3f0, 0, text("note")),
	container(0x3f8, 0, text("prompt"), atom(0xfba, 2, ct.Wide("Ocean"))))

// old returns a record of PowerPoint 95.
func old(kind, mark, instance int, data string) string {
	return ct.U32(kind, mark, len(data), instance) + data
}

func oldSlides(instance int, text string) string {
	return old(2000, 0xffff, instance, old(4064, 0xffff, 0, old(2030, 0, 53, text)+old(2028, 0xffff, 47, old(2030, 0, 47, "format"))))
}

func TestPowerPoint(t *testing.T) {
	first := save([2]string{}, "", 1, oneSlide, slide(0, text("draft")))
	docx := extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("inner"))
	nested := text("deep")
	for range 70 {
		nested = container(0xf004, 0, nested)
	}
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"nested too deeply", "a", file(save([2]string{}, "", 1, oneSlide, slide(0, nested))), "title", "nested beyond the limit"},
		{"slides in order", "a", file(whole), "café first box note 東京 art comment footer Ocean", ""},
		{"saved twice", "a", file(save(first, "", 2, slide(0, text("final")))), "title final", ""},
		{"object", "a", file(embedding(t, ct.File("Package", docx))), "title inner", ""},
		{"protected", "a", file(encrypted(unlock.PowerPoint)), "title body", ""},
		{"locked", "a", file(encrypted("secret")), "", "password-locked"},
		{"no list of saves", "a", file([2]string{first[0], ""}), "title draft", "damaged PowerPoint presentation"},
		{"missing slide", "a", file(save([2]string{}, "", 1, oneSlide)), "title", "damaged PowerPoint presentation"},
		{"PowerPoint 95", "a", ct.File("Header", "x", "\x05SummaryInformation", ct.Summary(1251, ""),
			"PowerPoint Document", oldSlides(10, "\xff")+oldSlides(11, "prompt")), "я", ""},
	})
}

func FuzzPowerPoint(f *testing.F) {
	ct.Fuzz(f, "PowerPoint Document", "Current User", whole, encrypted(unlock.PowerPoint), embedding(f, "PK\x03\x04"))
}

func FuzzPowerPoint95(f *testing.F) {
	ct.Fuzz(f, "PowerPoint Document", "Header", [2]string{oldSlides(10, "text"), "x"})
}
