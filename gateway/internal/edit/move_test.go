package edit_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

// movePairs moves documents. names alternates between source and destination.
func movePairs(m *Member, names ...string) ([]gateway.Move, error) {
	var moves []gateway.Move
	for pair := range slices.Chunk(names, 2) {
		moves = append(moves, gateway.Move{From: pair[0], To: pair[1]})
	}
	return m.Move(m.Ctx, gateway.MoveOptions{}, moves...)
}

func TestMoveKeepsAllButTheName(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"notes/draft.txt": "apples", "notes/deep/page.html": "<p>pears</p>", "notes2": "plums"})
	m.MustAdd(Texts{"notes/draft.txt": "boiler quote"})
	m.NoError(m.Tag(m.Ctx, "notes/draft.txt", "urgent"))
	m.NoError(m.Untag(m.Ctx, "notes/draft.txt", "quote"))
	stored, head := m.ListFiles("store", "documents"), m.MustGetStatus().Head

	Must(movePairs(m, "notes/draft.txt", "notes/final.txt"))
	if made := Must(movePairs(m, "notes", "archive/")); len(made) != 2 || made[1] != (gateway.Move{From: "notes/final.txt", To: "archive/notes/final.txt"}) {
		t.Errorf("moves: %+v", made)
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(Texts{"archive/notes/final.txt": "boiler quote", "archive/notes/deep/page.html": "<p>pears</p>", "notes2": "plums"})
	m.AssertFinds("urgent boiler final", "archive/notes/final.txt")
	m.AssertFinds("draft")
	m.AssertFinds("quote")
	if m.AssertNoFaults(); !slices.Equal(m.ListFiles("store", "documents"), stored) {
		t.Error("the store's documents have changed")
	}
	m.AssertVersions("archive/notes/final.txt", "apples", "boiler quote")
	if got := Must(m.Log(m.Ctx, 0)).Moves[head+1]; !slices.Equal(got, []gateway.Move{{From: "notes/draft.txt", To: "notes/final.txt"}}) {
		t.Errorf("the log has %+v", got)
	}
}

func TestMoveSwapsAndChains(t *testing.T) {
	t.Parallel()
	for _, pack := range []int{1, 100} {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		GetComponent[*ingest.Ingester](m.Collection).SetPackRecords(pack)
		m.MustAdd(Texts{"w": "one", "x": "two", "y": "three", "z": "four"})
		Must(movePairs(m, "w", "x", "x", "w", "y", "z", "z", "last"))
		m.AssertContents(Texts{"x": "one", "w": "two", "z": "three", "last": "four"})
		m.AssertFinds("three", "z")
		m.AssertNoFaults()
	}
}

func TestMoveOverwritesNothing(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "b": "two", "d/a": "three", "e/a": "four"}
	m.MustAdd(docs)
	for kind, cases := range map[error][]string{
		gateway.ErrExists:   {"a b", "a d/", "d e", "a c b c", "a d", "a b/a", "d b", "a c b c/b"},
		gateway.ErrInvalid:  {"a a", "a .", "d d/sub", ". x", "a x a y", "d x d/a y", "a x\x00", "d " + strings.Repeat("x", gateway.MaxNameLength)},
		gateway.ErrNotFound: {"a c missing x", "a/ c"},
	} {
		for _, names := range cases {
			t.Run(fmt.Sprintf("%.20q", names), func(t *testing.T) {
				_, err := movePairs(m, strings.Fields(names)...)
				AssertErrorIs(t, err, kind)
			})
		}
	}
	Must(m.Move(m.Ctx, gateway.MoveOptions{DryRun: true}, gateway.Move{From: "a", To: "c"}))
	m.AssertContents(docs)
}

func TestMoveToANameInTheTrash(t *testing.T) {
	t.Parallel()
	for _, keeps := range []bool{true, false} {
		m := CreateCollection(t, Embedded, gateway.Settings{NoVersions: !keeps})
		m.MustAdd(Texts{"new.html": "<p>apples", "old.html": "<p>pears"})
		m.NoError(m.Tag(m.Ctx, "old.html", "urgent"))
		m.NoError(m.Trash(m.Ctx, "old.html"))
		made, err := movePairs(m, "new.html", "old.html")
		if !keeps {
			AssertErrorIs(t, err, gateway.ErrExists)
			assertTrash(m, "old.html")
			continue
		}
		if m.NoError(err); !strings.Contains(made[0].Warning, "earlier version") {
			t.Errorf("moves: %+v", made)
		}
		m.AssertVersions("old.html", "<p>pears", "<p>apples")
		m.AssertFinds("urgent apples", "old.html")
		assertTrash(m)
		assertObjectCount(m, 3)
		m.AssertNoFaults()
	}
}

func TestMoveToAnotherExtensionReadsTheTextAgain(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"page.txt": `Boiler quote <span class="hidden">caf&eacute;</span>`})
	m.NoError(m.Tag(m.Ctx, "page.txt", "urgent"))
	m.NoError(m.Untag(m.Ctx, "page.txt", "quote"))
	m.AssertFinds("hidden", "page.txt")
	Must(movePairs(m, "page.txt", "page.html"))
	m.AssertFinds("hidden")
	m.AssertFinds("quote")
	m.AssertFinds("café urgent", "page.html")
	assertObjectCount(m, 2)
	Must(movePairs(m, "page.html", "page.txt"))
	m.AssertFinds("hidden", "page.txt")
	assertObjectCount(m, 1)
	m.AssertNoFaults()
}

// Whichever manifests are lost, every version comes back, under a name that it had.
func TestRecoverAfterAMove(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "first", "c": "other"})
	m.MustAdd(Texts{"a": "second"})
	m.NoError(m.Compact(m.Ctx))
	early := CopyDir(t, m.GetStoreDir())
	Must(movePairs(m, "a", "b"))
	m.MustAdd(Texts{"a": "newcomer"})
	expected := map[string][]string{"a": {"newcomer"}, "b": {"first", "second"}, "c": {"other"}}
	recoverVersions := func(dir string) (map[string][]string, *gateway.Recovery) {
		r, recovery := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
		r.AssertNoFaults()
		got := map[string][]string{}
		for name := range r.ReadContents() {
			got[name] = r.ReadVersions(name)
		}
		return got, recovery
	}

	manifests := len(ListObjects(t, m.GetStoreDir(), "manifests"))
	for lost := range 1 << manifests {
		dir := CopyDir(t, m.GetStoreDir())
		for i, path := range ListObjects(t, dir, "manifests") {
			if lost>>i&1 == 1 {
				m.RemoveFiles(path)
			}
		}
		got, recovery := recoverVersions(dir)
		all := slices.Concat(slices.Collect(maps.Values(got))...)
		if slices.Sort(all); fmt.Sprint(all) != "[first newcomer other second]" || len(recovery.Lost) > 0 || got["b"] != nil && fmt.Sprint(got) != fmt.Sprint(expected) {
			t.Errorf("without manifests %b: %v, %+v", lost, got, recovery)
		}
	}

	// Only a head from before the move is intact.
	dir := CopyDir(t, m.GetStoreDir())
	m.FlipBit(ListObjects(t, dir, "heads")[0], 1)
	old := ListObjects(t, early, "heads")[0]
	m.NoError(os.WriteFile(filepath.Join(dir, strings.TrimPrefix(old, early)), Must(os.ReadFile(old)), 0o600))
	if got, recovery := recoverVersions(dir); fmt.Sprint(got) != fmt.Sprint(expected) || len(recovery.Lost) > 0 {
		t.Errorf("from the earlier head: %v, %+v", got, recovery)
	}
}
