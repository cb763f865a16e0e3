//go:build linux || darwin

package dirsync

import (
	"io/fs"
	"syscall"
)

// getChangeInfo returns when a file's inode last changed, and its number.
func getChangeInfo(info fs.FileInfo) (changed int64, inode uint64) {
	s := info.Sys().(*syscall.Stat_t)
	return getChangeTime(s), s.Ino
}

// getDevice returns a value that identifies the file system of a file.
func getDevice(info fs.FileInfo) any { return info.Sys().(*syscall.Stat_t).Dev }
