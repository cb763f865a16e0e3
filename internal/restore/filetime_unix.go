//go:build unix

package restore

import (
	"time"

	"golang.org/x/sys/unix"
)

// setModifiedTime sets the modification time of the file at path. Unlike os.Chtimes, it
// accepts a time that does not fit in 64 bits of nanoseconds.
func setModifiedTime(path string, t time.Time) error {
	modified, err := unix.TimeToTimespec(t)
	if err != nil {
		return err
	}
	return unix.UtimesNano(path, []unix.Timespec{unix.NsecToTimespec(time.Now().UnixNano()), modified})
}
