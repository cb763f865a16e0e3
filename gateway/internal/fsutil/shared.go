package fsutil

import (
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"
)

// busyTimeout is how long a rename or an open waits for others to close the file.
const busyTimeout = 3 * time.Second

// Open opens a file that another process may be replacing.
func Open(path string) (f *os.File, err error) {
	err = retryWhileBusy(func() (err error) {
		f, err = Host.Open(path)
		return err
	})
	return f, err
}

// Read returns the content of such a file.
func Read(path string) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(f)
	return data, errors.Join(err, f.Close())
}

func rename(from, to string) error {
	return retryWhileBusy(func() error { return Host.Rename(from, to) })
}

func retryWhileBusy(try func() error) error {
	start := time.Now()
	for wait := time.Millisecond; ; wait = min(2*wait, 50*time.Millisecond) {
		err := try()
		if err == nil || Host.Busy == nil || !Host.Busy(err) || time.Since(start) > busyTimeout {
			return err
		}
		time.Sleep(wait/2 + rand.N(wait))
	}
}

// On Windows, os.Rename cannot replace an open file. An os.Root can, on NTFS, if
// the file was opened through one too. These two try that first.

func renameShared(from, to string) error {
	if dir := filepath.Dir(to); dir == filepath.Dir(from) {
		if root, err := os.OpenRoot(dir); err == nil {
			defer closeReadOnly(root)
			if root.Rename(filepath.Base(from), filepath.Base(to)) == nil {
				return nil
			}
		}
	}
	return os.Rename(from, to)
}

func openShared(path string) (*os.File, error) {
	if f, err := os.OpenInRoot(filepath.Dir(path), filepath.Base(path)); err == nil {
		return f, nil
	}
	return os.Open(path) // which follows a link out of the directory, or names the whole path
}
