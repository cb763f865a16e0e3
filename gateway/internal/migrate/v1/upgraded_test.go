package v1_test

import (
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// assertUnreadAtLimit checks which documents the keyword limit makes unread, and that the status
// and a verdict count them.
func assertUnreadAtLimit(m *Member, expected ...string) {
	m.T.Helper()
	var actual []string
	for _, d := range Must(m.List(m.Ctx)) {
		if strings.Contains(d.Unread, "limit is 2") {
			actual = append(actual, d.Name)
		}
	}
	statusCount, verdictCount := m.MustGetStatus().Unread, m.MustSearch("banana", gateway.SearchOptions{}).Verdict.IncompleteDocuments
	if !slices.Equal(actual, expected) || statusCount != len(expected) || verdictCount != len(expected) {
		m.T.Errorf("%q are unread, the status counts %d and the verdict %d; expected %q", actual, statusCount, verdictCount, expected)
	}
}

// Format 1 does not record whether the limit has left out any of a document's words.
func TestDocumentWithNoRecordedReasonIsUnreadAtTheKeywordLimit(t *testing.T) {
	m := openFixture(t, "limit")
	m.NoError(tryUpgrade(m))
	m.MustAdd(Texts{"exact": "apple banana"})
	assertUnreadAtLimit(m, "a", "b", "c.html")
	assertUnreadAtLimit(m.OpenAgain(), "a", "b", "c.html")
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Unread: true}))
	assertUnreadAtLimit(m.OpenAgain(), "a", "b", "c.html")
}

// A text has no checkpoints, so it is read twice, and the store may change it in between.
func TestLargeGetOfAnObjectThatChangesBetweenReads(t *testing.T) {
	t.Parallel()
	m := openFixture(t, "small")
	m.NoError(tryUpgrade(m))
	m.MustAdd(Texts{"large.html": "<p>" + strings.Repeat("streamed text ", 650_000)})
	key, readCount := (*keys.Key)(m.ReadRawKeys().Key), 0
	m = m.Reopen(WithStoreHook(func(method, name string) error {
		if method != "Get" || !strings.Contains(name, "/documents/") {
			return nil
		} else if readCount++; readCount != 2 {
			return nil
		}
		// The substitute is well-formed and under the real key, as any member could make it.
		path := filepath.Join(getStoreDir(m), name)
		plaintext, _, err := key.Decrypt(new(bytes.Buffer), name, bytes.NewReader(Must(os.ReadFile(path))))
		var substitute bytes.Buffer
		key.EncryptTo(&substitute, name, bytes.Replace(Must(io.ReadAll(Must(plaintext, err))), []byte("streamed"), []byte("replaced"), 1))
		return os.WriteFile(path, substitute.Bytes(), 0o600)
	}))
	var actual strings.Builder
	if AssertVerificationError(t, m.GetText(m.Ctx, "large.html", &actual), "digest"); actual.Len() > 0 || readCount != 2 {
		t.Errorf("%d bytes were written after %d reads", actual.Len(), readCount)
	}
}

func TestSyncAdoptsUpgradedDocuments(t *testing.T) {
	m, directory := openFixture(t, "heads"), filepath.Join(t.TempDir(), "notes")
	m.NoError(os.Mkdir(directory, 0o700))
	other := openFixture(t, "heads")
	other.NoError(tryUpgrade(other))
	m.NoError(os.WriteFile(filepath.Join(directory, "b.txt"), []byte(other.ReadContents()["notes/b.txt"]), 0o600))
	assertNoChange(m, nil, func() {
		AssertErrorContains(t, getError(m.Sync(m.Ctx, directory, gateway.SyncOptions{})), gateway.ErrOlderFormat, "upgrade")
	})
	m.NoError(tryUpgrade(m))
	m.MustAdd(Texts{"notes/gone": "two"})
	outcomes := Texts{}
	for _, change := range Must(m.Sync(m.Ctx, directory, gateway.SyncOptions{})).Changes {
		outcomes[change.Name] = string(change.Outcome)
	}
	if expected := (Texts{"notes/b.txt": "adopted", "notes/gone": "kept"}); !maps.Equal(outcomes, expected) {
		t.Errorf("the outcomes are %q, expected %q", outcomes, expected)
	}
}

// TestUpgradeKeepsEveryFixture has the case of OCR being off.
func TestUpgradeLosesNoTextWithoutOCR(t *testing.T) {
	for name, disableOCR := range map[string]func(*testing.T){
		"failing": func(t *testing.T) { extracttest.FakeTesseract(t, "eng", "exit 1") },
		"missing": func(t *testing.T) { t.Setenv("PATH", t.TempDir()) },
	} {
		t.Run(name, func(t *testing.T) {
			disableOCR(t)
			m := openFixture(t, "ocr").Reopen()
			m.NoError(tryUpgrade(m))
			assertUpgraded(m, "ocr")
			Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
			m.AssertFinds("harbour", "scan.png")
		})
	}
}
