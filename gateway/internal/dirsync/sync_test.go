package dirsync_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestSyncFollowsADirectory(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples", "b": "bananas", "c": "cherries", "d": "dates", "e": "dates"})
	d.NoError(d.Tag(d.Ctx, "team/a", "urgent"))
	d.writeFiles(Texts{"a": "apricots", "f": "figs"})
	d.deleteFiles("b")
	d.NoError(os.Chmod(d.getPath("c"), 0o640))
	if r := d.assertSync("replaced a, trashed b, updated c, added f"); fmt.Sprint(r.Identical) != "[[team/d team/e]]" || r.Counts[gateway.Unchanged] != 2 {
		t.Errorf("report: %+v", r)
	}
	d.AssertFinds("bananas")

	stored := d.ListFiles("store", "documents")
	d.renameFiles("a", "sub/z")
	d.writeFiles(Texts{"b": "bananas"})
	d.assertSync("restored b, moved a>sub/z")
	d.deleteFiles("f")
	d.assertSync("trashed f")
	d.writeFiles(Texts{"sub/f": "figs"})
	d.assertSync("moved f>sub/f")
	if !slices.Equal(stored, d.ListFiles("store", "documents")) {
		t.Error("something was uploaded")
	}
	d.AssertVersions("team/sub/z", "apples", "apricots")
	d.AssertFinds("urgent", "team/sub/z")
	d.assertTrash()
	d.AssertNoFaults()
}

func TestSyncGivesOneNameToEveryPath(t *testing.T) {
	d := createSynced(t, gateway.Settings{}, Texts{"sub/a": "apples"})
	link := filepath.Join(t.TempDir(), "link")
	d.NoError(os.Symlink(d.getPath("sub"), link))
	t.Chdir(link)
	for _, d.dir = range []string{"..", "../../team/", link + "/..", d.dir + "/."} {
		d.assertSync("")
	}
	d.assertSyncWith(gateway.SyncOptions{Under: "old/team"}, nil, "moved sub/a>old/sub/a")
	d.assertSync("")
	if all := Must(d.Followed()); len(all) != 1 || all[0].Under != "old/team" {
		t.Errorf("the home follows %+v", all)
	}
}

func TestUnchangedSyncReadsNothing(t *testing.T) {
	t.Parallel()
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), makeNumberedFiles("f", 5))
	time.Sleep(50 * time.Millisecond) // a file is read again until its time is in the past
	Must(d.Sync(d.Ctx, d.dir, gateway.SyncOptions{}))
	head := d.MustGetStatus().Head
	watched := d
	watched.Member = d.OpenAgain(WithStoreHook(func(method, name string) error {
		if strings.Contains(name, "documents") {
			t.Errorf("%s %s", method, name)
		}
		return nil
	}))
	if r := watched.assertSync(""); r.Read != 0 || d.MustGetStatus().Head != head {
		t.Errorf("report: %+v", r)
	}
	if r := d.assertSyncWith(gateway.SyncOptions{Compare: true}, nil, ""); r.Read != 5 {
		t.Errorf("report: %+v", r)
	}
}

func TestSyncDetectsOtherContentOfTheSameSizeAndTime(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	for _, text := range []string{"grapes", "lemons"} { // at once, and after its hash has been cached
		before := Must(os.Stat(d.getPath("a"))).ModTime()
		d.writeFiles(Texts{"a": text})
		d.NoError(os.Chtimes(d.getPath("a"), before, before))
		d.assertSync("replaced a")
		time.Sleep(50 * time.Millisecond)
		d.assertSync("")
	}
}

func TestSyncDistinguishesMovesFromEdits(t *testing.T) {
	t.Parallel()
	const composed, decomposed = "caf\u00e9", "cafe\u0301"
	for _, c := range []struct {
		name                 string
		do                   func(directory)
		expected, noVersions string
	}{
		{"swap", func(d directory) { d.renameFiles("a", "t", "b", "a", "t", "b") }, "moved b>a, moved a>b", ""},
		{"chain", func(d directory) { d.renameFiles("c", "z", "b", "c", "a", "b") }, "moved a>b, moved b>c, moved c>z", ""},
		{"over another", func(d directory) { d.renameFiles("a", "b") }, "moved a>b", "trashed a, replaced b"},
		{"saved with a backup", func(d directory) { d.renameFiles("a", "a~"); d.writeFiles(Texts{"a": "new"}) }, "replaced a, added a~", ""},
		{"file to directory", func(d directory) { d.renameFiles("a", "t", "t", "a/a") }, "moved a>a/a", ""},
		{"directory to file", func(d directory) { d.deleteFiles("d"); d.writeFiles(Texts{"d": "new"}) }, "added d, trashed d/e", ""},
		{"copy", func(d directory) { d.writeFiles(Texts{"z": "one"}) }, "added z", ""},
		{"another form", func(d directory) { d.deleteFiles(composed); d.writeFiles(Texts{decomposed: "new"}) },
			"moved " + composed + ">" + decomposed + ", replaced " + decomposed, ""},
	} {
		for _, none := range []bool{false, true} {
			t.Run(fmt.Sprint(c.name, "/no versions=", none), func(t *testing.T) {
				d := createSynced(t, gateway.Settings{NoVersions: none}, Texts{"a": "one", "b": "two", "c": "three", "d/e": "four", composed: "five"})
				if c.do(d); none && c.noVersions != "" {
					d.assertSync(c.noVersions)
				} else {
					d.assertSync(c.expected)
				}
				d.assertSync("")
				d.AssertNoFaults()
			})
		}
	}
}

func TestSyncKeepsOtherMembersChanges(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 6))
	d.MustAdd(Texts{"team/f0": "their edit", "team/f1": "their edit", "team/upload": "theirs", "team/clash": "theirs"})
	Must(d.Move(d.Ctx, gateway.MoveOptions{}, gateway.Move{From: "team/f2", To: "team/moved"}))
	d.deleteFiles("f1", "f3")
	d.assertSync("kept clash, kept f0, kept f1, added f2, trashed f3, kept moved, kept upload")
	d.NoError(d.Restore(d.Ctx, "team/f3", 0))
	d.NoError(d.Remove(d.Ctx, "team/f1", "team/moved", "team/upload"))

	d.writeFiles(Texts{"f0": "my edit", "clash": "mine"})
	r := d.assertSyncWith(gateway.SyncOptions{}, gateway.ErrNameTaken, "failed clash, replaced f0, kept f3")
	if d.AssertVersions("team/f0", "text of f0", "their edit", "my edit"); !strings.Contains(r.Changes[1].Warning, "made in the collection") {
		t.Errorf("report: %+v", r)
	}
	d.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "replaced clash, kept f3")
	d.AssertVersions("team/clash", "theirs", "mine")
}

func TestSyncWithoutVersionsErasesNoEdit(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{NoVersions: true}, Texts{"a": "one"})
	d.MustAdd(Texts{"team/a": "their edit", "team/b": "theirs"})
	d.NoError(d.Trash(d.Ctx, "team/b"))
	d.writeFiles(Texts{"a": "my edit", "b": "mine"})
	d.assertSyncWith(gateway.SyncOptions{}, gateway.ErrNameTaken, "failed a, failed b")
	d.AssertContents(Texts{"team/a": "their edit"})
	d.assertTrash("team/b")
}

func TestSyncPlansAgainAfterAConflict(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 5))
	other := d.InviteMember(1, gateway.Writer)
	d.deleteFiles("f0")
	d.renameFiles("f1", "moved")
	var once sync.Once
	d.Member = d.OpenAgain(WithStoreHook(func(method, _ string) error {
		if strings.EqualFold(method, "put") {
			once.Do(func() { other.MustAdd(Texts{"team/f0": "their edit"}) })
		}
		return nil
	}))
	if r := Must(d.Sync(d.Ctx, d.dir, gateway.SyncOptions{})); formatChanges(r) != "kept f0, moved f1>moved" || r.Counts[gateway.Unchanged] != 3 {
		t.Errorf("report: %+v", r)
	}
}

func TestSyncAdoptsAddedDocuments(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "b": "two", "c": "three", "d": "four"})
	t.Chdir(filepath.Dir(d.dir))
	Must(d.AddPaths(d.Ctx, "team"))
	d.writeFiles(Texts{"e": "five"})
	t.Chdir(d.dir)
	Must(d.AddPaths(d.Ctx, "d", "e"))
	d.deleteFiles("a")
	d.renameFiles("b", "z")
	d.writeFiles(Texts{"c": "new"})
	d.assertSync("kept d, trashed a, replaced c, adopted d, moved e>e, moved b>z")
	if count := len(d.ListFiles("store", "documents")); count != 7 {
		t.Errorf("the store has %d document objects, expected 7", count)
	}

	d.writeFiles(Texts{"c": "newer"})
	t.Chdir("..")
	Must(d.AddPaths(d.Ctx, "team/c"))
	d.deleteFiles("c")
	d.assertSync("kept d, trashed c")
}

func TestSyncKeepsAFileTimeOfZero(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one"})
	d.NoError(os.Chtimes(d.getPath("a"), time.Time{}, time.Unix(0, 0)))
	d.assertSync("updated a")
	if d.assertSync(""); Must(d.Stat(d.Ctx, "team/a")).Modified.Unix() != 0 {
		t.Errorf("document = %+v, expected the Unix epoch", Must(d.Stat(d.Ctx, "team/a")))
	}
}
