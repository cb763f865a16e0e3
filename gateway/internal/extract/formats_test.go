package extract_test

import (
	"bytes"
	"runtime"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func TestPlainTextIsVerbatim(t *testing.T) {
	for _, file := range []struct{ name, data string }{
		{"a.txt", "one\r\ntwo\rthree\n"},
		{"a.txt", "ﬁne a\u0308 東京"},
		{"a.csv", "1,0,0,0\n0,0,0,0\n"},
		{"export", "one\x01two\x01three\n"},
		{"padded.txt", "page one\n" + strings.Repeat("\x00", 9000) + "page two\n\x00\x00\x00"},
		{"memo.txt", "From: Ann\nTo: Bob\nSubject: lunch\n\nsee <you> there"},
		{"verse", "From here to Mon 10:30\nDate: none"},
		{"note", "<GJOURNAL>31484 if a <b and c> d"},
		{"note", "<html> is the root, and <script> holds code"},
		{"README.md", "<html>\n<b>shown</b><script>kept</script>"},
		{"note", "%PDF-1.4 starts every such file"},
		{"note", "GIF89a starts a picture"},
		{"really-text.docx", "plain after all"},
		{"really-text.pdf", "plain after all"},
		{"a.json", `{"a": "b"}`},
		{"paths.ini", `[paths] dir=C:\new\table`},
		{"a.go", `fmt.Print("\u00e9\n")`},
	} {
		data := []byte(file.data)
		e := extract.New("english")
		if res := extracttest.Read(t, e, file.name, file.data); !res.Verbatim || res.Warning != "" {
			t.Errorf("%.40q: text %.40q, verbatim %v, warning %q", file.data, res.Text, res.Verbatim, res.Warning)
		}
		if res, err := e.Bytes(t.Context(), file.name, data); err != nil || len(res.Text) == 0 || &res.Text[0] != &data[0] {
			t.Errorf("%.40q was copied (error %v)", file.data, err)
		}
	}
}

func TestFilesWithoutText(t *testing.T) {
	extracttest.Check(t, extract.New("english"), []extracttest.Sample{
		{"empty", "a.txt", "", "", ""},
		{"empty with a format's name", "a.pdf", "", "", ""},
		{"only a mark", "a.txt", "\xef\xbb\xbf", "", ""},
		{"noise", "a.txt", extracttest.Noise(5000), "", "unknown binary"},
		{"zeros", "a.img", strings.Repeat("\x00", 5000), "", "unknown binary"},
		{"image", "a", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "", "image"},
	})
}

func TestTextBeforeBinaryData(t *testing.T) {
	script := strings.Repeat("echo unpacking\n", 400)
	res := extracttest.Read(t, extract.New(""), "install.sh", script+"\x00"+extracttest.Noise(200<<10))
	if !strings.HasPrefix(string(res.Text), script) || len(res.Text) > len(script)+32 || !strings.Contains(res.Warning, "binary data") {
		t.Errorf("%d bytes of text for a script of %d, warning %q", len(res.Text), len(script), res.Warning)
	}
}

func TestTextLimit(t *testing.T) {
	e := extract.New("")
	e.Limits.Text = 9
	extracttest.Check(t, e, []extracttest.Sample{
		{"at the limit", "a", "123456789", "123456789", ""},
		{"within a character", "a", "ééééé", "éééé", "text cut at the limit of 9 bytes"},
		{"markup", "a.html", "<p>abcde</p><p>fghij</p>", "abcde fgh", "text cut"},
	})
}

func TestFileDoesNotLoadItsInput(t *testing.T) {
	filler := strings.Repeat("QUJD", 1024)
	for name, file := range map[string]extracttest.Repeated{
		"a.txt":  {Prefix: "first ", Pattern: filler},
		"a.html": {Prefix: `<p>first <img src="`, Pattern: filler},
		"a.xml":  {Prefix: "<a>first <![CDATA[", Pattern: filler},
		"a.eml":  {Prefix: "Subject: first\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: image/png\n\n", Pattern: filler},
	} {
		e := extract.New("")
		e.Limits.Text = 1 << 20
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		res, err := e.File(t.Context(), name, file, 32<<20)
		runtime.ReadMemStats(&after)
		if err != nil || !bytes.Contains(res.Text, []byte("first")) {
			t.Errorf("%s: text %.40q, error %v", name, res.Text, err)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 8<<20 {
			t.Errorf("%s: allocated %d bytes", name, used)
		}
	}
}

func TestTitles(t *testing.T) {
	e := extract.New("")
	for _, c := range []struct{ name, data, want string }{
		{"a.md", "intro\n\n## The *real* [plan](http://x) in C# ##\n# Later", "The real plan in C#"},
		{"a.md", "```sh\n# a comment\n```\n    # code\n#tag\n\nAnnual report\r\n=====\r\n", "Annual report"},
		{"a.md", "---\n# note\ntitle: \"From the front\"\n---\n# Heading", "From the front"},
		{"a.md", "---\nauthor: Ann\n---\n# Heading [![build](b.svg)](ci)", "Heading"},
		{"a.md", "\xff\xfe#\x00 \x00\xe9\x00t\x00\xe9\x00", "été"},
		{"a.md", "no heading\n\n---\n# #", ""},
		{"a.md", "# Old Mac\r\rtext\r", "Old Mac"},
		{"a.sh", "# a comment", ""},
		{"a.html", "<title>Fish &amp;\n chips</title><body><h1>Menu", "Fish & chips"},
		{"a.html", "<body><svg><title>icon</title></svg>", ""},
		{"a.html", "<title>Untitled Document</title>", ""},
		{"a.html", "<title>Microsoft Word - x</title>", ""},
		{"a.html", "<title>thesis.dvi</title>", ""},
		{"a.gz", extracttest.Gzip(t, "<html><title>Packed</title>"), "Packed"},
		{"a.zip", extracttest.Zip(t, "a.md", "# A member"), ""},
	} {
		if got := extracttest.Read(t, e, c.name, c.data).About.Title; got != c.want {
			t.Errorf("%q has the title %q, want %q", c.data, got, c.want)
		}
	}
}

func FuzzMarkdown(f *testing.F) {
	extracttest.Fuzz(f, []extracttest.Sample{{Name: "a.md", Data: "---\ntitle: a\n---\n```\n```\nb\n==\n# [c](d) #"}})
}
