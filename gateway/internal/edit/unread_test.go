package edit_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// assertUnread checks that exactly the expected documents are unread, for reasons that
// contain the given texts, and that the status and a verdict count them.
func assertUnread(m *Member, expected Texts) {
	m.T.Helper()
	for _, d := range Must(m.List(m.Ctx)) {
		if reason := expected[d.Name]; (reason == "") != (d.Unread == "") || !strings.Contains(d.Unread, reason) {
			m.T.Errorf("%s: unread = %q, expected %q", d.Name, d.Unread, reason)
		}
	}
	statusCount, verdictCount := m.MustGetStatus().Unread, m.MustSearch("apples", gateway.SearchOptions{}).Verdict.IncompleteDocuments
	if statusCount != len(expected) || verdictCount != len(expected) {
		m.T.Errorf("the status counts %d and the verdict %d, expected %d", statusCount, verdictCount, len(expected))
	}
}

func TestDocumentTruncatedAtTheWordLimitIsUnread(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	for n := range 1_000_010 {
		fmt.Fprintln(&text, n)
	}
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"long": text.String(), "short": "apples"})
	assertUnread(m, Texts{"long": "first 1000000 distinct words"})
}

func TestDocumentTruncatedAtTheKeywordLimitIsUnread(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{MaxKeywords: 2})
	m.MustAdd(Texts{"long.txt": "apples bananas cherries", "short": "apples and apple pie"})
	assertUnread(m, Texts{"long.txt": "limit is 2"})
	Must(m.Move(m.Ctx, gateway.MoveOptions{}, gateway.Move{From: "long.txt", To: "long.md"}))
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
	m.NoError(m.Rekey(m.Ctx))
	assertUnread(m, Texts{"long.md": "limit is 2"})
	m.MustAdd(Texts{"long.md": "apples"})
	assertUnread(m, nil)
}

func TestIncompleteCountFollowsUpdatesOfACachedManifest(t *testing.T) {
	t.Parallel()
	const binary = "\x00\xff\x01\x02\x03\x00\x00\x80"
	documents := Texts{"a": binary, "b": binary, "c": binary, "d": binary}
	for i := range 1100 {
		documents[fmt.Sprint("f", i)] = fmt.Sprint("text of f", i)
	}
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(documents)
	fileCount := len(m.ListFiles("repository", ".manifest"))
	assertUnread(m, Texts{"a": "binary", "b": "binary", "c": "binary", "d": "binary"})
	m.NoError(m.Tag(m.Ctx, "a", "urgent"))
	m.NoError(m.Trash(m.Ctx, "b"))
	m.MustAdd(Texts{"c": "apples"})
	assertUnread(m.OpenAgain(), Texts{"a": "binary", "d": "binary"})
	cached := m.ListFiles("repository", ".manifest")
	if expected := m.MustGetStatus().Segments + 1; fileCount != 1 || len(cached) != expected {
		t.Errorf("the repository has %d files, expected %d with the summary", len(cached), expected)
	}
	for _, path := range cached {
		m.NoError(os.Truncate(path, 20))
	}
	assertUnread(m.OpenAgain(), Texts{"a": "binary", "d": "binary"})
}
