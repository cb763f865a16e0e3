package fsutil

import "os"

// A System is what differs between operating systems when files are flushed,
// replaced and opened.
type System struct {
	// Fsync sends a file or a directory to its drive.
	Fsync func(*os.File) error

	// Drain empties the cache of the drive that a file is on. It is nil where
	// Fsync does that too.
	Drain func(*os.File) error

	// Drive tells drives apart, for Drain.
	Drive func(*os.File) (uint64, error)

	NoDirectorySync bool // no directory can be flushed

	Rename func(from, to string) error
	Open   func(path string) (*os.File, error)

	// Busy reports whether Rename or Open may have failed only because someone
	// else had the file open. It is nil where that never matters.
	Busy func(error) bool
}

// Host is this system. Tests change it, to simulate another one or a failing disk.
var Host = newHostSystem()
