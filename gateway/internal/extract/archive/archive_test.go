package archive_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func tarOf(t testing.TB, files ...string) string {
	var buf bytes.Buffer
	tw := tar.NewWriter(&buf)
	for i := 0; i < len(files); i += 2 {
		extracttest.Must(t, tw.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1]))}))
		extracttest.Write(t, tw, files[i+1])
	}
	extracttest.Must(t, tw.Close())
	return buf.String()
}

func lockedZip(t testing.TB) string {
	var buf bytes.Buffer
	zw := zip.NewWriter(&buf)
	w, err := zw.CreateRaw(&zip.FileHeader{Name: "secret.txt", Flags: archive.ZipLockedFlag})
	extracttest.Must(t, err)
	extracttest.Write(t, w, extracttest.Noise(20))
	extracttest.Must(t, zw.Close())
	return buf.String()
}

func archiveSamples(t testing.TB) []extracttest.Sample {
	text, zipped := extracttest.Gzip(t, "some words"), extracttest.Zip(t, "a.txt", "alpha", "b.txt", "beta")
	return []extracttest.Sample{
		{"gzip", "a", text, "some words", ""},
		{"inner extension", "a.html.GZ", extracttest.Gzip(t, "<b>x</b>y"), "xy", ""},
		{"gzip in gzip", "a.gz", extracttest.Gzip(t, text), "some words", ""},
		{"members and padding", "a.gz", text + extracttest.Gzip(t, " more") + strings.Repeat("\x00", 64), "some words more", ""},
		{"empty gzip", "a.gz", extracttest.Gzip(t, ""), "", ""},
		{"gzip cut short", "a.gz", text[:len(text)-4], "some words", "damaged gzip"},
		{"gzip header only", "a.gz", text[:5], "", "damaged gzip"},
		{"tar", "a.tgz", extracttest.Gzip(t, tarOf(t, "d/a.txt", "alpha", "d/._a.txt", "junk", "b.bin", extracttest.Noise(999))), "d/a.txt alpha b.bin", `in "b.bin": unknown binary`},
		{"zip", "a.zip", zipped, "a.txt alpha b.txt beta", ""},
		{"zip in zip", "a.zip", extracttest.Zip(t, "d/", "", "in.zip", zipped, "logo.png", "\x89PNG\x00"), "in.zip a.txt alpha b.txt beta logo.png", ""},
		{"zip without its directory", "a.zip", zipped[:strings.Index(zipped, "PK\x01\x02")], "a.txt alpha b.txt beta", "damaged zip"},
		{"locked zip", "a.zip", lockedZip(t), "secret.txt", "password-locked zip"},
	}
}

func TestArchives(t *testing.T) { extracttest.Check(t, extract.New(""), archiveSamples(t)) }

func TestArchiveLimits(t *testing.T) {
	e := extract.New("")
	e.Limits.Expand, e.Limits.Depth, e.Limits.Held, e.Limits.ZipDirectory = 1<<20, 3, 1<<20, 16<<10
	nest := func(depth int) string {
		data := "core"
		for range depth {
			data = extracttest.Gzip(t, data)
		}
		return data
	}
	bomb := "<p>first<!--" + strings.Repeat("x", 8<<20) + "-->last"
	extracttest.Check(t, e, []extracttest.Sample{
		{"deepest", "a", nest(3), "core", ""},
		{"too deep", "a", nest(4), "", "nested more than 3 deep"},
		{"gzip bomb", "a.html.gz", extracttest.Gzip(t, bomb), "first", "expands beyond the limit"},
		{"zip bomb", "a.zip", extracttest.Zip(t, "a.html", bomb, "b.txt", "unread"), "a.html first", "expands beyond the limit"},
		{"large nested file", "a.tar", tarOf(t, "in.zip", extracttest.Zip(t, "a", extracttest.Noise(1<<20)), "b.txt", "next"), "in.zip b.txt next", "larger than 1 MiB"},
	})

	var files []string
	for range 400 {
		files = append(files, "name.txt", "")
	}
	res := extracttest.Read(t, e, "a.zip", extracttest.Zip(t, files...))
	if n := strings.Count(string(res.Text), "name.txt"); n == 0 || n == 400 || !strings.Contains(res.Warning, "too many files") {
		t.Errorf("read %d of 400 names, warning %q", n, res.Warning)
	}
}

func TestWarningsAreBounded(t *testing.T) {
	junk := extracttest.Noise(500)
	res := extracttest.Read(t, extract.New(""), "a.zip", extracttest.Zip(t, "1", junk, "2", junk, "3", junk, "4", junk, "5", junk))
	const want = `in "1": unknown binary format; in "2": unknown binary format; in "3": unknown binary format; and more`
	if res.Warning != want {
		t.Errorf("warning = %q", res.Warning)
	}
}

func FuzzArchives(f *testing.F) { extracttest.Fuzz(f, archiveSamples(f)) }
