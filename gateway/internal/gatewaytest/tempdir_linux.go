package gatewaytest

import (
	"os"

	"golang.org/x/sys/unix"
)

// Unless TMPDIR is set, temporary files go to /dev/shm, where the tests run several times as
// fast as on a disk. It must have 2 GiB free, and allow the scripts that replace tesseract.
func init() {
	var stat unix.Statfs_t
	if os.Getenv("TMPDIR") == "" && unix.Access("/dev/shm", unix.W_OK) == nil && unix.Statfs("/dev/shm", &stat) == nil &&
		stat.Flags&unix.ST_NOEXEC == 0 && stat.Bavail*uint64(stat.Bsize) >= 2<<30 {
		_ = os.Setenv("TMPDIR", "/dev/shm")
	}
}
