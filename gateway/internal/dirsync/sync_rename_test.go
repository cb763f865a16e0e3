package dirsync_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// renameDirectory gives the directory another base name.
func (d directory) renameDirectory(name string) directory {
	renamed := directory{d.Member, filepath.Join(filepath.Dir(d.dir), name)}
	d.NoError(os.Rename(d.dir, renamed.dir))
	return renamed
}

func TestAdoptAfterRenameDuplicatesNothing(t *testing.T) {
	t.Parallel()
	for _, isRecovered := range []bool{false, true} {
		d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{}), Texts{"a": "one", "b": "two", "c": "three", "private/key": "secret", "old/key": "secret"})
		d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"team/private", d.getPath("old")}}, nil, "added a, added b, added c")
		if d = d.renameDirectory("crew"); isRecovered {
			d.Member = RecoverFromStore(t, d.ReadKeyFile(), CopyDir(t, d.GetStoreDir()))
		}
		d.writeFiles(Texts{"c": "edited"})
		d.assertSyncWith(plainSync, gateway.ErrNameTaken, "refused")
		d.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "adopted a, adopted b, replaced c")
		d.assertSync("")
		d.AssertContents(Texts{"team/a": "one", "team/b": "two", "team/c": "edited"})
		if all := Must(d.Followed()); len(all) != 1 || all[0].Folder != d.dir {
			t.Errorf("followed = %+v, expected only %s", all, d.dir)
		}

		d = d.renameDirectory("staff")
		d.assertSyncWith(gateway.SyncOptions{Adopt: true, Under: "staff"}, nil, "moved a>staff/a, moved b>staff/b, moved c>staff/c")
		d.assertSync("")
		d.AssertVersions("staff/c", "three", "edited")
	}
}

func TestAdoptRefusesAnAmbiguousRename(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one"}).renameDirectory("crew")
	d.writeFiles(Texts{"a": "edited"})
	d.assertSyncWith(gateway.SyncOptions{Adopt: true}, gateway.ErrInvalid, "refused")
	d.assertSyncWith(gateway.SyncOptions{Adopt: true, Under: "team"}, nil, "replaced a")
}

func TestCopyOfAFollowedDirectoryIsNoRename(t *testing.T) {
	t.Parallel()
	files := Texts{"a": "one", "b": "two"}
	d := createSynced(t, gateway.Settings{}, files)
	newDirectory(d.Member, files).renameDirectory("copy").assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "added copy/a, added copy/b")
	d.assertSync("")
}
