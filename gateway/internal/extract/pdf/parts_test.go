package pdf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/pdf"
)

// portfolio has a blank page, and files that are given as names and contents in turn.
// The first is attached to the page, and the others to the document.
func portfolio(files ...string) string {
	objects := []string{"", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", "<< /Type /Page /Parent 2 0 R /Annots [<< /Subtype /FileAttachment /Rect [0 0 9 9] /FS 4 0 R >>] >>"}
	names := ""
	for i := 0; i < len(files); i += 2 {
		if i > 0 {
			names += fmt.Sprintf("(%s) %d 0 R ", files[i], len(objects)+1)
		}
		objects = append(objects,
			fmt.Sprintf("<< /Type /Filespec /F (%s) /EF << /F %d 0 R >> >>", files[i], len(objects)+2),
			fmt.Sprintf("<< /Length %d >>\nstream\n%s\nendstream", len(files[i+1]), files[i+1]))
	}
	objects[0] = "<< /Type /Catalog /Pages 2 0 R /Collection << >> /Names << /EmbeddedFiles << /Names [" + names + "] >> >> >>"
	return assemblePDF("", objects...)
}

func testAttached(t *testing.T, e *extract.Extractor) {
	// Each PDF within another would take one more instance, were the outer one's held.
	deep := pdfOf("", "", textPage("core"))
	for range pdf.MaxParallel {
		deep = portfolio("a.pdf", deep)
	}
	padding := strings.Repeat(" ", 5<<20)
	e.Limits.Held = 6 << 20
	defer func() { e.Limits = job.DefaultLimits }()
	extracttest.Check(t, e, []extracttest.Sample{
		{"portfolio", "a.pdf", portfolio("pinned.txt", "alpha", "b.pdf", pdfOf("", "", textPage("beta")), "c.zip", extracttest.Zip(t, "d", "delta")), "b.pdf beta c.zip d delta pinned.txt alpha", ""},
		{"deep", "a.pdf", deep, strings.Repeat("a.pdf ", pdf.MaxParallel) + "core", ""},
		{"large", "a.pdf", portfolio("z", "last", "a", "first"+padding, "b", padding+padding), "a first b z last", `in "b": nested file larger than 6 MiB`},
	})
}

func testOCR(t *testing.T, e *extract.Extractor) {
	extracttest.NeedTesseract(t)
	scan := fmt.Sprintf("q 144 0 0 29 0 0 cm BI /W 400 /H 80 /BPC 8 /CS /G /F /AHx ID %x> EI Q", extracttest.Page(t, 400, 80, "scanned letter").Pix)
	file := pdfOf("", "/MediaBox [0 0 144 792] /CropBox [0 0 144 40]", scan, strings.Replace(textPage("typed"), "72 720", "9 9", 1), scan)
	var told []int
	e.OCR.Off, e.Progress = false, func(_ string, done, _ int) { told = append(told, done) }
	defer func() { e.OCR.Off, e.Progress = true, nil }()
	res, err := e.Bytes(t.Context(), "a.pdf", []byte(file))
	if got := extracttest.Words(string(res.Text)); err != nil || got != "scanned letter typed scanned letter" || res.Warning != "" || fmt.Sprint(told) != "[0 2]" {
		t.Errorf("text %q, warning %q, progress %v, error %v", got, res.Warning, told, err)
	}
}
