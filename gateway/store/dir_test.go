package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

func TestDirMissingRoot(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "drive")
	s, ctx := mustOpen(t, filepath.Join(parent, "store")), t.Context()
	wantFailure(t, errorOf(s.Get(ctx, document)), "folder is missing")
	wantFailure(t, errorOf(s.List(ctx, "a")), "folder is missing")
	wantFailure(t, s.Delete(ctx, document), "folder is missing")
	must(t, s.Sync(ctx))
	wantIs(t, errorOf(os.Stat(parent)), fs.ErrNotExist)

	put(t, s, document, []byte("x"))
	wantObject(t, s, document, []byte("x"))
	must(t, os.RemoveAll(parent))
	wantFailure(t, s.Sync(ctx), "folder is missing")
}

func TestDirListSkipsForeignFiles(t *testing.T) {
	root := t.TempDir()
	s := mustOpen(t, root)
	put(t, s, "a/b", nil)
	must(t, os.Mkdir(filepath.Join(root, "a", "lost+found"), 0o700))
	for _, name := range []string{".DS_Store", "b (copy)", "lost+found/c"} {
		must(t, os.WriteFile(filepath.Join(root, "a", name), nil, 0o600))
	}
	wantList(t, s, "a", "a/b")
}

// host returns the system's calls for a test to change.
func host(t *testing.T) *fsutil.System {
	original := fsutil.Host
	t.Cleanup(func() { fsutil.Host = original })
	return &fsutil.Host
}

// watchFlushes replaces fsync with before, and returns a function that reports
// whether a path has been flushed.
func watchFlushes(t *testing.T, before func() error) (flushed func(path string) bool) {
	var mu sync.Mutex
	var done []fs.FileInfo
	host(t).Fsync = func(f *os.File) error {
		info, err := f.Stat()
		if err := errors.Join(err, before()); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		done = append(done, info)
		return nil
	}
	return func(path string) bool {
		want, err := os.Stat(path)
		mu.Lock()
		defer mu.Unlock()
		return err == nil && slices.ContainsFunc(done, func(info fs.FileInfo) bool { return os.SameFile(info, want) })
	}
}

func TestDirSyncFlushesEveryFolderAbove(t *testing.T) {
	if fsutil.Host.NoDirectorySync {
		t.Skip("this system cannot flush folders")
	}
	flushed := watchFlushes(t, func() error { return nil })
	top := t.TempDir()
	s := mustOpen(t, filepath.Join(top, "new", "store"))
	put(t, s, "a/b/c", nil)
	if flushed(filepath.Join(top, "new/store/a/b/c")) {
		t.Error("Put flushed its file")
	}
	must(t, s.Sync(t.Context()))
	for _, path := range []string{".", "new", "new/store", "new/store/a", "new/store/a/b", "new/store/a/b/c"} {
		if !flushed(filepath.Join(top, path)) {
			t.Errorf("%s was not flushed", path)
		}
	}
}

func TestDirConcurrentSyncsCoverTheirOwnPuts(t *testing.T) {
	flushed := watchFlushes(t, func() error { return nil })
	root := t.TempDir()
	s := mustOpen(t, root)
	var group errgroup.Group
	for i := range 50 {
		name := fmt.Sprint("a/", i)
		put(t, s, name, nil)
		group.Go(func() error {
			err := s.Sync(t.Context())
			if err == nil && !flushed(filepath.Join(root, name)) {
				return fmt.Errorf("Sync returned before %s was flushed", name)
			}
			return err
		})
	}
	must(t, group.Wait())
}

func TestDirCancelledSyncLeavesItsWorkToTheNext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	flushed := watchFlushes(t, func() error { cancel(); return nil })
	root := t.TempDir()
	s := mustOpen(t, root)
	for i := range 3 * flushWorkers {
		put(t, s, fmt.Sprint(i), nil)
	}
	wantIs(t, s.Sync(ctx), context.Canceled)
	must(t, s.Sync(t.Context()))
	for i := range 3 * flushWorkers {
		if !flushed(filepath.Join(root, fmt.Sprint(i))) {
			t.Errorf("%d was not flushed", i)
		}
	}
}

func TestDirFailedFlushIsNotForgotten(t *testing.T) {
	diskError := errors.New("input/output error")
	result := diskError
	watchFlushes(t, func() error { return result })
	s := mustOpen(t, t.TempDir())
	put(t, s, document, nil)
	wantIs(t, s.Sync(t.Context()), diskError)
	result = nil
	wantIs(t, s.Sync(t.Context()), diskError)
}

func TestDirWhereFoldersCannotBeFlushed(t *testing.T) {
	for refusal, want := range map[error]error{syscall.EINVAL: nil, syscall.ENOTSUP: nil, syscall.EIO: errFlush} {
		root := t.TempDir()
		host(t).NoDirectorySync = false
		host(t).Fsync = func(f *os.File) error {
			if info, err := f.Stat(); err != nil || !info.IsDir() {
				return err
			}
			return refusal
		}
		s := mustOpen(t, root)
		put(t, s, document, nil)
		wantIs(t, s.Sync(t.Context()), want)
		err := mustOpen(t, filepath.Join(root, "new", "store")).Put(t.Context(), document, stream(nil), 0)
		if (err == nil) != (want == nil) {
			t.Errorf("making a store where folders give %q: %v", refusal, err)
		}
	}
}

func TestDirSyncDrainsTheDriveOnceAndLast(t *testing.T) {
	var flushes, drains, flushesDrained atomic.Int64
	var result error
	system := host(t)
	system.NoDirectorySync = false
	system.Fsync = func(*os.File) error { flushes.Add(1); return nil }
	system.Drive = func(*os.File) (uint64, error) { return 1, nil }
	system.Drain = func(*os.File) error {
		drains.Add(1)
		flushesDrained.Store(flushes.Load())
		return result
	}
	s := mustOpen(t, t.TempDir())
	for i := range 100 {
		put(t, s, fmt.Sprint("a/", i), nil)
	}
	must(t, s.Sync(t.Context()))
	if drains.Load() != 1 || flushesDrained.Load() != 102 {
		t.Errorf("%d drains covered %d flushes, want one for 100 files and 2 folders", drains.Load(), flushesDrained.Load())
	}

	result = syscall.EIO
	put(t, s, document, nil)
	wantIs(t, s.Sync(t.Context()), syscall.EIO)
	result = nil
	wantIs(t, s.Sync(t.Context()), errFlush)
}
