package fsutil

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
)

// A Batch makes files and directories durable together. Its zero value is ready, and
// several goroutines may add to it at once. Every batch needs a Finish.
type Batch struct {
	mu     sync.Mutex
	drives map[uint64]driveHandle
}

// A driveHandle is an open file through which its drive can be drained.
type driveHandle struct {
	file        *os.File
	isDirectory bool
}

// AddFile flushes f as far as its drive, and closes it by the end of Finish.
func (b *Batch) AddFile(f *os.File) error { return b.add(driveHandle{f, false}) }

// AddDirectory is AddFile for a directory. It skips one that cannot be flushed, as
// on some network and FUSE file systems.
func (b *Batch) AddDirectory(f *os.File) error {
	if Host.NoDirectorySync {
		closeReadOnly(f)
		return nil
	}
	// EBADF and EISDIR come from systems that flush only what is open for writing.
	err := b.add(driveHandle{f, true})
	if isUnsupported(err) || errors.Is(err, syscall.EBADF) || errors.Is(err, syscall.EISDIR) {
		return nil
	}
	return err
}

func (b *Batch) add(handle driveHandle) error {
	err := Host.Fsync(handle.file)
	if err != nil || Host.Drain == nil {
		return errors.Join(err, handle.file.Close())
	}
	drive, err := Host.Drive(handle.file)
	if err != nil {
		closeReadOnly(handle.file)
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	// A file is the better handle: a file system may refuse to drain through a directory.
	if kept, ok := b.drives[drive]; ok && (handle.isDirectory || !kept.isDirectory) {
		return handle.file.Close()
	} else if ok {
		closeReadOnly(kept.file)
	}
	if b.drives == nil {
		b.drives = map[uint64]driveHandle{}
	}
	b.drives[drive] = handle
	return nil
}

// Finish is called once every add has returned. Only then is any of them durable.
func (b *Batch) Finish() (err error) {
	for _, handle := range b.drives {
		// Where there is no way to drain, the fsync was all that can be done.
		if drained := Host.Drain(handle.file); !isUnsupported(drained) {
			err = errors.Join(err, drained)
		}
		err = errors.Join(err, handle.file.Close())
	}
	b.drives = nil
	return err
}

// isUnsupported reports whether err says that the file system lacks the operation.
func isUnsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, syscall.ENOTTY)
}

// syncAndClose makes one file durable.
func syncAndClose(f *os.File) error {
	var b Batch
	return errors.Join(b.AddFile(f), b.Finish())
}

// syncDirectory makes a directory's entries durable, if it can be flushed.
func syncDirectory(dir string) error {
	if Host.NoDirectorySync {
		return nil
	}
	f, err := Host.Open(dir + string(filepath.Separator)) // so that nothing but a directory is opened
	if errors.Is(err, fs.ErrPermission) {
		return nil // it may be written to, but not listed
	} else if err != nil {
		return err
	}
	var b Batch
	return errors.Join(b.AddDirectory(f), b.Finish())
}

// MakeDirectory makes a directory and its missing parents, durably and private to the user.
func MakeDirectory(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(parent); errors.Is(err, fs.ErrNotExist) && parent != dir {
		if err := MakeDirectory(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncDirectory(parent)
}

// closeReadOnly closes something that has no unwritten data.
func closeReadOnly(c io.Closer) { _ = c.Close() }
