package edit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestTags(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "annual report"})
	m.NoError(m.Tag(m.Ctx, "a", "Urgent", "q3 report"))
	m.AssertFinds(`urgnet "q3 report"`, "a")
	m.NoError(m.Untag(m.Ctx, "a", "q3 report"))
	m.AssertFinds("q3")
	m.AssertFinds("report", "a")
	m.NoError(m.Untag(m.Ctx, "a", "reports", "report"))
	m.AssertFinds("report")
	m.MustAdd(Texts{"a": "final report"})
	m.AssertFinds("urgent report", "a")
	if tags := Must(m.Stat(m.Ctx, "a")).Tags; !slices.Equal(tags, []string{"Urgent"}) {
		t.Errorf("tags: %q", tags)
	}
	AssertErrorIs(t, m.Tag(m.Ctx, "a", "?!"), gateway.ErrInvalid)
	AssertErrorIs(t, m.Tag(m.Ctx, "a", "two\nlines"), gateway.ErrInvalid)
	AssertErrorIs(t, m.Tag(m.Ctx, "b", "word"), gateway.ErrNotFound)
	AssertErrorIs(t, m.Untag(m.Ctx, "a", "urgent", "absent"), gateway.ErrNotFound)
	AssertErrorIs(t, m.Remove(m.Ctx, "a", "b"), gateway.ErrNotFound)
	m.AssertFinds("urgent", "a")
}

func TestCompactErasesDeletedDocuments(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"wolverine": "zanzibar shared", "kept": "shared marzipan"})
	m.NoError(m.Remove(m.Ctx, "wolverine"))
	m.NoError(m.Untag(m.Ctx, "kept", "marzipan"))
	if !strings.Contains(strings.ToLower(readManifests(m)), "wolverine") {
		t.Fatal("the test cannot read the manifests")
	}
	m.NoError(m.Compact(m.Ctx))
	for _, word := range []string{"wolverin", "zanzibar", "marzipan"} {
		if strings.Contains(strings.ToLower(readManifests(m)), word) {
			t.Errorf("a manifest still has %q", word)
		}
	}
	if p := m.MustSearch("shared", gateway.SearchOptions{Explain: true}).Proof; len(p.Nodes) != 1 || p.Nodes[0].Entries != 1 {
		t.Errorf("the ledger still has %+v", p.Nodes)
	}
	if stored, cached := m.ListFiles("store", ""), m.ListFiles("repository", ".manifest"); len(stored) != 4 || len(cached) != 1 {
		t.Errorf("left: %q and %q", stored, cached)
	}
}
