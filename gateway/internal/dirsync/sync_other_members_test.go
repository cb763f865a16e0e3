package dirsync_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// addByName adds the directory by its name from its parent, and returns the first warning.
func (d directory) addByName() string {
	d.T.Chdir(filepath.Dir(d.dir))
	return Must(d.AddPaths(d.Ctx, "team"))[0].Warning
}

func TestSyncKeepsWhatIsAddedFromAnotherDirectory(t *testing.T) {
	d := createSynced(t, gateway.Settings{NoVersions: true}, Texts{"a": "one"})
	other := d.InviteMember(1, gateway.Writer)
	theirs := newDirectory(other, Texts{"a": "their edit"})
	if warning := theirs.addByName(); !strings.Contains(warning, "another place") {
		t.Errorf("warning: %q", warning)
	}
	theirs.writeFiles(Texts{"a": "their second edit"})
	theirs.addByName()
	d.assertSync("kept a")

	// Another member's directory may have the same path.
	d.writeFiles(Texts{"a": "their third edit"})
	directory{other, d.dir}.addByName()
	d.writeFiles(Texts{"a": "one"})
	d.assertSync("kept a")
	d.AssertContents(Texts{"team/a": "their third edit"})
}

func TestSyncWithoutVersionsErasesNoAddedDocument(t *testing.T) {
	d := newDirectory(CreateCollection(t, Embedded, gateway.Settings{NoVersions: true}), Texts{"a": "one", "b": "two"})
	directory{d.InviteMember(1, gateway.Writer), d.dir}.addByName()
	d.writeFiles(Texts{"a": "my own"})
	d.assertSyncWith(plainSync, gateway.ErrNameTaken, "failed a, adopted b")
	d.AssertContents(Texts{"team/a": "one", "team/b": "two"})
	d.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "replaced a")
}

func TestSyncKeepsAVersionThatIsRestoredFromTheTrash(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, makeNumberedFiles("f", 3))
	d.writeFiles(Texts{"f0": "second"})
	d.assertSync("replaced f0")
	d.deleteFiles("f0")
	d.assertSync("trashed f0")
	d.NoError(d.Restore(d.Ctx, "team/f0", 1))
	d.assertSync("kept f0")
	d.AssertVersions("team/f0", "text of f0", "second", "text of f0")
}

func TestAdoptingTakesOverWhatItKeeps(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{NoVersions: true}, makeNumberedFiles("f", 4))
	d.MustAdd(Texts{"team/f0": "their edit"})
	d.deleteFiles("f2")
	d.assertSyncWith(gateway.SyncOptions{Exclude: []string{"f1"}}, nil, "kept f0, kept f1, trashed f2")
	moved := newDirectory(d.Member, nil)
	d.NoError(os.Remove(moved.dir))
	d.NoError(os.Rename(d.dir, moved.dir))
	moved.assertSyncWith(gateway.SyncOptions{Adopt: true}, nil, "kept f0, kept f1, adopted f3")
	d.NoError(d.Restore(d.Ctx, "team/f2", 0))
	moved.assertSync("kept f0, kept f1, kept f2")
	d.AssertVersions("team/f0", "their edit")
}
