package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
)

const (
	fileMode   = 0o600
	folderMode = 0o700
)

// A dirStore keeps each object in a file of the same name under root.
//
// Whoever controls the folder may plant links and special files in it. So every
// path is resolved through os.Root or without following any link, no open can block,
// and the only files ever written are ones that Put has just created.
type dirStore struct {
	root string

	mu       sync.Mutex
	unsynced []string // names put since the last Sync began
	bulk     *volume  // once those are many: it has the others, and the next Sync flushes it

	syncing chan struct{} // a lock, held for the whole of a Sync; guards lost
	lost    error         // the flush that failed, if one has
}

func openDir(location string) (Store, error) {
	root, err := filepath.Abs(location)
	if err != nil {
		return nil, fmt.Errorf("store folder %s: %w", location, err)
	}
	return &dirStore{root: root, syncing: make(chan struct{}, 1)}, nil
}

// openRoot opens the root for one operation. Keeping it open would stop its
// drive from being unmounted.
func (d *dirStore) openRoot(ctx context.Context) (*os.Root, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// With the separator, anything but a folder fails without being opened.
	root, err := os.OpenRoot(d.root + string(filepath.Separator))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("store folder is missing (is its drive mounted?): %w", err)
	}
	return root, err
}

func (d *dirStore) Put(ctx context.Context, name string, r io.Reader, size int64) (err error) {
	defer d.describe(&err, "put", name)
	if err := checkName(name); err != nil {
		return err
	}
	src, err := newSource(ctx, r, size)
	if err != nil {
		return err
	}
	var f *os.File
	bulk := d.joinBulk()
	if bulk != nil && ctx.Err() == nil {
		f = bulk.create(name)
	}
	if f == nil {
		if f, err = d.create(ctx, name); err != nil {
			return err
		}
		if bulk != nil && !bulk.holds(f) {
			bulk = nil
		}
	}
	if err = src.copyTo(f); err == nil && (bulk == nil || size >= earlyWriteback) {
		startWriteback(f)
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, d.Delete(context.WithoutCancel(ctx), name))
	}
	d.markPut(name, bulk)
	return nil
}

// create makes a new, empty file at name. It unlinks what is there instead of
// truncating it, which would write through a symbolic or hard link.
func (d *dirStore) create(ctx context.Context, name string) (*os.File, error) {
	const flag = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if f := openDirectly(d.root+"/"+name, flag); f != nil {
		return f, nil
	}
	root, err := d.openRoot(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		if err = d.createRoot(ctx); err == nil {
			root, err = d.openRoot(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	defer release(root)

	for tries := 1; ; tries++ {
		f, err := root.OpenFile(name, flag, fileMode)
		switch {
		case err == nil || tries == 100:
			return f, err
		case errors.Is(err, fs.ErrNotExist):
			err = root.MkdirAll(path.Dir(name), folderMode)
		case errors.Is(err, fs.ErrExist):
			err = remove(root, name)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (d *dirStore) Get(ctx context.Context, name string) (_ io.ReadCloser, err error) {
	defer d.describe(&err, "get", name)
	if err := checkName(name); err != nil {
		return nil, err
	}
	if ctx.Err() == nil {
		if f := openObjectDirectly(d.root + "/" + name); f != nil {
			return f, nil
		}
	}
	root, err := d.openRoot(ctx)
	if err != nil {
		return nil, err
	}
	defer release(root)
	f, err := openObject(root, name, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// openObjectDirectly is openDirectly for reading a regular file, and opens nothing else.
// Reading 1,000 small documents takes a third longer through os.Root.
func openObjectDirectly(path string) *os.File {
	if checkRegular(os.Lstat(path)) != nil {
		return nil
	}
	f := openDirectly(path, os.O_RDONLY|openNonblocking)
	if f != nil && checkRegular(f.Stat()) != nil { // it was swapped after the first check
		release(f)
		return nil
	}
	return f
}

// openObject opens the regular file at name. Anything else is ErrNotFound.
func openObject(root *os.Root, name string, flag int) (*os.File, error) {
	if err := checkRegular(root.Lstat(name)); err != nil {
		return nil, err
	}
	// The file may be swapped after the check, so do not block, and look again.
	f, err := root.OpenFile(name, flag|openNonblocking, 0)
	if absent(err) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	if err := checkRegular(f.Stat()); err != nil {
		release(f)
		return nil, err
	}
	return f, nil
}

func checkRegular(info fs.FileInfo, err error) error {
	switch {
	case absent(err):
		return ErrNotFound
	case err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("%w: something other than a regular file has its name", ErrNotFound)
	}
	return err
}

// Delete leaves empty folders, since another process may be about to Put there.
func (d *dirStore) Delete(ctx context.Context, name string) (err error) {
	defer d.describe(&err, "delete", name)
	if err := checkName(name); err != nil {
		return err
	}
	root, err := d.openRoot(ctx)
	if err != nil {
		return err
	}
	defer release(root)
	if info, err := root.Lstat(name); err == nil && info.IsDir() {
		return nil // a folder is not an object
	}
	return remove(root, name)
}

func remove(root *os.Root, name string) error {
	if err := root.Remove(name); !absent(err) {
		return err
	}
	return nil
}

func (d *dirStore) List(ctx context.Context, dir string) (names []string, err error) {
	err = d.walk(ctx, dir, func(name string, _ fs.DirEntry) { names = append(names, name) })
	if err != nil {
		return nil, err
	}
	return names, nil
}

// ListSizes is List with each object's size.
func (d *dirStore) ListSizes(ctx context.Context, dir string, visit func(name string, size int64)) error {
	return d.walk(ctx, dir, func(name string, entry fs.DirEntry) {
		if info, err := entry.Info(); err == nil {
			visit(name, info.Size())
		}
	})
}

// walk visits every object under dir.
func (d *dirStore) walk(ctx context.Context, dir string, visit func(name string, entry fs.DirEntry)) (err error) {
	defer d.describe(&err, "list", dir)
	prefix, err := listPrefix(dir)
	if err != nil {
		return err
	}
	root, err := d.openRoot(ctx)
	if err != nil {
		return err
	}
	defer release(root)

	for queue := []string{prefix}; len(queue) > 0; queue = queue[1:] {
		if err := ctx.Err(); err != nil {
			return err
		}
		entries, err := readFolder(root, path.Clean(queue[0]))
		if err != nil && !absent(err) {
			return err
		}
		for _, entry := range entries {
			switch {
			case !validName(entry.Name()):
			case entry.IsDir():
				queue = append(queue, queue[0]+entry.Name()+"/")
			case entry.Type().IsRegular():
				visit(queue[0]+entry.Name(), entry)
			}
		}
	}
	return nil
}

func readFolder(root *os.Root, name string) ([]fs.DirEntry, error) {
	f, err := root.OpenFile(name, openFolder, 0)
	if err != nil {
		return nil, err
	}
	defer release(f)
	return f.ReadDir(-1)
}

// absent reports whether err says that a path leads to nothing.
func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// describe adds the operation and its place to an error.
func (d *dirStore) describe(err *error, op, name string) {
	if *err != nil {
		*err = fmt.Errorf("%s in %s: %w", strings.TrimSpace(op+" "+name), d.root, *err)
	}
}

// release closes something that has no unwritten data, so cannot lose any.
func release(c io.Closer) { _ = c.Close() }
