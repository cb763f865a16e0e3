package compound_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

func compoundSamples(t testing.TB) []extracttest.Sample {
	docx := extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("inner"))
	native := ct.Package("note.txt", "dropped")
	dropped := ct.File("\x01Ole10Native", ct.U32(len(native))+native)
	installer := ct.File("tables", "x")
	installer = ct.Put(installer, strings.Index(installer, ct.Wide("Root Entry"))+80, ct.U32(0xc1084))
	return []extracttest.Sample{
		{"dropped file", "a", dropped, "note.txt dropped", ""},
		{"wrapped OOXML", "a", ct.File("Package", docx), "inner", ""},
		{"objects in DOCX", "a", extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("outer"),
			"word/embeddings/oleObject1.bin", dropped, "word/embeddings/oleObject2.bin", ct.File("Equation Native", "x"),
			"word/embeddings/Microsoft_Word_Document.docx", docx), "outer note.txt dropped inner", ""},
		{"rights-managed", "a", ct.File("WordDocument", "notice", "\tDRMContent", "x"), "", "rights-managed"},
		{"thumbnails", "Thumbs.db", ct.File("Catalog", "x", "1", "x"), "", "Windows thumbnail cache"},
		{"installer", "a.msi", installer, "", "Windows Installer package"},
		{"Visio", "a.vsd", ct.File("VisioDocument", "x"), "", "Visio drawing"},
		{"unknown", "a.doc", ct.File("Other", "x"), "", "compound file of an unknown kind"},
		{"cut short", "a.doc", dropped[:600], "", "damaged Office or Outlook file"},
	}
}

func TestCompound(t *testing.T) { extracttest.Check(t, extract.New(""), compoundSamples(t)) }

func TestDirectoryIsLimited(t *testing.T) {
	e := extract.New("")
	e.Limits.ZipDirectory = 2000
	file := ct.File("a/b/c/d/e/f/g/h/i/j/k/l/m/n/o/p", "x")
	extracttest.Check(t, e, []extracttest.Sample{{"many parts", "a", file, "", "too many parts"}})
}

// withStream runs a job that gives read the stream "s" of a file.
func withStream(t *testing.T, file io.ReaderAt, size int, read func(*io.SectionReader)) (job.Result, error) {
	detect := compound.Detector(func(_ *job.Job, s *compound.Storage) bool {
		read(s.Stream("s"))
		return true
	})
	run := func(j *job.Job, src job.Source, head []byte) { detect(src, head).Read(j, src, head) }
	return job.Run(t.Context(), job.Settings{Limits: job.DefaultLimits}, run, "a", file, int64(size))
}

func TestStreamsAreReadAtAnyPlace(t *testing.T) {
	for _, size := range []int{100, 4096, 32 << 10, 200_001} {
		data, checked := extracttest.Noise(size), 0
		file := ct.File("s", data)
		res, err := withStream(t, strings.NewReader(file), len(file), func(r *io.SectionReader) {
			for at := size - 1; at >= 0; at -= size/40 + 1 {
				if got, _ := io.ReadAll(io.NewSectionReader(r, int64(at), 40_000)); !bytes.Equal(got, []byte(data[at:min(size, at+40_000)])) {
					t.Errorf("wrong data at %d of %d", at, size)
				}
				checked++
			}
		})
		if err != nil || res.Warning != "" || checked == 0 {
			t.Errorf("%d reads gave %q, %v", checked, res.Warning, err)
		}
	}
}

func TestEndlessReadingIsLimited(t *testing.T) {
	file := ct.File("s", extracttest.Noise(100_000))
	res, err := withStream(t, strings.NewReader(file), len(file), func(r *io.SectionReader) {
		for p, err := make([]byte, 100_000), error(nil); err == nil; {
			_, err = r.ReadAt(p, 0)
		}
	})
	if err != nil || !strings.Contains(res.Warning, "beyond the limit") {
		t.Errorf("got %q, %v", res.Warning, err)
	}
}

func TestFailedReadIsNotDamage(t *testing.T) {
	file := ct.File("s", extracttest.Noise(100_000))
	if _, err := withStream(t, extracttest.FailingFile(file, 90_000), len(file), func(*io.SectionReader) {}); !errors.Is(err, extracttest.ErrDisk) {
		t.Errorf("error = %v", err)
	}
}

func FuzzCompound(f *testing.F) { extracttest.Fuzz(f, compoundSamples(f)) }

func FuzzSummary(f *testing.F) {
	ct.Fuzz(f, "\x05SummaryInformation", "Book", [2]string{ct.Summary(1251, "\xff"), ""})
}
