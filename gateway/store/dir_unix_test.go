//go:build linux || darwin

package store

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestDirModes(t *testing.T) {
	top := t.TempDir()
	put(t, mustOpen(t, filepath.Join(top, "store")), "a/b", nil)
	for path, want := range map[string]fs.FileMode{"store": 0o700, "store/a": 0o700, "store/a/b": 0o600} {
		info, err := os.Stat(filepath.Join(top, path))
		must(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%s has mode %v, want %v", path, info.Mode().Perm(), want)
		}
	}
}

func TestDirObjectReplaced(t *testing.T) {
	for kind, plant := range map[string]func(outside, path string) error{
		"fifo":      func(_, path string) error { return syscall.Mkfifo(path, 0o600) },
		"folder":    func(_, path string) error { return os.Mkdir(path, 0o700) },
		"symlink":   os.Symlink,
		"hard link": os.Link,
	} {
		t.Run(kind, func(t *testing.T) {
			root, outside := t.TempDir(), filepath.Join(t.TempDir(), "outside")
			must(t, os.WriteFile(outside, []byte("untouched"), 0o600))
			s := mustOpen(t, root)
			put(t, s, "a/b", nil)
			must(t, os.Remove(filepath.Join(root, "a/b")))
			must(t, plant(outside, filepath.Join(root, "a/b")))

			must(t, s.Sync(t.Context()))
			if kind != "hard link" {
				wantIs(t, errorOf(s.Get(t.Context(), "a/b")), ErrNotFound)
				wantList(t, s, "a")
			}
			put(t, s, "a/b", []byte("repaired"))
			wantObject(t, s, "a/b", []byte("repaired"))
			if data, err := os.ReadFile(outside); string(data) != "untouched" {
				t.Errorf("the file outside holds %q, %v", data, err)
			}
		})
	}
}

func TestDirFolderReplaced(t *testing.T) {
	root, outside := t.TempDir(), t.TempDir()
	s, ctx := mustOpen(t, root), t.Context()
	put(t, mustOpen(t, outside), "kept", []byte("untouched"))
	must(t, os.Symlink(outside, filepath.Join(root, "link")))
	wantFailure(t, s.Put(ctx, "link/kept", stream(nil), 0), "escapes")
	wantFailure(t, s.Put(ctx, "link/new/a", stream(nil), 0), "escapes")
	wantFailure(t, s.Delete(ctx, "link/kept"), "escapes")
	wantFailure(t, errorOf(s.Get(ctx, "link/kept")), "escapes")
	wantList(t, mustOpen(t, outside), "", "kept")
	wantObject(t, mustOpen(t, outside), "kept", []byte("untouched"))

	fifo := filepath.Join(root, "fifo")
	must(t, syscall.Mkfifo(fifo, 0o600))
	wantFailure(t, s.Put(ctx, "fifo/a", stream(nil), 0), "not a directory")
	wantIs(t, errorOf(s.Get(ctx, "fifo/a")), ErrNotFound)
	wantList(t, s, "fifo")
	wantList(t, s, "")
	wantFailure(t, errorOf(mustOpen(t, fifo).Get(ctx, "a")), "not a directory")
}

// withLimit runs f under a lower limit on one of this process's resources.
func withLimit(t *testing.T, resource int, limit uint64, f func()) {
	var old syscall.Rlimit
	must(t, syscall.Getrlimit(resource, &old))
	must(t, syscall.Setrlimit(resource, &syscall.Rlimit{Cur: limit, Max: old.Max}))
	defer func() { must(t, syscall.Setrlimit(resource, &old)) }()
	f()
}

func TestDirFailedWriteLeavesNoFile(t *testing.T) {
	s, data := mustOpen(t, t.TempDir()), randomBytes(8<<20)
	withLimit(t, syscall.RLIMIT_FSIZE, 4<<20, func() {
		wantIs(t, s.Put(t.Context(), "a", bytes.NewReader(data), int64(len(data))), syscall.EFBIG)
		wantIs(t, s.Put(t.Context(), "b", stream(data), int64(len(data))), syscall.EFBIG)
	})
	wantList(t, s, "")
}

func TestDirNeedsFewDescriptors(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	withLimit(t, syscall.RLIMIT_NOFILE, 200, func() {
		for i := range 500 {
			put(t, s, fmt.Sprint("a/b/", i), nil)
		}
		must(t, s.Sync(t.Context()))
	})
}
