package fsutil

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

func newHostSystem() System {
	return System{
		Fsync:           (*os.File).Sync,
		NoDirectorySync: true, // only what is open for writing can be flushed
		Rename:          renameShared,
		Open:            openShared,
		Busy: func(err error) bool {
			return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED) ||
				errors.Is(err, windows.ERROR_DELETE_PENDING)
		},
	}
}
