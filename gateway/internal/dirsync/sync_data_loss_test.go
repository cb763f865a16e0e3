package dirsync_test

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

var plainSync, confirmedSync = gateway.SyncOptions{}, gateway.SyncOptions{AllowLoss: true}

func TestSyncStopsAtALargeLoss(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 5))
	d.renameFiles("f0", "g0", "f1", "g1", "f2", "g2", "f3", "g3")
	d.assertSync("moved f0>g0, moved f1>g1, moved f2>g2, moved f3>g3")
	d.deleteFiles("g0", "g1", "g2")
	d.writeFiles(makeNumberedFiles("stranger", 9))
	d.assertSyncWith(plainSync, gateway.ErrFilesMissing, "refused")
	for name := range makeNumberedFiles("stranger", 9) {
		d.deleteFiles(name)
	}
	d.deleteFiles("g3")
	d.assertSyncWith(confirmedSync, nil, "trashed g0, trashed g1, trashed g2, trashed g3")
	d.deleteFiles("f4")
	d.assertSyncWith(plainSync, gateway.ErrFilesMissing, "refused")
	d.deleteFiles(".")
	d.assertSyncWith(confirmedSync, gateway.ErrNotFound, "refused")
	d.AssertContents(Texts{"team/f4": "text of f4"})
}

func TestSyncKeepsASubdirectoryThatMayBeUnmounted(t *testing.T) {
	t.Parallel()
	files := makeNumberedFiles("f", 20)
	maps.Copy(files, makeNumberedFiles("share/s", 10))
	files["small/a"], files["drive/a"] = "small", "drive"
	d := createSynced(t, gateway.Settings{}, files)
	list := filepath.Join(d.Home, "folders.json")
	d.NoError(os.WriteFile(list, []byte(strings.Replace(string(Must(os.ReadFile(list))), `"under"`, `"mounts": ["drive"], "under"`, 1)), 0o600))

	d.deleteFiles("share", "small/a", "drive/a")
	d.NoError(os.Mkdir(d.getPath("share"), 0o700))
	d.writeFiles(Texts{"drive/underneath": "stray", "new": "new"})
	for range 2 {
		r, err := d.Sync(d.Ctx, d.dir, plainSync)
		if AssertErrorIs(t, err, gateway.ErrFilesMissing); r.Counts[gateway.Kept] != 11 || r.Counts[gateway.Failed] != 2 {
			t.Errorf("report: %+v", r)
		}
		d.assertTrash("team/small/a")
		d.AssertFinds("new", "team/new")
		d.AssertFinds("stray")
	}
	if r := Must(d.Sync(d.Ctx, d.dir, confirmedSync)); r.Counts[gateway.Trashed] != 11 {
		t.Errorf("report: %+v", r)
	}
	d.assertSync("")
}

func TestSyncKeepsWhatItCannotRead(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one", "linked/b": "two", "ruled/c": "three", "locked/d": "four"})
	d.deleteFiles("linked", "ruled/c")
	d.NoError(os.Symlink("elsewhere", d.getPath("linked")))
	d.writeFiles(Texts{"ruled/.verifuzzyignore": "[secret", "ruled/secret": "hidden"})
	d.assertSyncWith(confirmedSync, gateway.ErrInvalid, "skipped linked, kept linked/b, failed ruled, kept ruled/c")

	d.NoError(os.Chmod(d.getPath("locked"), 0))
	defer os.Chmod(d.getPath("locked"), 0o700)                 //nolint:errcheck // so that it can be deleted
	if _, err := os.ReadDir(d.getPath("locked")); err != nil { // root still can
		d.assertSyncWith(confirmedSync, os.ErrPermission, "skipped linked, kept linked/b, failed locked, kept locked/d, failed ruled, kept ruled/c")
	}
	d.assertTrash()
}

func TestSyncFailsAFileThatChangesWhileItIsRead(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one"})
	d.writeFiles(Texts{"a": "second"})
	hooked := d.OpenAgain(WithStoreHook(func(_, name string) error {
		if strings.Contains(name, "documents") {
			d.writeFiles(Texts{"a": "the third"})
		}
		return nil
	}))
	if r, err := hooked.Sync(d.Ctx, d.dir, plainSync); err == nil || formatChanges(r) != "failed a" {
		t.Errorf("report = %+v, error = %v", r, err)
	}
	d.assertSync("replaced a")
	d.AssertVersions("team/a", "one", "the third")
}

func TestSyncExcludesFilesAndKeepsTheirDocuments(t *testing.T) {
	t.Parallel()
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{
		".git/config": "x", "~$a.docx": "x", "a.tmp": "x", "sub/.verifuzzyignore": "*.log\n", "sub/b.log": "x", "b.log": "one", "old/c": "two",
	})
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"*.tmp"}}, nil, "added b.log, added old/c, added sub/.verifuzzyignore")
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"team/old"}}, nil, "kept old/c")
	if r := d.assertSync("kept old/c"); r.Counts[gateway.Excluded] != 5 {
		t.Errorf("report: %+v", r)
	}
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"["}}, gateway.ErrInvalid, "refused")
	d.NoError(d.Forget(d.Ctx, d.dir))
	d.assertSync("added a.tmp")
}

func TestSyncRefusesAnotherDirectoryOfTheSameName(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one", "b": "two"})
	otherMember := d.InviteMember(1, gateway.Writer)
	for i, other := range []directory{newDirectory(d.Member, Texts{"a": "one", "c": "three"}), newDirectory(otherMember, Texts{"a": "one", "c": "three"})} {
		other.assertSyncWith(confirmedSync, gateway.ErrNameTaken, "refused")
		other.assertSyncWith(gateway.SyncOptions{Under: "team/inner"}, gateway.ErrNameTaken, "refused")
		if r := Must(other.Sync(d.Ctx, other.dir, gateway.SyncOptions{Under: "xy"[i : i+1]})); r.Counts[gateway.Added] != 2 {
			t.Errorf("report: %+v", r)
		}
	}
	d.assertSync("")

	moved := newDirectory(otherMember, Texts{"a": "one", "b": "new"})
	moved.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "adopted a, replaced b")
	d.assertSyncWith(plainSync, gateway.ErrNameTaken, "refused")
}

func TestSyncWithStaleLocalState(t *testing.T) {
	t.Parallel()
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), makeNumberedFiles("f", 5))
	Must(d.Sync(d.Ctx, d.dir, gateway.SyncOptions{Under: "x"}))
	repository := filepath.Join(d.Home, "repository")
	oldCache, oldStore := CopyDir(t, repository), CopyDir(t, d.GetStoreDir())
	d.writeFiles(Texts{"f0": "changed", "new": "new"})
	d.assertSync("replaced x/f0, added x/new")

	RestoreDir(t, repository, oldCache)
	d.Member = d.Reopen()
	d.deleteFiles("new")
	d.assertSync("trashed x/new")

	settings := MakeRecoverSettings(oldStore)
	settings.Identity = "a"
	d.Member, _ = MustRecover(t, t.TempDir(), d.ReadKeyFile(), settings)
	d.deleteFiles("f1")
	d.assertSync("replaced x/f0, trashed x/f1")
}

func TestSyncSkipsTheCollectionItself(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	c := Must(gateway.Create(t.Context(), filepath.Join(dir, "home"), gateway.Settings{}))
	defer c.Close() //nolint:errcheck // the test is over
	if r := Must(c.Sync(t.Context(), dir, gateway.SyncOptions{Under: "team"})); formatChanges(r) != "skipped home" {
		t.Errorf("report: %+v", r)
	}
	_, err := c.Sync(t.Context(), filepath.Join(dir, "home", "store"), plainSync)
	AssertErrorIs(t, err, gateway.ErrInvalid)
}

func TestSyncKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		d := createSynced(t, gateway.Settings{}, Texts{"a": "one", "b": "two", "c": "three", "d": "four"})
		d.renameFiles("a", "t", "b", "a", "t", "b")
		d.deleteFiles("c")
		d.writeFiles(Texts{"d": "five"})
		_, _ = injector.Open(t, d.Home).Sync(d.Ctx, d.dir, plainSync)
		Must(d.Sync(d.Ctx, d.dir, plainSync))
		r := RecoverFromStore(t, d.ReadKeyFile(), CopyDir(t, d.GetStoreDir()))
		r.AssertVersions("team/a", "two")
		r.AssertVersions("team/b", "one")
		r.AssertVersions("team/d", "four", "five")
		directory{Member: r}.assertTrash("team/c")
	})
}

func TestSyncFollowsNoLinkCreatedAfterItsScan(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 3))
	outside := newDirectory(d.Member, Texts{"a": "secret", "b": "secret"})
	d.deleteFiles("f0") // whose update comes between the scan and the uploads
	d.writeFiles(Texts{"a": "one", "c": "three", "sub/b": "two"})
	var once sync.Once
	hooked := d.OpenAgain(WithStoreHook(func(method, _ string) error {
		if strings.EqualFold(method, "put") {
			once.Do(func() {
				d.deleteFiles("a", "c", "sub")
				d.writeFiles(Texts{"c": "saved again"})
				d.NoError(errors.Join(os.Symlink(outside.getPath("a"), d.getPath("a")), os.Symlink(outside.dir, d.getPath("sub"))))
			})
		}
		return nil
	}))
	if r, err := hooked.Sync(d.Ctx, d.dir, plainSync); err == nil || formatChanges(r) != "failed a, added c, trashed f0, failed sub/b" {
		t.Errorf("changes = %q, error = %v", formatChanges(r), err)
	}
}

func TestSyncOfAFollowedSubdirectoryRequiresAName(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{".verifuzzyignore": "*.key", "sub/a.key": "secret"})
	sub := directory{d.Member, d.getPath("sub")}
	sub.assertSyncWith(plainSync, gateway.ErrInvalid, "refused")
	sub.assertSyncWith(gateway.SyncOptions{Under: "keys"}, nil, "")
	sub.assertSync("")
}

func TestForgottenDirectoryGetsItsLastName(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 3))
	d.assertSyncWith(gateway.SyncOptions{Under: "new", Exclude: []string{"f0"}}, nil, "moved f1>new/f1, moved f2>new/f2, kept f0")
	d.NoError(d.Forget(d.Ctx, d.dir))
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"f0"}}, nil, "kept f0")
}
