//go:build linux || darwin

package store

import "golang.org/x/sys/unix"

// DiskSpace returns the free and total bytes of the store's file system, if it reports them.
func (d *dirStore) DiskSpace() (free, total int64, ok bool) {
	var stat unix.Statfs_t
	if unix.Statfs(d.root, &stat) != nil {
		return 0, 0, false
	}
	free, total = int64(stat.Bavail*uint64(stat.Bsize)), int64(stat.Blocks*uint64(stat.Bsize))
	return free, total, free >= 0 && total > 0
}
