package web

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestUploadRefusesADocumentAndAFolderOfOneName(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("folder/deep/a", "text"), fileOf("caf\u00e9/a", "text"), fileOf("document", "text"), fileOf("folder.txt", "text"))
	for _, inTrash := range []bool{false, true} {
		if inTrash {
			must(s.collection.TrashAll(t.Context(), gateway.TrashOptions{Recursive: true}, "folder/", "caf\u00e9/", "document"))
		}
		for _, name := range []string{"folder", "folder/deep", "cafe\u0301", "document/a", "document/deep/a", "folder/deep/a/b"} {
			s.put(name, "other").expectFailure(409, codeExists, map[bool]string{false: "folder", true: "trash"}[inTrash])
		}
	}
	for _, pair := range [][2]string{{"x", "x/a"}, {"y/deep/a", "y"}} {
		reports, err := s.collection.Add(t.Context(), fileOf(pair[0], "one"), fileOf(pair[1], "two"))
		if !errors.Is(err, gateway.ErrExists) || reports[0].Outcome != gateway.Added || reports[1].Outcome != gateway.Failed {
			t.Errorf("adding %q together gave %+v, %v", pair, reports, err)
		}
	}
	s.post("documents/erase", "name", "folder/", "documents", "1").expectStatus(200)
	s.put("folder", "text").expectStatus(201)
	s.holds("folder", "folder.txt", "x", "y/deep/a")
}

func TestNameConflictIsCheckedAsTheUpdateCommits(t *testing.T) {
	t.Parallel()
	hook := new(submitHook)
	s := start(t, setup{options: []gateway.Option{gateway.WrapLedger(hook.wrapLedger)}})
	other := s.joinAsWriter()
	hook.next.Store(new(func() { must(other.Add(t.Context(), fileOf("x/a", "text"))) }))
	s.put("x", "text").expectFailure(409, codeExists, "folder of that name")
}

func TestSyncReplacesAFolderWithAFile(t *testing.T) {
	t.Parallel()
	s, file := start(t, setup{}), filepath.Dir(writeTemp(t, "team/x/a", "in the folder"))
	options := gateway.SyncOptions{Under: "team", AllowLoss: true}
	must(s.collection.Sync(t.Context(), filepath.Dir(file), options))
	check(t, errors.Join(os.RemoveAll(file), os.WriteFile(file, []byte("the document"), 0o600)))
	must(s.collection.Sync(t.Context(), filepath.Dir(file), options))
	s.holds("team/x")
}

func TestSyncReplacesAFileWithAFolderAndBothCanBeRestored(t *testing.T) {
	t.Parallel()
	s, file := start(t, setup{}), writeTemp(t, "team/x", "the document")
	directory := filepath.Dir(file)
	check(t, os.WriteFile(filepath.Join(directory, "other"), []byte("unchanged"), 0o600))
	runSync := func() {
		must(s.collection.Sync(t.Context(), directory, gateway.SyncOptions{Under: "team", AllowLoss: true}))
	}
	runSync()
	check(t, errors.Join(os.Remove(file), os.Mkdir(file, 0o700), os.WriteFile(filepath.Join(file, "a"), []byte("in the folder"), 0o600)))
	runSync()
	s.holds("team/other", "team/x/a")
	s.put("team/x/b", "uploaded").expectStatus(201)

	// The document is restored, whether the folder is in the trash or not.
	s.post("documents/restore", "name", "team/x").expectStatus(200)
	s.holds("team/other", "team/x", "team/x/a", "team/x/b")
	s.put("team/x", "replaced").expectStatus(200)
	s.post("documents/trash", "name", "team/x/").expectStatus(200)
	undo := decode[changeReply](s.post("documents/trash", "name", "team/x").expectStatus(200))
	s.post("documents/restore", "name", undo.Names[0], "revision", undo.Revisions[0]).expectStatus(200)
	s.holds("team/other", "team/x")
	s.post("documents/restore", "name", "team/x/").expectStatus(200)
	s.holds("team/other", "team/x", "team/x/a", "team/x/b")
}
