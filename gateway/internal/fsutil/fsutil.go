// Package fsutil writes and locks local files so that crashes and other
// processes never see a partial one.
package fsutil

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// TempSuffix ends the name of a file that is still being written.
const TempSuffix = ".tmp"

// Replace gives the file at path, private to the user, the data in one step. Only
// with durable does it survive a power failure.
func Replace(path string, data []byte, durable bool) error {
	return ReplaceWith(path, durable, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// ReplaceLinked is a durable Replace that, if path is a symbolic link, writes the
// file that it leads to.
func ReplaceLinked(path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
		target, err := filepath.EvalSymlinks(path)
		if err != nil {
			return fmt.Errorf("%s is a link that leads to no file: %w", path, err)
		}
		path = target
	}
	return Replace(path, data, true)
}

// ReplaceWith is Replace with what write writes.
func ReplaceWith(path string, durable bool, write func(io.Writer) error) error {
	f, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*"+TempSuffix)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name()) //nolint:errcheck // gone already, unless something failed
	if err := write(f); err != nil {
		return errors.Join(err, f.Close())
	}
	finish, move := (*os.File).Close, rename
	if durable {
		finish, move = syncAndClose, Rename
	}
	if err := finish(f); err != nil {
		return err
	}
	return move(f.Name(), path)
}

// Rename renames a file durably.
func Rename(from, to string) error {
	if err := rename(from, to); err != nil {
		return err
	}
	return syncDirectory(filepath.Dir(to))
}

// Lock waits for the lock file at path. The lock ends with the process, if not before.
func Lock(ctx context.Context, path string) (unlock func(), err error) {
	lock := flock.New(path)
	if _, err := lock.TryLockContext(ctx, time.Millisecond); err != nil {
		return nil, err
	}
	return func() { _ = lock.Close() }, nil
}

// Locked reports whether someone may hold the lock file at path.
func Locked(path string) bool {
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	free, _ := lock.TryLock()
	_ = lock.Close() // the lock ends with the descriptor
	return !free
}

// Sleep waits for d, or for ctx to end.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
