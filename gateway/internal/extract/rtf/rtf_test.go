package rtf_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func document(body string) string {
	return `{\rtf1\ansi\ansicpg1252\deff0{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset204{\*\panose 02}Arial Cyr;}{\f2\fcharset128 Mincho;}` +
		`\f3\fcharset2 Symbol;\f4\cpg1253 Greek;}{\colortbl;\red1;}{\stylesheet{\s1 heading;}}{\*\generator Writer;}` + body + "}"
}

func object(class, data string) string {
	wrapped := ct.U32(0x501, 2, len(class)+1) + class + "\x00" + ct.U32(0, 0, len(data)) + data
	return `{\object\objemb{\*\objclass ` + class + `}{\*\objdata ` + hex.EncodeToString([]byte(wrapped)) + `}{\result shown}}`
}

func rtfSamples(t testing.TB) []extracttest.Sample {
	docx := extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("inner"))
	return []extracttest.Sample{
		{"by content", "a.doc", "\xef\xbb\xbf\n" + document("one\\par t{\\b w}\r\no\\tab three\\\nfour"), "one two three four", ""},
		{"escapes", "a", document(`\'dcber \{a\\b\} op\-tion e\_mail a\~b it\rquote s \fs24-5`), `Über {a\b} option e-mail a b it’s -5`, ""},
		{"font charsets", "a", document(`{\f1\'ff}\'ff \f4\'e1 \plain\'e1 {\f3\'b7}`), "яÿ α á", ""},
		{"default font", "a", `{\rtf1\deff1{\fonttbl{\f1\fcharset238 A;}}\'e8}`, "č", ""},
		{"document's page", "a", `{\rtf1\ansicpg1251 \'ff}`, "я", ""},
		{"Mac", "a", `{\rtf1\mac caf\'8e}`, "café", ""},
		{"UTF-8", "a", `{\rtf1\ansicpg65001 \'e6\'9d\'b1}`, "東", ""},
		{"raw UTF-8", "a", document(`Jørn \par \'c3\'a9\par ` + "caf\xe9"), "Jørn Ã© café", ""},
		{"saved as UTF-16", "a", "\xff\xfe" + ct.Wide(document("Jørn")), "Jørn", ""},
		{"font wrongly western", "a", `{\rtf1\ansicpg1251{\fonttbl{\f0\fcharset0 A;}}\'ea\'eb\'e8\'e5\'ed\'f2 \par caf\'e9}`, "клиент café", ""},
		{"double-byte", "a", document(`\f2\'83e\'83\'58` + "\n" + `\'83\\`), "テスソ", ""},
		{"double-byte by associated font", "a", document(`\f0\dbch\af2\'83e\loch\'e9`), "テé", ""},
		{"long double-byte", "a", document(`\f2 a` + strings.Repeat(`\'83e `, 9000)), extracttest.Words("a" + strings.Repeat("テ ", 9000)), ""},
		{"Unicode", "a", document(`\u1103?{\uc2\u26481\'93\'8c}\u1103\'ff{\uc0\u1103 a}{\u1103}b \u-10240?\u-8398?`), "я東яяaяb 𐌲", ""},
		{"Unicode and legacy pair", "a", document(`{\upr{???}{\*\ud{\u1103?}}}`), "я", ""},
		{"fields", "a", document(`{\field{\*\fldinst HYPERLINK "url"}{\fldrslt anchor}} {\field{\*\fldinst EQ \\o\\ad(\\s\\up 9(guide),word)}{\fldrslt}}`), "anchor word", ""},
		{"notes follow their paragraph", "a", document(`{\header top}sp{\*\annotation comment}lit{\footnote note} on\par next`), "top split on comment note next", ""},
		{"text box once", "a", document(`{\shp{\*\shpinst{\sp{\sn name}{\sv 1}}{\shptxt box}}{\shprslt{\*\do{\dptxbxtext box}}}}`), "box", ""},
		{"deleted", "a", document(`kept{\deleted gone} \deleted gone\deleted0 too`), "kept too", ""},
		{"table", "a", document(`\trowd\cellx9 a\cell b\cell\row c`), "a b c", ""},
		{"binary data", "a", document(`a{\pict\bin3 }{\}b{\*\unknown\bin1 }}c`), "a bc", ""},
		{"wrapped HTML", "a", `{\rtf1\ansicpg1251\fromhtml1{\*\htmltag <style>p\{\}</style><td>}\'ff\htmlrtf only\htmlrtf0{\*\htmltag <td>&amp;<img alt="logo">}}`, "я & logo", ""},
		{"dropped file", "a", document(object("Package", ct.Package("n.txt", "inner"))), "n.txt inner shown", ""},
		{"embedded document", "a", document(object("Word.Document.12", ct.File("Package", docx))), "inner shown", ""},
		{"equation", "a", document(object("Equation.3", ct.File("Equation Native", "x"))), "shown", ""},
		{"stray brace", "a", document("one}") + " two\x00junk", "one two", ""},
		{"cut short", "a", `{\rtf1 {\b one`, "one", "damaged RTF"},
		{"deep", "a", document(strings.Repeat("{", 1e5) + "core" + strings.Repeat("}", 1e5) + `{\*\x no} after`), "core after", ""},
	}
}

func TestRTF(t *testing.T) { extracttest.Check(t, extract.New(""), rtfSamples(t)) }

func TestTitle(t *testing.T) {
	for info, want := range map[string]string{
		`{\title Caf\'e9}{\author Ann}`:              "Café",
		`{\upr{\title ?}{\*\ud\uc0{\title \u1103}}}`: "я",
	} {
		res := extracttest.Read(t, extract.New(""), "a", document(`{\info`+info+`}body`))
		if res.About.Title != want || string(res.Text) != "body" {
			t.Errorf("%s gave title %q and text %q", info, res.About.Title, res.Text)
		}
	}
}

func TestPicturesAreReadIfThereIsLittleText(t *testing.T) {
	picture := fmt.Sprintf(`{\*\shppict{\pict{\*\blipuid 0f}\pngblip %x}}{\nonshppict{\pict %[1]x}}`, "\x89PNGscanned")
	long := extracttest.Words(strings.Repeat("word ", 100))
	samples := []extracttest.Sample{
		{"scan", "a", document("title" + picture), "title scanned", ""},
		{"letterhead", "a", document(picture + long), long, ""},
	}
	e := ct.WithPictures()
	extracttest.Check(t, e, samples)
	e.Limits.Held = 10 // less than the picture
	extracttest.Check(t, e, samples[:1])
}

func FuzzRTF(f *testing.F) { extracttest.Fuzz(f, rtfSamples(f)) }
