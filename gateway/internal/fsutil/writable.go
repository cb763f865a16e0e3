package fsutil

import (
	"errors"
	"io/fs"
	"syscall"
)

// IsWriteDenied reports whether err is due to permissions or a read-only file system.
func IsWriteDenied(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)
}

// CheckWritable fails if this process is denied write access to one of the files or
// directories. It ignores a missing path, and any other error, such as a full disk.
func CheckWritable(paths ...string) error {
	for _, path := range paths {
		if err := probeWriteAccess(path); IsWriteDenied(err) {
			return err
		}
	}
	return nil
}
