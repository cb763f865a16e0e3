package extract_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func TestSkippedTextIsRecordedAsUnread(t *testing.T) {
	reader := extract.New("")
	reader.OCR.Off, reader.Limits.Text, reader.Limits.Depth = true, 2<<20, 4
	embed := func(object string) string {
		return extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("text"), "word/embeddings/a.bin", object)
	}
	nested := "text"
	for range 5 {
		nested = extracttest.Zip(t, "a", nested)
	}
	screenshot := extracttest.PNG(t, extracttest.Page(t, 400, 200, "invoice"))
	for _, c := range []struct{ name, data, expected string }{
		{"long.txt", strings.Repeat("word ", 1<<19), "text cut at the limit"},
		{"deep.zip", nested, "nested more than 4 deep"},
		{"damaged.eml", extracttest.Multipart("b", extracttest.Attachment("filename=a.gz", extracttest.Gzip(t, "some text")[:15])), `in "a.gz": damaged`},
		{"screenshot.eml", extracttest.Multipart("b", extracttest.Attachment("filename=a.png", screenshot)), "a small picture was not read: OCR is off"},
		{"undecodable.zip", extracttest.Zip(t, "a.png", screenshot[:20]), "could not be decoded"},
		{"binary.log", strings.Repeat("line\n", 2000) + "\x00" + extracttest.Noise(30<<10) + "\nlast line\n", "binary data"},
		{"tag.xml", `<?xml version="1.0"?><a text="` + strings.Repeat("word ", 60<<10) + `"/>`, "XML tag cut"},
		{"cell.xlsx", extracttest.Zip(t, "xl/workbook.xml", "<sheets/>", "xl/worksheets/sheet1.xml", `<c t="inlineStr"><is><t>`+strings.Repeat("word ", 1<<18)+"</t></is></c>"), "cell cut"},
		{"subject.msg", compoundtest.File("__properties_version1.0", compoundtest.Zeros(32), "__substg1.0_0037001F", compoundtest.Wide(strings.Repeat("word ", 110_000))), "mail field cut"},
		{"visio.docx", embed(compoundtest.File("VisioDocument", "x")), "embedded Visio drawing"},
		{"equation.docx", embed(compoundtest.File("Equation Native", "x")), ""},
	} {
		if actual := extracttest.Read(t, reader, c.name, c.data).Unread; !strings.Contains(actual, c.expected) || (actual == "") != (c.expected == "") {
			t.Errorf("%s: unread = %q, expected %q", c.name, actual, c.expected)
		}
	}
}
