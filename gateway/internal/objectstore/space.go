package objectstore

import (
	"fmt"
	"syscall"
)

// A spaceReporter is a store that knows its file system's free and total bytes.
type spaceReporter interface {
	DiskSpace() (free, total int64, ok bool)
}

const (
	maxReservedSpace = 32 << 20
	maxSpaceBudget   = 16 << 20 // bounds how late the writes of other processes are noticed
	blockSize        = 4096
)

// RequireSpace fails if size more bytes would leave the disk less than its reserve.
func (u *Uploader) RequireSpace(size int64) error {
	reporter, ok := u.store.(spaceReporter)
	if !ok || u.budget.Add(-size-blockSize) >= 0 {
		return nil
	}
	free, total, ok := reporter.DiskSpace()
	reserve := min(total/16, maxReservedSpace)
	if ok && free-size < reserve {
		return fmt.Errorf("%w: the disk has %d bytes free, up to %d are to be written, and %d are reserved for erasing documents", syscall.ENOSPC, free, size, reserve)
	}
	u.budget.Store(min((free-size-reserve)/2, maxSpaceBudget))
	return nil
}

// RequireSpaceToErase is RequireSpace for an erasure. That writes before it deletes, so it
// alone may use the reserve.
func (u *Uploader) RequireSpaceToErase(size int64) error {
	if reporter, ok := u.store.(spaceReporter); ok {
		if free, _, ok := reporter.DiskSpace(); ok && free < size+blockSize {
			return fmt.Errorf("%w: the disk has %d bytes free, and this erasure first writes up to %d; erase fewer documents at once", syscall.ENOSPC, free, size)
		}
	}
	return nil
}
