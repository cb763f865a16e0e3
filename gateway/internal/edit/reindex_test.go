package edit_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

func fakeOCROutput(t *testing.T, words string) {
	extracttest.FakeTesseract(t, "eng", "cat >/dev/null; echo "+words)
}

// createWithScans returns a populated collection to which were also added an image, and a mail
// with one, while OCR was off. OCR is now on, and finds "harbour dues" in each.
func createWithScans(t *testing.T) *Member {
	t.Helper()
	fakeOCROutput(t, "harbour dues")
	image := extracttest.PNG(t, extracttest.Page(t, 600, 600, "x"))
	m := CreateSampleCollection(t).Reopen(gateway.WithOCR(false))
	m.MustAdd(Texts{"scan.png": "an earlier version"})
	m.MustAdd(Texts{"scan.png": image, "mail.eml": "Subject: Moorings\n" + extracttest.Multipart("b", "\nunwanted café O'Brien's", extracttest.Attachment("filename=a.png", image))})
	m.NoError(m.Tag(m.Ctx, "scan.png", "receipt"))
	m.NoError(m.Untag(m.Ctx, "mail.eml", "unwanted", "café", "O'Brien's"))
	m.AssertFinds("harbour")
	return m.Reopen()
}

// assertReindex checks the outcome of each document that is not unchanged.
func assertReindex(m *Member, options gateway.ReindexOptions, expected ...string) {
	m.T.Helper()
	reports, err := m.Reindex(m.Ctx, options)
	m.NoError(err)
	var actual []string
	for _, r := range reports {
		if r.Outcome != gateway.Unchanged {
			actual = append(actual, fmt.Sprint(r.Outcome, " ", r.Name))
		}
	}
	if !slices.Equal(actual, expected) {
		m.T.Errorf("reindexing gives %q, expected %q", actual, expected)
	}
}

func assertScansIndexed(m *Member) {
	m.T.Helper()
	m.AssertFinds("harbour", "mail.eml", "scan.png")
	m.AssertFinds("receipt", "scan.png")
	m.AssertFinds(`unwanted OR "café" OR "O'Brien's"`)
	if s := m.MustGetStatus(); s.Unread != 0 {
		m.T.Errorf("%d documents are unread", s.Unread)
	}
}

func TestReindexReadsWhatWasUnread(t *testing.T) {
	m := createWithScans(t)
	scan := Must(m.Stat(m.Ctx, "scan.png"))
	if unread := m.MustGetStatus().Unread; unread != 2 || scan.Unread == "" {
		t.Errorf("%d unread, and the image is %+v", unread, scan)
	}
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	assertReindex(m, gateway.ReindexOptions{DryRun: true}, "reindexed mail.eml", "reindexed scan.png")
	_, err := m.Reindex(m.Ctx, gateway.ReindexOptions{Names: []string{"scan.png", "absent"}})
	AssertErrorIs(t, err, gateway.ErrNotFound)
	assertUnchanged()

	expected := m.SnapshotContents()
	GetComponent[*ingest.Ingester](m.Collection).SetPackRecords(1)
	if reports := Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Unread: true})); len(reports) != 2 {
		t.Errorf("reports: %v", reports)
	}
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Names: []string{"mail.eml"}}))
	assertScansIndexed(m)
	now := Must(m.Stat(m.Ctx, "scan.png"))
	if scan.Unread = ""; fmt.Sprint(now) != fmt.Sprint(scan) {
		t.Errorf("the image is %+v, expected %+v", now, scan)
	}
	for _, key := range ListDifferingKeys(m.SnapshotContents(), expected) {
		if key != "record of scan.png" && key != "record of mail.eml" && !strings.HasPrefix(key, "hits") { // scores follow the mean length
			t.Errorf("%s has changed", key)
		}
	}
	if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
		t.Errorf("orphaned objects: %v", notes)
	}

	assertUnchanged = WatchFiles(t, m.GetStoreDir())
	assertReindex(m, gateway.ReindexOptions{})
	assertUnchanged()
}

func TestReindexLosesNoTextWithoutOCR(t *testing.T) {
	m := createWithScans(t)
	// Its image is too small to cause a warning.
	m.MustAdd(Texts{"logo.zip": extracttest.Zip(t, "a.png", extracttest.PNG(t, extracttest.Page(t, 300, 100, "x")))})
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	kept := []string{"skipped logo.zip", "skipped mail.eml", "skipped scan.png"}
	m = m.Reopen(gateway.WithOCR(false))
	assertReindex(m, gateway.ReindexOptions{}, kept...)
	extracttest.FakeTesseract(t, "eng", "exit 1")
	m = m.Reopen()
	assertReindex(m, gateway.ReindexOptions{}, kept...)
	t.Setenv("PATH", t.TempDir())
	m = m.Reopen()
	assertReindex(m, gateway.ReindexOptions{}, kept...)
	assertUnchanged()
	m.AssertFinds("harbour", "logo.zip", "mail.eml", "scan.png")
}

func TestReindexClearsAPhotographWithoutText(t *testing.T) {
	m := createWithScans(t)
	fakeOCROutput(t, "")
	m.NoError(m.Trash(m.Ctx, "mail.eml"))
	assertReindex(m, gateway.ReindexOptions{Unread: true}, "reindexed mail.eml", "reindexed scan.png")
	m = m.Reopen(gateway.WithOCR(false))
	assertReindex(m, gateway.ReindexOptions{})
	if s := m.MustGetStatus(); s.Unread != 0 || s.Trash != 2 {
		t.Errorf("status: %+v", s)
	}
}

func TestReindexKilledAtEveryWrite(t *testing.T) {
	original := createWithScans(t)
	original.NoError(original.Close())
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		interrupted := injector.Open(t, CopyDir(t, original.Home))
		_, _ = interrupted.Reindex(interrupted.Ctx, gateway.ReindexOptions{Unread: true})
		m := interrupted.Reopen()
		m.AssertNoFaults()
		Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Unread: true}))
		assertScansIndexed(m)
	})
}

func TestReindexWithAConcurrentWriter(t *testing.T) {
	for name, c := range map[string]struct {
		runConcurrently func(other *Member) error
		query           string
		expected        []string
	}{
		"tags":     {func(o *Member) error { return o.Tag(o.Ctx, "scan.png", "late") }, "harbour late", []string{"scan.png"}},
		"replaces": {func(o *Member) error { return o.TryAdd(Texts{"scan.png": "typed"}) }, "harbour", []string{"mail.eml"}},
		"erases":   {func(o *Member) error { return o.Remove(o.Ctx, "scan.png") }, "harbour", []string{"mail.eml"}},
		"trashes":  {func(o *Member) error { return o.Trash(o.Ctx, "scan.png") }, "harbour", []string{"mail.eml"}},
		"compacts": {func(o *Member) error { return o.Compact(o.Ctx) }, "harbour", []string{"mail.eml", "scan.png"}},
		"reindexes": {func(o *Member) error {
			_, err := o.Reindex(o.Ctx, gateway.ReindexOptions{})
			return err
		}, "harbour", []string{"mail.eml", "scan.png"}},
	} {
		for _, stage := range []string{"reading again", "recognising text"} {
			t.Run(name+" while "+stage, func(t *testing.T) {
				other := createWithScans(t)
				var once sync.Once
				var failed error
				m := other.OpenAgain(gateway.WithProgress(func(p gateway.Progress) {
					if p.Stage == stage {
						once.Do(func() { failed = c.runConcurrently(other) })
					}
				}))
				_, err := m.Reindex(m.Ctx, gateway.ReindexOptions{Unread: true})
				m.NoError(errors.Join(err, failed))
				m.AssertFinds(c.query, c.expected...)
				if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
					t.Errorf("orphaned objects: %v", notes)
				}
			})
		}
	}
}

func TestReindexContinuesAfterADamagedDocument(t *testing.T) {
	m := createWithScans(t)
	m.FlipBit(m.AddAndLocate("broken", "fragile words"), 1)
	reports, err := m.Reindex(m.Ctx, gateway.ReindexOptions{})
	if failed, ok := errors.AsType[*gateway.FileError](err); !ok || failed.Name != "broken" || reports[0].Outcome != gateway.Failed {
		t.Errorf("reports %v, error %v", reports, err)
	}
	assertScansIndexed(m)
	m.NoError(m.Tag(m.Ctx, "broken", "still"))
}

func TestReindexUnderAKeywordLimit(t *testing.T) {
	fakeOCROutput(t, "harbour")
	m := CreateCollection(t, Embedded, gateway.Settings{MaxKeywords: 1}).Reopen(gateway.WithOCR(false))
	m.MustAdd(Texts{"a": "shared shared rare", "b": "shared shared other", "c": "shared", "d": extracttest.PNG(t, extracttest.Page(t, 99, 99, "x"))})
	m = m.Reopen()
	assertReindex(m, gateway.ReindexOptions{Names: []string{"a", "d"}}, "reindexed d")
	m.AssertFinds("harbour", "d")
}

func TestMoveWithoutOCRKeepsTheTextAndTitle(t *testing.T) {
	m := createWithScans(t)
	fakeOCROutput(t, "Harbour dues; echo; echo payable by every vessel")
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
	m = m.Reopen(gateway.WithOCR(false))
	Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "scan.png", To: "scan.img"}))
	if m.AssertFinds(`"every vessel"`, "mail.eml", "scan.img"); Must(m.Stat(m.Ctx, "scan.img")).Title != "Harbour dues" {
		t.Errorf("the image is %+v", Must(m.Stat(m.Ctx, "scan.img")))
	}
}

func TestAddingWhatIsInTheTrashKeepsTheBetterText(t *testing.T) {
	m := createWithScans(t)
	files := Texts{}
	for _, name := range []string{"mail.eml", "scan.png"} {
		var content strings.Builder
		m.NoError(m.Get(m.Ctx, name, &content))
		files[name] = content.String()
	}
	for _, ocr := range []bool{true, false} {
		m = m.Reopen(gateway.WithOCR(ocr))
		m.NoError(m.Trash(m.Ctx, "mail.eml", "scan.png"))
		m.MustAdd(files)
		assertScansIndexed(m)
		m.AssertFinds(`"harbour dues"`, "mail.eml", "scan.png")
		if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
			t.Errorf("orphaned objects: %v", notes)
		}
	}
}
