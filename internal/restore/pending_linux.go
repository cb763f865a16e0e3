package restore

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// createAnonymousFile creates a file with no name in directory, and returns it with a
// path that reaches it. It fails if the file system lacks O_TMPFILE, or /proc is not mounted.
func createAnonymousFile(root *os.Root, directory string) (*os.File, string, error) {
	file, err := root.OpenFile(directory+"/.", os.O_WRONLY|unix.O_TMPFILE, 0o600)
	if err != nil {
		return nil, "", err
	}
	path := fmt.Sprintf("/proc/self/fd/%d", file.Fd())
	if _, err := os.Stat(path); err != nil {
		return nil, "", errors.Join(err, file.Close())
	}
	return file, path, nil
}

// linkAnonymousFile gives the anonymous file at path a name that is not in use.
func linkAnonymousFile(path string, root *os.Root, name string) error {
	directory, err := root.Open(filepath.Dir(name))
	if err != nil {
		return err
	}
	defer directory.Close() //nolint:errcheck // opened read-only
	if err := unix.Linkat(unix.AT_FDCWD, path, int(directory.Fd()), filepath.Base(name), unix.AT_SYMLINK_FOLLOW); err != nil {
		return &fs.PathError{Op: "link", Path: filepath.Join(root.Name(), name), Err: err}
	}
	return nil
}
