package store

import "golang.org/x/sys/windows"

// DiskSpace returns the free and total bytes of the store's volume, if it reports them.
func (d *dirStore) DiskSpace() (free, total int64, ok bool) {
	var freeBytes, totalBytes uint64
	path, err := windows.UTF16PtrFromString(d.root + `\`)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(path, &freeBytes, &totalBytes, nil)
	}
	return int64(freeBytes), int64(totalBytes), err == nil && totalBytes > 0
}
