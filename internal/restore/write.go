package restore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// An outputFile is the content of a file that a command writes, and its overwrite policy.
type outputFile struct {
	fill func(io.Writer) error

	// checkExisting is called if the name is in use. It fails, or reports whether to
	// replace the file. If not, the file counts as written.
	checkExisting func(root *os.Root, name string, info fs.FileInfo) (replace bool, err error)

	setMetadata func(*pendingFile) // optional
}

// writeFile writes the whole output to path, or leaves path as it was.
func writeFile(ctx context.Context, path string, output outputFile) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return writeDevice(ctx, path, output.fill)
	}
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(writeInRoot(ctx, root, filepath.Base(path), output), root.Close())
}

// writeDevice writes to a device or a named pipe, which blocks until it has a reader.
func writeDevice(ctx context.Context, path string, fill func(io.Writer) error) error {
	device, err := runUntilCanceled(ctx, func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) })
	if err != nil {
		return err
	}
	return errors.Join(fill(newStreamWriter(ctx, device)), device.Close())
}

// writeInRoot is writeFile for a regular file below root.
func writeInRoot(ctx context.Context, root *os.Root, name string, output outputFile) error {
	info, err := root.Lstat(name)
	exists := err == nil
	if exists {
		if replace, err := output.checkExisting(root, name, info); err != nil || !replace {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := createPendingFile(root, name)
	if err != nil {
		return fmt.Errorf("%s cannot be created: %w", filepath.Join(root.Name(), name), err)
	}
	defer file.cleanUp()
	if err := output.fill(contextWriter{ctx, file}); err != nil {
		return err
	}
	if output.setMetadata != nil {
		output.setMetadata(file)
	}
	// A replacement is synced first, or a power failure could lose both files.
	if err := errors.Join(file.finishWriting(exists), ctx.Err()); err != nil {
		return err
	}
	if err := file.commitNew(); !errors.Is(err, fs.ErrExist) {
		return err
	}
	// The file may have been created or changed during fill.
	if info, err = root.Lstat(name); err != nil {
		return err
	}
	if replace, err := output.checkExisting(root, name, info); err != nil || !replace {
		return err
	}
	return file.commitReplacing()
}

// WriteKeyFile writes all that fill writes to path, or leaves path as it was. It replaces
// only an empty file.
func WriteKeyFile(ctx context.Context, path string, fill func(io.Writer) error) error {
	return writeFile(ctx, path, outputFile{fill: fill, checkExisting: func(_ *os.Root, _ string, info fs.FileInfo) (bool, error) {
		if !info.Mode().IsRegular() || info.Size() > 0 {
			return false, fmt.Errorf("%s exists, and may be a key; name a new file", path)
		}
		return true, nil
	}})
}
