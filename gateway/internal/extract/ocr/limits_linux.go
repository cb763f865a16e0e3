package ocr

import "golang.org/x/sys/unix"

// forbidFiles keeps a process from writing to any file, and from dumping its core
// into one. It is a second guard, so a system that refuses it may go on.
func forbidFiles(pid int) {
	_ = unix.Prlimit(pid, unix.RLIMIT_FSIZE, new(unix.Rlimit), nil)
	// Linux ignores a limit of 0 where cores go to a program, but not one of 1.
	if unix.Prlimit(pid, unix.RLIMIT_CORE, &unix.Rlimit{Cur: 1, Max: 1}, nil) != nil {
		_ = unix.Prlimit(pid, unix.RLIMIT_CORE, new(unix.Rlimit), nil)
	}
}
