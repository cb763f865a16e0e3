package ocr_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

const drain = "cat >/dev/null; "

func scan(t *testing.T, lines ...string) string {
	return extracttest.PNG(t, extracttest.Page(t, 700, 400, lines...))
}

func TestWarningSaysWhatToInstall(t *testing.T) {
	page := scan(t, "words")
	check := func(language, want string) {
		t.Helper()
		res := extracttest.Read(t, extract.New(language), "a.png", page)
		if !strings.Contains(res.Warning, want) || res.Unread != res.Warning || !res.Hindered || len(res.Text) > 0 {
			t.Errorf("%s: %+v, want a warning with %q", language, res, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	check("english", "the image was not read: install tesseract for OCR (Debian's tesseract-ocr), then reindex")
	check("german", "tesseract-ocr and tesseract-ocr-deu")
	extracttest.FakeTesseract(t, "eng osd", "echo never")
	check("russian", "data for russian (Debian's tesseract-ocr-rus)")
	for _, name := range language.Names() {
		if name != "english" {
			check(name, "data for "+name)
		}
	}
	extracttest.FakeTesseract(t, "eng >&2", "echo never")
	check("english", "tesseract 4 or later")
}

func TestTesseractGetsOnlyOurPixels(t *testing.T) {
	t.Setenv("VERIFUZZY_PASSPHRASE", "hunter2")
	extracttest.FakeTesseract(t, "eng rus", `echo "$@"; env; od -An -c | tr -d ' \n'`)
	// Tesseract would open the file that this names, were it not taken for an image.
	page := extracttest.PNG(t, extracttest.Page(t, 40, 40, "x")) + "\nlisted/file.png\n"
	got := string(extracttest.Read(t, extract.New("russian"), "named.png", page).Text)
	if !strings.HasPrefix(got, "stdin stdout -l rus+eng\n") || !strings.Contains(got, "\n211PNG") {
		t.Errorf("tesseract saw %.300q", got)
	}
	for _, secret := range []string{"hunter2", "listed", "named"} {
		if strings.Contains(got, secret) {
			t.Errorf("tesseract saw %q", secret)
		}
	}
}

func TestTesseractCanWriteNoFile(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux can forbid it")
	}
	file := t.TempDir() + "/leak"
	extracttest.FakeTesseract(t, "eng", drain+"echo pixels >"+file)
	extracttest.Read(t, extract.New(""), "a.png", scan(t, "words"))
	if leaked, err := os.ReadFile(file); err != nil || len(leaked) > 0 {
		t.Errorf("wrote %q, error %v", leaked, err)
	}
}

func TestTroubleIsAHindrance(t *testing.T) {
	page := scan(t, "words")
	for commands, want := range map[string]string{
		drain + "exit 1": "tesseract failed: exit status 1",
		"exit 0":         "tesseract failed",
		drain + "yes":    "tesseract failed",
		"exec sleep 600": "OCR reached its time limit",
	} {
		extracttest.FakeTesseract(t, "eng", commands)
		e := extract.New("")
		if strings.Contains(want, "time") {
			e.Limits.OCRStep = 100 * time.Millisecond
		}
		if res, err := e.Bytes(t.Context(), "a.png", []byte(page)); err != nil || !res.Hindered || !strings.Contains(res.Unread, want) || len(res.Text) > 0 {
			t.Errorf("%s: %+v, error %v", commands, res, err)
		}
	}
}

func TestTimeIsBoundedForADocument(t *testing.T) {
	extracttest.FakeTesseract(t, "eng", "exec sleep 600")
	e, started := extract.New(""), 0
	e.Limits.OCRTotal, e.Progress = 100*time.Millisecond, func(string, int, int) { started++ }
	res, err := e.Bytes(t.Context(), "a.zip", []byte(extracttest.Zip(t, "1", scan(t, "a"), "2", scan(t, "b"), "3", scan(t, "c"))))
	if err != nil || started != 1 || res.Warning != "3 pictures were not read: OCR reached its time limit" {
		t.Errorf("started %d, warning %q, error %v", started, res.Warning, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	e.Limits.OCRTotal, e.Progress = time.Hour, func(string, int, int) { time.AfterFunc(50*time.Millisecond, cancel) }
	if _, err := e.Bytes(ctx, "a.png", []byte(scan(t, "a"))); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}

func TestARecurringPictureIsReadOnce(t *testing.T) {
	extracttest.FakeTesseract(t, "eng", drain+"echo $$")
	logo := scan(t, "logo")
	res, err := extract.New("").Bytes(t.Context(), "a.zip", []byte(extracttest.Zip(t, "a", logo, "b", scan(t, "other"), "c", logo)))
	if w := strings.Fields(string(res.Text)); err != nil || len(w) != 6 || w[1] != w[5] || w[1] == w[3] {
		t.Errorf("names and process ids: %q, error %v", w, err)
	}
}

func TestRealTesseract(t *testing.T) {
	extracttest.NeedTesseract(t)
	var lines []string
	for i := range 7 {
		lines = append(lines, fmt.Sprintf("The quarterly budget for harbour number %d", i+1))
	}
	upsideDown := extracttest.Page(t, 700, 400, lines...)
	slices.Reverse(upsideDown.Pix)
	for _, c := range []struct{ language, page, want string }{
		{"english", scan(t, "The secret agree-", "ment was signed"), "The secret agreement was signed"},
		{"english", extracttest.PNG(t, upsideDown), strings.Join(lines, " ")},
		{"german", scan(t, "Größere Übungen für Bären"), "Größere Übungen für Bären"},
	} {
		t.Run(c.language, func(t *testing.T) {
			t.Parallel()
			res, err := extract.New(c.language).Bytes(t.Context(), "a.png", []byte(c.page))
			if strings.Contains(res.Warning, "tesseract-ocr-deu") && os.Getenv("CI") == "" {
				t.Log(res.Warning)
			} else if got := extracttest.Words(string(res.Text)); err != nil || got != c.want || res.Warning != "" || res.Hindered {
				t.Errorf("text %q, want %q; warning %q, error %v", got, c.want, res.Warning, err)
			}
		})
	}
}
