package edit_test

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

const composed, decomposed = "caf\u00e9", "cafe\u0301"

func TestEquivalentNameFindsTheDocument(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{decomposed + "/" + decomposed: "one", "\xe9/\xe8": "two", "\xe9/\xe9": "three"})
	if r := m.MustAdd(Texts{composed + "/" + composed: "one"}); r[0].Outcome != gateway.Unchanged {
		t.Errorf("reports: %+v", r)
	}
	m.MustAdd(Texts{composed + "/new": "four", `\xe9/\xe8`: "five"})
	m.NoError(m.Remove(m.Ctx, `\xe9/\xe9`))
	m.AssertContents(Texts{decomposed + "/" + decomposed: "one", decomposed + "/new": "four", "\xe9/\xe8": "five"})
	if l := Must(m.ListFolder(m.Ctx, composed, gateway.ListOptions{})); len(l.Documents) != 2 {
		t.Errorf("listing: %+v", l)
	}

	twins := Texts{composed + ".txt": "six", decomposed + ".txt": "seven"}
	m.MustAdd(twins)
	for name, text := range twins {
		if d := Must(m.Stat(m.Ctx, name)); d.Digest != hashText(text) {
			t.Errorf("%+q finds %+v", name, d)
		}
	}
	AssertErrorIs(t, m.TryAdd(Texts{"\xff": "raw", `\xff`: "shown alike"}), gateway.ErrInvalid)
}

func TestLaterUnicodeChangesNoNameOrTag(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	// Unicode 16 makes these two Todhri names canonically equivalent.
	const composed, decomposed = "\U000105c9.txt", "\U000105d2\u0307.txt"
	m.MustAdd(Texts{composed: "north\U00010d50south"})
	m.MustAdd(Texts{decomposed: "east"})
	m.AssertContents(Texts{composed: "north\U00010d50south", decomposed: "east"})
	m.AssertFinds(`"south"`, composed)

	// It also makes these two Garay letters a case pair.
	m.NoError(m.Tag(m.Ctx, decomposed, "draft \U00010d50", "draft \U00010d70"))
	for _, document := range Must(m.List(m.Ctx)) {
		if document.Name == decomposed && len(document.Tags) != 2 {
			t.Errorf("the tags are %+q, expected two", document.Tags)
		}
	}
}
