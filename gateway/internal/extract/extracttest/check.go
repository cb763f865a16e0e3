// Package extracttest builds sample files and checks what is read from them,
// for the tests of every family of formats.
package extracttest

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// Read reads data through both Bytes and File, which must agree.
func Read(t *testing.T, e *extract.Extractor, name, data string) job.Result {
	t.Helper()
	res, err := e.Bytes(t.Context(), name, []byte(data))
	if err != nil {
		t.Fatalf("Bytes: %v", err)
	}
	streamed, err := e.File(t.Context(), name, strings.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatalf("File: %v", err)
	}
	if !bytes.Equal(res.Text, streamed.Text) || res.Verbatim != streamed.Verbatim || res.Warning != streamed.Warning || res.About != streamed.About {
		t.Fatalf("Bytes gave %.200q, %v, %q, %v\nFile gave %.200q, %v, %q, %v",
			res.Text, res.Verbatim, res.Warning, res.About, streamed.Text, streamed.Verbatim, streamed.Warning, streamed.About)
	}
	if !utf8.Valid(res.Text) {
		t.Fatalf("text is not UTF-8: %.200q", res.Text)
	}
	if res.Verbatim && string(res.Text) != data {
		t.Fatalf("verbatim text differs from the file: %.200q", res.Text)
	}
	return res
}

// A Sample is a file, its words with single spaces between them, and a part of
// its warning if it should have one. It is an alias so that go vet lets tables
// leave out the fields' names.
type Sample = struct{ About, Name, Data, Words, Warning string }

// Check reads each sample in a subtest.
func Check(t *testing.T, e *extract.Extractor, samples []Sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.About, func(t *testing.T) {
			res := Read(t, e, s.Name, s.Data)
			if got := Words(string(res.Text)); got != s.Words {
				t.Errorf("text = %.300q\n  want %.300q", got, s.Words)
			}
			if !strings.Contains(res.Warning, s.Warning) || s.Warning == "" && res.Warning != "" {
				t.Errorf("warning = %q, want %q", res.Warning, s.Warning)
			}
		})
	}
}

// Fuzz reads variations of the samples, in whatever format they turn out to be.
func Fuzz(f *testing.F, samples []Sample) {
	for _, s := range samples {
		if len(s.Data) < 8<<10 {
			f.Add(s.Name, []byte(s.Data))
		}
	}
	e := extract.New("english")
	e.Limits.Text, e.Limits.Expand = 1<<20, 1<<20
	e.Limits.Dictionary, e.OCR.Off = 16<<20, true
	// A closed Extractor answers a PDF with a warning, and reads all else.
	if err := e.Close(); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		res := Read(t, e, name, string(data))
		if strings.Contains(res.Warning, "parser failed") {
			t.Errorf("a parser panicked: %s", res.Warning)
		}
		if len(res.Text) > e.Limits.Text {
			t.Errorf("%d bytes of text", len(res.Text))
		}
	})
}

// Words returns text with single spaces between its words.
func Words(text string) string { return strings.Join(strings.Fields(text), " ") }

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
