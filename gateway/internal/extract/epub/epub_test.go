package epub_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func book(t testing.TB, spine string, files ...string) string {
	return extracttest.Zip(t, append(files,
		"mimetype", "application/epub+zip",
		"META-INF/container.xml", `<container><rootfiles><rootfile full-path="OPS/book.opf"/></rootfiles></container>`,
		"OPS/book.opf", `<package><metadata><dc:identifier>urn:x</dc:identifier><dc:title>Tides</dc:title><dc:creator>Ann</dc:creator></metadata><manifest>
			<item id="toc" href="toc.xhtml" media-type="application/xhtml+xml" properties="nav"/>
			<item id="notes" href="../notes.xhtml" media-type="application/xhtml+xml"/>
			<item id="a" href="Text/a%20b.xhtml" media-type="application/xhtml+xml"/>
			<item id="z" href="z.xml" media-type="application/xhtml+xml"/>
			<item id="css" href="a.css" media-type="text/css"/>
			</manifest><spine>`+spine+`</spine></package>`,
		"OPS/a.css", "p { color: red }", "OPS/toc.xhtml", "<p>contents", "notes.xhtml", "<p>notes",
		"OPS/Text/a b.xhtml", "<html><head><title>Two</title></head><body>second")...)
}

func samples(t testing.TB) []extracttest.Sample {
	const spine, first = `<itemref idref="z"/><itemref idref="a"/><itemref idref="z"/>`, `<?xml version="1.0"?><html><head><title/><script src="a.js"/></head><body><p class="x">fir<i>st</i></p>`
	lock := func(name string) string { return `<encryption><enc:CipherReference URI="` + name + `"/></encryption>` }
	return []extracttest.Sample{
		{"in reading order", "a", book(t, spine, "OPS/z.xml", first), "Tides Ann first Two second notes", ""},
		{"lost chapter", "a", book(t, spine), "Tides Ann Two second notes", "damaged EPUB"},
		{"no order", "a", book(t, "", "OPS/z.xml", first), "Tides Ann notes Two second first", "damaged EPUB"},
		{"locked", "a", book(t, spine, "OPS/z.xml", extracttest.Noise(99), "META-INF/encryption.xml", lock("OPS/z.xml")), "Tides Ann Two second notes", "locked by DRM"},
		{"only a font is locked", "a", book(t, spine, "OPS/z.xml", first, "f.otf", "x", "META-INF/encryption.xml", lock("f.otf")), "Tides Ann first Two second notes", ""},
		{"another container", "a", extracttest.Zip(t, "META-INF/container.xml", "<a>b</a>"), "META-INF/container.xml b", ""},
	}
}

func TestEPUB(t *testing.T) {
	extracttest.Check(t, extract.New(""), samples(t))
	if got := extracttest.Read(t, extract.New(""), "a", samples(t)[0].Data).About.Title; got != "Tides" {
		t.Errorf("title = %q", got)
	}
}

// FuzzPackage varies the package file, which a zip's checksums would shield.
func FuzzPackage(f *testing.F) {
	f.Add(`<itemref idref="a"/><item id="b" href="%zz/../z.xml#c" media-type="image/png"/><dc:title>x</dc:title><meta name="cover" content="b"/>`)
	e := extract.New("")
	f.Fuzz(func(t *testing.T, spine string) {
		if res := extracttest.Read(t, e, "a", book(t, spine, "OPS/z.xml", "z")); strings.Contains(res.Warning, "parser failed") {
			t.Error(res.Warning)
		}
	})
}
