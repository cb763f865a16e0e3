package search_test

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

const damagedPDF = "%PDF-1.7\n\x00\x01\x02 truncated"

func TestIncompleteDocumentsFollowTheFilters(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"lib/a.txt": "protein folding", "lib/x.pdf": damagedPDF, "lib/y.pdf": damagedPDF, "other/z.pdf": damagedPDF})
	m.NoError(m.Tag(m.Ctx, "lib/x.pdf", "urgent"))
	assertCount := func(query string, expected int) {
		t.Helper()
		for _, options := range []gateway.SearchOptions{{}, {Private: true, Snippets: true}} {
			if got := m.MustSearch(query, options).Verdict.IncompleteDocuments; got != expected {
				t.Errorf("%s with %+v: got %d incomplete documents, expected %d", query, options, got, expected)
			}
		}
	}
	for query, expected := range map[string]int{
		"protein": 3, "qqqqqqqq": 3, "protein in:lib": 2, "qqqqqqqq in:lib": 2, "protein type:txt": 0, "protein -in:lib": 1,
		"in:lib -protein": 2, "type:pdf": 3, "protein tag:urgent": 1, "protein OR in:other": 3, `"protein folding" in:other`: 1,
		"(protein in:other) OR (folding tag:urgent)": 2, "protein -(in:lib folding)": 3, "protein -(in:lib OR folding)": 1, "the in:other": 1,
	} {
		assertCount(query, expected)
	}
	m.NoError(m.Trash(m.Ctx, "lib/x.pdf"))
	m.NoError(m.Remove(m.Ctx, "lib/y.pdf"))
	assertCount("protein", 1)
	m.MustAdd(Texts{"other/z.pdf": "plain text"})
	assertCount("protein", 0)
}

func TestIncompleteDocumentsCostNoCall(t *testing.T) {
	t.Parallel()
	var reads storeReadRecorder
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a.txt": "protein", "x.pdf": damagedPDF})
	m = m.Reopen(reads.makeOption())
	if m.MustSearch("protein type:pdf", privateOptions); len(reads.takeNames("")) > 0 {
		t.Error("counting reads the store")
	}
	m = m.ReopenWithTwoOrganisations()
	all, none := recordCalls(m, nil, func() { m.MustSearch("protein", privateOptions) }), recordCalls(m, nil, func() { m.MustSearch("protein type:txt", privateOptions) })
	if all.describeShape() != none.describeShape() {
		t.Errorf("the peers got\n%sand\n%s", all.describeShape(), none.describeShape())
	}
}
