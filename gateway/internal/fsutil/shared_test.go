package fsutil

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var errBusy = errors.New("the file is in use by another process")

// simulateBusyFiles simulates Windows, with someone else holding every file for so long.
func simulateBusyFiles(t *testing.T, held time.Duration) {
	free := time.Now().Add(held)
	simulateSystem(t, System{
		Fsync: (*os.File).Sync, NoDirectorySync: true,
		Busy: func(err error) bool { return errors.Is(err, errBusy) },
		Rename: func(from, to string) error {
			if time.Now().Before(free) {
				return errBusy
			}
			return renameShared(from, to)
		},
		Open: func(path string) (*os.File, error) {
			if time.Now().Before(free) {
				return nil, errBusy
			}
			return openShared(path)
		},
	})
}

func TestWritersAndReadersWaitForEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "head")
		for content, durable := range map[string]bool{"pin": false, "key": true} {
			simulateBusyFiles(t, time.Second)
			requireNoError(t, Replace(path, []byte(content), durable))
			simulateBusyFiles(t, time.Second)
			assertContent(t, path, content)
		}
	})
}

func TestWaitingEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		path, start := filepath.Join(dir, "head"), time.Now()
		simulateBusyFiles(t, 0)
		if _, err := Read(path); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) || time.Since(start) > 0 {
			t.Errorf("a missing file gave %v after %v", err, time.Since(start))
		}
		requireNoError(t, Replace(path, []byte("old"), false))

		simulateBusyFiles(t, time.Minute)
		_, readErr := Read(path)
		if err := Replace(path, []byte("new"), false); !errors.Is(err, errBusy) || !errors.Is(readErr, errBusy) {
			t.Errorf("a file that stays in use gave %v and %v", err, readErr)
		}
		simulateBusyFiles(t, 0)
		assertContent(t, path, "old")
		if entries, err := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("the directory has %v, %v", entries, err)
		}
	})
}

func TestSharedFileIsReplacedUnderItsReader(t *testing.T) {
	simulateBusyFiles(t, 0)
	path, link := filepath.Join(t.TempDir(), "key"), filepath.Join(t.TempDir(), "link")
	requireNoError(t, Replace(path, []byte("old"), true))
	f, err := Open(path)
	requireNoError(t, err)
	defer closeReadOnly(f)
	requireNoError(t, os.Symlink(path, link))
	requireNoError(t, ReplaceLinked(link, []byte("new")))
	assertContent(t, link, "new")
	if got, err := io.ReadAll(f); string(got) != "old" {
		t.Errorf("the reader got %q, %v", got, err)
	}
}
