package pdf_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/pdf"
)

// assemblePDF numbers the objects from 1. The first must be the catalog.
func assemblePDF(trailer string, objects ...string) string {
	file, xref := "%PDF-1.4\n", "0000000000 65535 f \n"
	for i, object := range objects {
		xref += fmt.Sprintf("%010d 00000 n \n", len(file))
		file += fmt.Sprintf("%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Sprintf("%sxref\n0 %d\n%strailer\n<< /Size %[2]d /Root 1 0 R %[4]s >>\nstartxref\n%d\n%%%%EOF\n",
		file, len(objects)+1, xref, trailer, len(file))
}

// pdfOf makes a page of each content stream. Every page gets the extra keys.
func pdfOf(trailer, extra string, contents ...string) string {
	objects := []string{"<< /Type /Catalog /Pages 2 0 R >>", "", "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"}
	kids := ""
	for _, content := range contents {
		kids += fmt.Sprintf("%d 0 R ", len(objects)+1)
		objects = append(objects,
			fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << /Font << /F 3 0 R >> >> /Contents %d 0 R %s >>", len(objects)+2, extra),
			fmt.Sprintf("<< /Length %d >>\nstream\n%s\nendstream", len(content), content))
	}
	objects[1] = fmt.Sprintf("<< /Type /Pages /Kids [%s] /Count %d >>", kids, len(contents))
	return assemblePDF(trailer, objects...)
}

func textPage(lines ...string) string {
	return "BT /F 12 Tf 14 TL 72 720 Td (" + strings.Join(lines, ") Tj T* (") + ") Tj ET"
}

// TestPDF shares one Reader, since PDFium takes seconds to compile.
func TestPDF(t *testing.T) {
	e := extract.New("english")
	e.OCR.Off = true
	const picture = "q 600 0 0 700 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q "
	text := pdfOf("", "", textPage("first line", `caf\351`), textPage("second page"))
	const textWords = "first line café second page"
	lock := fmt.Sprintf("/ID [<01> <01>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <%[1]s> /U <%[1]s> >>", strings.Repeat("ab", 32))
	extracttest.Check(t, e, []extracttest.Sample{
		{"by content", "a.txt", text, textWords, ""},
		{"junk before the header", "a.pdf", "junk\n" + text, textWords, ""},
		{"hyphens", "a.pdf", pdfOf("", "", textPage("an encryp-", "tion by e-mail")), "an encryption by e-mail", ""},
		{"comments and fields", "a.pdf", pdfOf("", `/Annots [<< /Subtype /Text /Rect [0 0 9 9] /Contents (remark) >>
			<< /Subtype /Widget /FT /Tx /Rect [0 0 9 9] /V (typed) >>]`, textPage("form")), "form remark typed", ""},
		{"attached", "a.eml", extracttest.Multipart("b", extracttest.Attachment("filename=a.pdf", text)), "a.pdf " + textWords, ""},
		{"scanned", "a.pdf", pdfOf("", "", picture), "", "scanned page 1 was not read: OCR is off"},
		{"half scanned", "a.pdf", pdfOf("", "", textPage("a"), picture, textPage("b"), picture, picture, textPage("c")), "a b c", "scanned pages 2, 4-5 were not read"},
		{"stamped scans", "a.pdf", pdfOf("", "", picture+textPage("001"), picture+textPage("002")), "001 002", "scanned pages 1-2"},
		{"cover and blank page", "a.pdf", pdfOf("", "", picture+textPage("cover"), "0 0 m 9 9 l S", textPage("a")), "cover a", ""},
		{"blank", "a.pdf", pdfOf("", "", ""), "", "no text was found"},
		{"accents as TeX sets them", "a.pdf", pdfOf("", "", `BT /F 10 Tf 72 720 Td [(L)] TJ 6.7 0 Td (\264) Tj -1.14 0 Td (aszl) Tj 18.9 0 Td (\264) Tj -1.12 0 Td (o Luk) Tj
			25.6 0 Td (\264) Tj -1.14 0 Td (acs gar) Tj 33.6 0 Td (\270) Tj -0.82 0 Td (con) Tj ET`), "László Lukács garçon", ""},
		{"accents that stand alone", "a.pdf", pdfOf("", "", textPage("run `ls`, it\\264s quick", "mmmmmmmmmm")), "run `ls`, it´s quick mmmmmmmmmm", ""},
		{"locked", "a.pdf", pdfOf(lock, "", textPage("secret")), "", "password-locked PDF"},
		{"damaged", "a.pdf", text[:40], "", "damaged PDF"},
		{"lost page", "a.pdf", strings.Replace(text, "[4 0 R", "[9 0 R", 1), "second page", "damaged PDF"},
	})

	if actual := extracttest.Read(t, e, "a.pdf", pdfOf("", "", picture+textPage("001"), textPage("a"))).Unread; !strings.Contains(actual, "page 1") {
		t.Errorf("one stamped scan: unread = %q, expected page 1", actual)
	}

	t.Run("attached files", func(t *testing.T) { testAttached(t, e) })
	t.Run("OCR", func(t *testing.T) { testOCR(t, e) })
	t.Run("title", func(t *testing.T) {
		for title, want := range map[string]string{"Annual report": "Annual report", "Microsoft Word - x.doc": "", "untitled": ""} {
			file := assemblePDF("/Info 4 0 R", "<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", "<< /Type /Page /Parent 2 0 R >>", "<< /Title ("+title+") >>")
			if got := extracttest.Read(t, e, "a.pdf", file).About.Title; got != want {
				t.Errorf("title = %q, want %q", got, want)
			}
		}
	})

	t.Run("concurrent", func(t *testing.T) {
		var wg sync.WaitGroup
		for i := range 2 * pdf.MaxParallel {
			wg.Go(func() {
				want := fmt.Sprint("number ", i)
				res, err := e.Bytes(t.Context(), "a.pdf", []byte(pdfOf("", "", textPage(want))))
				if err != nil || extracttest.Words(string(res.Text)) != want {
					t.Errorf("text %q, want %q (error %v)", res.Text, want, err)
				}
			})
		}
		wg.Wait()
	})

	t.Run("failed read", func(t *testing.T) {
		long := pdfOf("", "", textPage("a")+strings.Repeat(" ", 2*job.HeadSize))
		if _, err := e.File(t.Context(), "a.pdf", extracttest.FailingFile(long, job.HeadSize), int64(len(long))); !errors.Is(err, extracttest.ErrDisk) {
			t.Errorf("error = %v, want %v", err, extracttest.ErrDisk)
		}
	})

	slow := []byte(pdfOf("", "", strings.Repeat("q 1 0 0 1 0 0 cm Q ", 500_000)+textPage("late")))
	t.Run("cancelled", func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		if _, err := e.Bytes(ctx, "a.pdf", slow); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("error = %v", err)
		}
	})
	t.Run("time limit", func(t *testing.T) {
		e.Limits.PDFStep = 50 * time.Millisecond
		defer func() { e.Limits = job.DefaultLimits }()
		if res, err := e.Bytes(t.Context(), "a.pdf", slow); err != nil || res.Warning != pdf.TimeWarning {
			t.Errorf("warning %q, error %v", res.Warning, err)
		}
	})
	extracttest.Check(t, e, []extracttest.Sample{{"after an interruption", "a.pdf", text, textWords, ""}})

	extracttest.Must(t, e.Close())
	extracttest.Must(t, e.Close())
	extracttest.Check(t, e, []extracttest.Sample{{"after Close", "a.pdf", text, "", "extractor is closed"}})
}

func TestPDFReaderStartsOnlyForPDF(t *testing.T) {
	e := extract.New("english")
	extracttest.Read(t, e, "a.pdf", "plain text")
	if e.PDF.Started() {
		t.Error("the PDF reader was started")
	}
	extracttest.Must(t, e.Close())
}
