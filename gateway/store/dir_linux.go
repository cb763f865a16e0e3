package store

import (
	"fmt"
	"os"
	"slices"

	"golang.org/x/sys/unix"
)

// startWriteback has the kernel begin to write a file out, and does not wait. Many
// flushes then share one commit of the file system's journal. Only Sync makes a promise.
func startWriteback(f *os.File) {
	_ = unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE) // a failure shows in the flush
}

// openDirectly opens a path in one call, which fails if any part of it is a link. It
// returns nil for every failure, which the long way through os.Root then explains.
func openDirectly(path string, flag int) *os.File {
	how := unix.OpenHow{Flags: uint64(flag | unix.O_CLOEXEC), Resolve: unix.RESOLVE_NO_SYMLINKS}
	if flag&os.O_CREATE != 0 {
		how.Mode = fileMode
	}
	fd, err := unix.Openat2(unix.AT_FDCWD, path, &how)
	if err != nil {
		return nil
	}
	return os.NewFile(uintptr(fd), path)
}

// A volume is a file system that one call flushes. That reports every write that has
// failed since the volume was opened.
type volume struct {
	folder *os.File
	stat   unix.Stat_t
}

// openVolume returns the file system of a folder, or nil if it cannot be flushed whole:
// syncfs does not reach network and FUSE servers, and before Linux 5.8 reports no error.
func openVolume(dir string) *volume {
	var system unix.Utsname
	var major, minor int
	if unix.Uname(&system) == nil {
		_, _ = fmt.Sscanf(unix.ByteSliceToString(system.Release[:]), "%d.%d", &major, &minor) // or they stay zero
	}
	if major < 5 || major == 5 && minor < 8 {
		return nil
	}
	folder, err := os.OpenFile(dir, openFolder, 0)
	if err != nil {
		return nil
	}
	v, kind := &volume{folder: folder}, unix.Statfs_t{}
	local := []uint32{unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.TMPFS_MAGIC}
	if fd := int(folder.Fd()); unix.Fstatfs(fd, &kind) != nil || !slices.Contains(local, uint32(kind.Type)) || unix.Fstat(fd, &v.stat) != nil {
		release(folder)
		return nil
	}
	return v
}

// create makes a new file below the volume's folder, by a way that has no link and does
// not leave the file system. It returns nil for every failure.
func (v *volume) create(name string) (f *os.File) {
	how := unix.OpenHow{
		Flags: unix.O_WRONLY | unix.O_CREAT | unix.O_EXCL | unix.O_CLOEXEC, Mode: fileMode,
		Resolve: unix.RESOLVE_NO_SYMLINKS | unix.RESOLVE_NO_XDEV,
	}
	if folder, err := v.folder.SyscallConn(); err == nil {
		_ = folder.Control(func(dir uintptr) { // fails once a flush has closed it
			if fd, err := unix.Openat2(int(dir), name, &how); err == nil {
				f = os.NewFile(uintptr(fd), name)
			}
		})
	}
	return f
}

// holds reports whether a file lies on the volume.
func (v *volume) holds(f *os.File) bool {
	var stat unix.Stat_t
	return unix.Fstat(int(f.Fd()), &stat) == nil && stat.Dev == v.stat.Dev
}

// syncfs is a variable so that tests can watch and fail it.
var syncfs = unix.Syncfs

// flush also closes the volume.
func (v *volume) flush() error {
	defer release(v.folder)
	if err := syncfs(int(v.folder.Fd())); err != nil {
		return os.NewSyscallError("syncfs", err)
	}
	return v.folder.Sync() // without a journal, the last blocks are written after the drive's cache was flushed
}
