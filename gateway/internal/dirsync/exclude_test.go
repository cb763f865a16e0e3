package dirsync_test

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// assertNames checks the names of the documents outside the trash.
func (d directory) assertNames(expected ...string) {
	d.T.Helper()
	if actual := slices.Sorted(maps.Keys(d.ReadContents())); !slices.Equal(actual, expected) {
		d.T.Errorf("documents = %q, expected %q", actual, expected)
	}
}

var ignoredTree = Texts{
	".git/config": "token", ".verifuzzyignore": "*.key\nprivate/\n", "a.key": "secret", "a.txt": "apples", "private/b": "secret",
	"sub/.verifuzzyignore": "!public.key\n", "sub/public.key": "public", "sub/c.key": "secret", "~$a.docx": "lock",
}

func TestAddAndSyncExcludeTheSameFiles(t *testing.T) {
	expected := []string{"team/.verifuzzyignore", "team/a.txt", "team/sub/.verifuzzyignore", "team/sub/public.key"}
	createSynced(t, gateway.Settings{}, ignoredTree).assertNames(expected...)

	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), ignoredTree)
	t.Chdir(d.getPath(".."))
	Must(d.AddPaths(d.Ctx, "team/sub")) // the patterns above it apply
	d.assertNames(expected[2:]...)
	reports := slices.DeleteFunc(Must(d.AddPaths(d.Ctx, "team")), func(r gateway.Report) bool { return r.Outcome != gateway.Excluded })
	if d.assertNames(expected...); len(reports) != 5 || reports[1].Name != "team/a.key" || !strings.Contains(reports[1].Warning, `"*.key"`) {
		t.Errorf("excluded = %+v, expected 5 with their patterns", reports)
	}
}

func TestAddFailsForANamedPathThatIsExcluded(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), ignoredTree)
	t.Chdir(d.dir)
	d.NoError(os.Symlink(d.getPath("private"), "link"))
	for _, path := range []string{".git", ".git/config", "a.key", "private", "private/b", "sub/../private/b", "link", "link/b"} {
		_, err := d.AddPaths(d.Ctx, path)
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}
	d.assertNames()
	Must(d.AddPathsWith(d.Ctx, gateway.AddOptions{Exclude: []string{"!a.key", "!config"}}, "a.key", ".git/config"))
	d.assertNames(".git/config", "a.key")
}

func TestAddSkipsADirectoryWithInvalidPatterns(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "sub/.verifuzzyignore": "[", "sub/b": "secret"})
	t.Chdir(d.dir)
	for _, path := range []string{".", "sub/b"} {
		_, err := d.AddPaths(d.Ctx, path)
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}
	d.assertNames("a")
}

// followWithPattern syncs a directory, and then excludes a file that appears in it.
func followWithPattern(t *testing.T) directory {
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	d.writeFiles(Texts{"b.confidential": "secret"})
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"*.confidential"}}, nil, "")
	return d
}

func TestExcludePatternsSurviveRecovery(t *testing.T) {
	d := followWithPattern(t)
	for _, path := range append(d.ListFiles("store", ""), d.GetLedgerPath()) {
		if bytes.Contains(bytes.ToLower(Must(os.ReadFile(path))), []byte("confidential")) {
			t.Errorf("%s has the pattern in the clear", path)
		}
	}
	d.NoError(d.Rekey(d.Ctx))
	d.NoError(d.Compact(d.Ctx))
	backup := t.TempDir()
	d.MustBackUp(backup, gateway.BackupOptions{})
	t.Chdir(d.dir)
	for _, location := range []string{CopyDir(t, d.GetStoreDir()), backup} {
		recovered := directory{RecoverFromStore(t, d.ReadKeyFile(), location), d.dir}
		Must(recovered.AddPathsWith(d.Ctx, gateway.AddOptions{Exclude: []string{"a"}}, "."))
		recovered.assertSync("")
		recovered.assertNames("team/a")
	}
}

func TestExcludePatternsApplyToAnotherMember(t *testing.T) {
	other := newDirectory(followWithPattern(t).InviteMember(1, gateway.Writer), Texts{"a": "apples", "b.confidential": "secret"})
	other.addByName()
	other.assertNames("team/a")
	other.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "adopted a")
	other.assertSyncWith(gateway.SyncOptions{ResetExclude: true}, nil, "added b.confidential")
}

func TestSyncStopsIfThePatternsAreLost(t *testing.T) {
	t.Parallel()
	d := followWithPattern(t)
	location := CopyDir(t, d.GetStoreDir())
	d.RemoveFiles(ListObjects(t, location, "manifests")...)
	d.Member = RecoverFromStore(t, d.ReadKeyFile(), location)
	d.assertSyncWith(plainSync, gateway.ErrExcludeUnknown, "refused")
	d.assertSyncWith(gateway.SyncOptions{Under: "other"}, gateway.ErrExcludeUnknown, "refused")
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"*.confidential"}}, nil, "adopted a")
	d.assertSync("")
}

func TestSyncStopsIfTheLatestPatternsAreLost(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	earlier := d.ListFiles("store", "manifests")
	d.writeFiles(Texts{"b.confidential": "secret"})
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"*.confidential"}}, nil, "")
	d.RemoveFiles(slices.DeleteFunc(d.ListFiles("store", "manifests"), func(path string) bool { return slices.Contains(earlier, path) })...)
	d.Member = RecoverFromStore(t, d.ReadKeyFile(), CopyDir(t, d.GetStoreDir()))
	d.assertSyncWith(plainSync, gateway.ErrExcludeUnknown, "refused")
}

func TestOverlongExcludePatternsAreRefused(t *testing.T) {
	t.Parallel()
	followWithPattern(t).assertSyncWith(gateway.SyncOptions{Exclude: []string{strings.Repeat("x", 9000)}}, gateway.ErrInvalid, "refused")
}

func TestAddAppliesItsPatternsToNamedPaths(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "secret/s": "two", "secret/deep/t": "three", "team/x": "four", "team/y": "five"})
	t.Chdir(d.dir)
	d.NoError(os.Symlink("secret", "link"))
	for _, c := range []struct{ paths, patterns, expected string }{
		{"a secret link", "secret", "a"},
		{"a secret/", "/secret", "a"},
		{"secret/s secret/deep", "secret/", ""},
		{"./secret/s", "./secret", ""},
		{"secret/s", d.getPath("secret"), ""},
		{d.getPath("secret/s"), "secret/", ""},
		{"../team/secret/s ../team/a", "../team/secret", "team/a"},
		{"secret team", "*/deep team/x", "secret/s team/y"},
		{"team", "team/x", "team/y"},
		{"team", "/x", "team/y"},
		{"team", "team/team", "team/x team/y"},
		{"team/x team/y", "team/* !y", "team/y"},
		{".", "team secret .*", "a"},
	} {
		var added []string
		for _, r := range Must(d.AddPathsWith(d.Ctx, gateway.AddOptions{Exclude: strings.Fields(c.patterns), DryRun: true}, strings.Fields(c.paths)...)) {
			if r.Outcome == gateway.Added {
				added = append(added, r.Name)
			}
		}
		if actual := strings.Join(added, " "); actual != c.expected {
			t.Errorf("add %s excluding %s: added %q, expected %q", c.paths, c.patterns, actual, c.expected)
		}
	}
}

func TestPatternsApplyToSymbolicLinksAsTyped(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"p/.verifuzzyignore": "private\n*.key", "p/a": "one", "ext/e": "two", "ext/id.key": "secret"})
	t.Chdir(d.getPath("p"))
	d.NoError(os.Symlink("../ext", "private"))
	d.NoError(os.Symlink("../ext", "public"))
	_, err := d.AddPaths(d.Ctx, "a", "private", "private/e", "public", "public/id.key")
	AssertErrorIs(t, err, gateway.ErrInvalid)
	d.assertNames("a", "public/e")
	directory{d.Member, "private"}.assertSyncWith(plainSync, gateway.ErrInvalid, "refused")
	directory{d.Member, "public"}.assertSyncWith(plainSync, gateway.ErrInvalid, "refused")
	Must(d.Sync(d.Ctx, "public", gateway.SyncOptions{Exclude: []string{"*.key"}}))
	d.assertNames("a", "ext/e")
}

func TestSyncAppliesThePatternsOfNestedFollowedDirectories(t *testing.T) {
	t.Parallel()
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "b.log": "log", "salaries": "secret", "sub/c": "two", "sub/salaries": "secret"})
	Must(d.Sync(d.Ctx, d.dir, gateway.SyncOptions{Exclude: []string{"salaries*", "!*.log"}}))
	recovered := RecoverFromStore(t, d.ReadKeyFile(), CopyDir(t, d.GetStoreDir()))
	directory{recovered, d.getPath("sub")}.assertSync("added sub/c")
	directory{d.Member, d.getPath("..")}.assertSyncWith(gateway.SyncOptions{Under: "w", Exclude: []string{"*.log"}}, nil, "added w/a, added w/sub/c")
}

func TestSyncAppliesPatternFilesAboveItsDirectory(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one", "old.key": "two", "older.key": "three"})
	d.writeFiles(Texts{"../.verifuzzyignore": "*.key", "id.key": "secret"})
	d.assertSync("kept old.key, kept older.key")
	d.writeFiles(Texts{"../.verifuzzyignore": "*.key\nteam/", "b": "four"})
	d.assertSyncWith(plainSync, gateway.ErrInvalid, "refused")
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"!team"}}, nil, "added b, kept old.key, kept older.key")
	d.assertSync("kept old.key, kept older.key")
	d.assertNames("team/a", "team/b", "team/old.key", "team/older.key")
}
