//go:build !linux && !darwin

package dirsync

import "io/fs"

func getChangeInfo(fs.FileInfo) (changed int64, inode uint64) { return 0, 0 }

func getDevice(fs.FileInfo) any { return nil }
