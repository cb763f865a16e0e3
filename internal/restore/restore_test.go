package restore

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func requireNoError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func createFile(t *testing.T, path, content string) {
	t.Helper()
	requireNoError(t, os.WriteFile(path, []byte(content), 0o600))
}

// expectFiles compares the regular files below directory with expected, by relative path.
func expectFiles(t *testing.T, directory string, expected map[string]string) {
	t.Helper()
	actual, root := map[string]string{}, os.DirFS(directory)
	requireNoError(t, fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		content, err := fs.ReadFile(root, path)
		actual[path] = string(content)
		return err
	}))
	if !maps.Equal(actual, expected) {
		t.Errorf("%s has %.60q, expected %.60q", directory, actual, expected)
	}
}

func newRestorer(t *testing.T, home string) *Restorer {
	c, err := gateway.Create(t.Context(), home, gateway.Settings{})
	requireNoError(t, err)
	t.Cleanup(func() { requireNoError(t, c.Close()) })
	return &Restorer{Collection: c, Warn: t.Errorf, Progress: func(gateway.Progress) {}}
}

var modified = time.Unix(1e9, 0)

func addDocument(t *testing.T, r *Restorer, name, content string) {
	t.Helper()
	file := gateway.File{Name: name, Content: strings.NewReader(content), Size: int64(len(content)), Modified: modified, Mode: 0o640}
	_, err := r.Collection.Add(t.Context(), file)
	requireNoError(t, err)
}

func TestWriteFileComparesEmptyAndLargeDocuments(t *testing.T) {
	r := newRestorer(t, t.TempDir())
	for _, content := range []string{"", strings.Repeat("\x00", 9<<20)} {
		directory := t.TempDir()
		path := filepath.Join(directory, "a")
		addDocument(t, r, "a", content)
		requireNoError(t, r.WriteFile(t.Context(), "a", 0, path, io.Discard))
		createFile(t, path, content+"x")
		if err := r.WriteFile(t.Context(), "a", 0, path, io.Discard); !errors.Is(err, ErrFileDiffers) {
			t.Errorf("an edited copy of %d bytes gave %v", len(content), err)
		}
		expectFiles(t, directory, map[string]string{"a": content + "x"})
	}
}

func TestWriteFileRestoresVersionTimeAndMode(t *testing.T) {
	r, directory := newRestorer(t, t.TempDir()), t.TempDir()
	addDocument(t, r, "a", "first")
	addDocument(t, r, "a", "second")
	path := filepath.Join(directory, "a")
	if err := r.WriteFile(t.Context(), "a", 3, path, io.Discard); !errors.Is(err, gateway.ErrNotFound) {
		t.Errorf("version 3 of 2 gave %v", err)
	}
	expectFiles(t, directory, map[string]string{})
	requireNoError(t, r.WriteFile(t.Context(), "a", 1, path, io.Discard))
	expectFiles(t, directory, map[string]string{"a": "first"})
	info, err := os.Stat(path)
	requireNoError(t, err)
	if !info.ModTime().Equal(modified) || runtime.GOOS != "windows" && info.Mode() != 0o640 {
		t.Errorf("the file has time %v and mode %v", info.ModTime(), info.Mode())
	}
}

func TestWriteFolderContinuesAfterAFailure(t *testing.T) {
	home, directory := t.TempDir(), t.TempDir()
	r := newRestorer(t, home)
	for _, document := range [][2]string{{"d/a", "old"}, {"d/a", "new"}, {"d/e/b", "nested"}, {"other", "old"}, {"other", "new"}} {
		addDocument(t, r, document[0], document[1])
	}
	createFile(t, filepath.Join(directory, "a"), "edited")
	failures := map[string]error{}
	onFailure := func(name string, err error) { failures[name] = err }
	summary, err := r.WriteFolder(t.Context(), "d", directory, onFailure)
	requireNoError(t, err)
	if *summary != (Summary{Restored: 1, Total: 2, SkippedVersions: 1}) || len(failures) != 1 || !errors.Is(failures["d/a"], ErrFileDiffers) {
		t.Errorf("got %+v, with failures %v", summary, failures)
	}
	expectFiles(t, directory, map[string]string{"a": "edited", "e/b": "nested"})

	if _, err := r.WriteFolder(t.Context(), "", filepath.Join(home, "store", "out"), onFailure); !errors.Is(err, ErrProtected) {
		t.Errorf("a directory in the store gave %v", err)
	}
}
