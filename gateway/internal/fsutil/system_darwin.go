package fsutil

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// On macOS, fsync leaves the data in the drive's cache, and F_FULLFSYNC empties all
// of that cache. File.Sync is the second, which is too slow to do for every file.
func newHostSystem() System {
	return System{
		Fsync: func(f *os.File) error { return runSyscall(f, "fsync", unix.Fsync) },
		Drain: func(f *os.File) error {
			return runSyscall(f, "flush the drive of", func(fd int) error {
				_, err := unix.FcntlInt(uintptr(fd), unix.F_FULLFSYNC, 0)
				return err
			})
		},
		Drive: func(f *os.File) (uint64, error) {
			var stat unix.Stat_t
			err := runSyscall(f, "stat", func(fd int) error { return unix.Fstat(fd, &stat) })
			return uint64(stat.Dev), err
		},
		Rename: os.Rename,
		Open:   os.Open,
	}
}

// runSyscall makes a system call on f, again if a signal interrupts it.
func runSyscall(f *os.File, op string, do func(fd int) error) error {
	for {
		if err := do(int(f.Fd())); err == nil {
			return nil
		} else if !errors.Is(err, unix.EINTR) {
			return &os.PathError{Op: op, Path: f.Name(), Err: err}
		}
	}
}
