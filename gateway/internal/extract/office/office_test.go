package office_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

// rels takes kinds and targets in turn, and numbers them from r0.
func rels(pairs ...string) string {
	xml := "<Relationships>"
	for i := 0; i < len(pairs); i += 2 {
		xml += fmt.Sprintf(`<Relationship Id="r%d" Type="urn:rel/%s" Target="%s"/>`, i/2, pairs[i], pairs[i+1])
	}
	return xml + "</Relationships>"
}

func workbookOf(t testing.TB, properties string) string {
	return extracttest.Zip(t,
		"xl/workbook.xml", properties+`<sheets><sheet name="R&amp;D" sheetId="2" r:id="r1"/><sheet name="Sums" r:id="r0"/></sheets>`,
		"xl/_rels/workbook.xml.rels", rels("worksheet", "worksheets/sheet1.xml", "worksheet", "/xl/worksheets/sheet2.xml"),
		"xl/sharedStrings.xml", `<sst><si><t>東京</t><rPh><t>トウキョウ</t></rPh></si><si/><si><r><t>ri</t></r><r><t>ch_x000D_text</t></r></si></sst>`,
		"xl/styles.xml", `<numFmts><numFmt numFmtId="164" formatCode="dd/mm/yy"/><numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts>
			<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>`,
		"xl/worksheets/sheet1.xml", `<row><c><f>SUM(A1)</f><v>19.989999999999998</v></c><c s="1"><v>45352</v></c><c s="2"><v>45352</v></c><c t="b"><v>1</v></c></row>`,
		"xl/worksheets/sheet2.xml", `<row><c t="s"><v>2</v></c><c/><c t="s"><v>0</v></c><c t="s"><v>9</v></c><c t="inlineStr"><is><t>inline</t></is></c></row>`,
		"xl/comments1.xml", `<comment><text><r><t>check</t></r></text></comment><comment><text><t>this</t></text></comment>`)
}

func officeSamples(t testing.TB) []extracttest.Sample {
	docx := extracttest.Zip(t,
		"word/document.xml", `<w:p><w:r><w:t>foo</w:t></w:r>
			<w:r><w:t>bar</w:t><w:tab/><w:t>e</w:t><w:noBreakHyphen/><w:t>mail</w:t><w:br/></w:r>
			<w:del><w:r><w:delText>deleted</w:delText></w:r></w:del><w:r><w:instrText>PAGE</w:instrText><w:t>anchor</w:t></w:r>
			<mc:AlternateContent><mc:Choice>`+extracttest.Paragraph("box")+`</mc:Choice><mc:Fallback>`+extracttest.Paragraph("box")+`</mc:Fallback></mc:AlternateContent></w:p>`,
		"word/footer1.xml", extracttest.Paragraph("footer"),
		"word/header1.xml", extracttest.Paragraph("header"),
		"word/footnotes.xml", extracttest.Paragraph("footnote"),
		"word/comments.xml", extracttest.Paragraph("comment"),
		"word/styles.xml", extracttest.Paragraph("style"))
	const docxWords = "foobar e-mail anchor box footnote comment header footer"
	return []extracttest.Sample{
		{"DOCX by content", "report", docx, docxWords, ""},
		{"DOCX cut short", "a.docx", docx[:strings.Index(docx, "word/footer1.xml")-10], "foobar e-mail anchor box", "damaged zip"},
		{"DOCX in gzip", "a.gz", extracttest.Gzip(t, docx), docxWords, ""},
		{"DOCX with imported HTML", "a.docx", extracttest.Zip(t,
			"word/document.xml", extracttest.Paragraph("own"),
			"word/_rels/document.xml.rels", rels("aFChunk", "chunk.html"),
			"word/chunk.html", "<p>imported"), "own imported", ""},
		{"XLSX", "a.xlsx", workbookOf(t, ""), "R&D rich text 東京 inline Sums 19.99 2024-03-01 45352 TRUE check this", ""},
		{"XLSX dated from 1904", "a.xlsx", workbookOf(t, `<workbookPr date1904="1"/>`), "R&D rich text 東京 inline Sums 19.99 2028-03-02 45352 TRUE check this", ""},
		{"XLSX footer", "a.xlsx", extracttest.Zip(t, "xl/worksheets/sheet1.xml", `<oddHeader/><oddFooter>&amp;L&amp;"Arial"draft&amp;R&amp;P</oddFooter>`), "draft", ""},
		{"PPTX", "a.pptx", extracttest.Zip(t,
			"ppt/presentation.xml", `<p:sldId id="256" r:id="r1"/><p:sldId id="257" r:id="r0"/>`,
			"ppt/_rels/presentation.xml.rels", rels("slide", "slides/slide1.xml", "slide", "slides/slide2.xml"),
			"ppt/slides/slide1.xml", extracttest.Paragraph("second"),
			"ppt/slides/slide2.xml", extracttest.Paragraph("first"),
			"ppt/slides/slide10.xml", extracttest.Paragraph("fourth"),
			"ppt/slides/slide9.xml", extracttest.Paragraph("third"),
			"ppt/slides/_rels/slide2.xml.rels", rels("notesSlide", "../notesSlides/notesSlide1.xml"),
			"ppt/notesSlides/notesSlide1.xml", extracttest.Paragraph("note"),
			"ppt/slideLayouts/slideLayout1.xml", extracttest.Paragraph("Click to edit")), "first note second third fourth", ""},
		{"ODT", "a.odt", extracttest.Zip(t,
			"mimetype", "application/vnd.oasis.opendocument.text",
			"content.xml", `<text:tracked-changes><text:p>deleted</text:p></text:tracked-changes><text:h>Title</text:h>
				<text:p>sp<text:span>lit</text:span><text:s/>word<text:note><text:note-citation>1</text:note-citation>
				<text:note-body><text:p>note</text:p></text:note-body></text:note>after<text:tab/>tab</text:p>`,
			"styles.xml", `<number:text>-</number:text><style:header><text:p>header</text:p></style:header>`),
			"Title split word note after tab header", ""},
		{"ODS", "a.ods", extracttest.Zip(t, "mimetype", "", "content.xml",
			`<office:spreadsheet><table:table table:name="Costs"><text:p>rent</text:p><text:p>900</text:p></table:table></office:spreadsheet>`),
			"Costs rent 900", ""},
		{"locked ODT", "a.odt", extracttest.Zip(t, "content.xml", extracttest.Noise(99), "META-INF/manifest.xml", "<manifest:encryption-data/>"), "", "password-locked"},
	}
}

func TestOffice(t *testing.T) { extracttest.Check(t, extract.New(""), officeSamples(t)) }

func TestSharedStringsBeyondMemoryAreKept(t *testing.T) {
	e := extract.New("")
	e.Limits.SharedStrings = 12
	extracttest.Check(t, e, []extracttest.Sample{{"spilled", "a.xlsx", workbookOf(t, ""), "rich text R&D 東京 inline Sums 19.99 2024-03-01 45352 TRUE check this", ""}})
}

func TestTitle(t *testing.T) {
	for title, want := range map[string]string{
		"R&amp;D plan": "R&D plan", "Teaching with PowerPoint": "Teaching with PowerPoint", "Book of hours": "Book of hours",
		"PowerPoint Presentation": "", "Презентация PowerPoint": "", "Slide 1": "", "No Slide Title": "", "Untitled document": "", " - ": "", "": "",
	} {
		properties := "<dc:title>" + title + "</dc:title><dc:creator>Ann</dc:creator>"
		for _, file := range []string{
			extracttest.Zip(t, "word/document.xml", "", "docProps/core.xml", properties),
			extracttest.Zip(t, "mimetype", "", "content.xml", "", "meta.xml", properties),
		} {
			if got := extracttest.Read(t, extract.New(""), "a", file).About.Title; got != want {
				t.Errorf("title %q gave %q, want %q", title, got, want)
			}
		}
	}
}

func TestPicturesAreReadIfThereIsLittleText(t *testing.T) {
	docx := func(text string) string {
		return extracttest.Zip(t, "word/document.xml", extracttest.Paragraph(text), "word/media/image10.png", "\x89PNGtwo", "word/media/image9.png", "\x89PNGone")
	}
	long := extracttest.Words(strings.Repeat("word ", 100))
	extracttest.Check(t, compoundtest.WithPictures(), []extracttest.Sample{
		{"DOCX of scans", "a", docx("title"), "title one two", ""},
		{"illustrated DOCX", "a", docx(long), long, ""},
		{"ODT of scans", "a", extracttest.Zip(t, "mimetype", "", "content.xml", "", "Pictures/1.png", "\x89PNGone", "Thumbnails/thumbnail.png", "\x89PNGsmall"), "one", ""},
	})
}

func FuzzOffice(f *testing.F) { extracttest.Fuzz(f, officeSamples(f)) }
