// Package restore writes a collection's documents, and exported keys, to local files.
//
// A file gets its final name only when it is complete and verified. An existing file is
// replaced only on request, and never if it is a key or a part of the collection.
package restore

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// ErrFileDiffers is wrapped by the error for a file that only Restorer.Force replaces.
var ErrFileDiffers = errors.New("its content differs from the document's")

// A Restorer writes the documents of one collection. In its methods, version 0 is the
// current version of a document outside the trash.
type Restorer struct {
	Collection *gateway.Collection
	Force      bool // replace a file that differs from the document
	Warn       func(format string, args ...any)
	Progress   func(gateway.Progress)
}

// WriteStream writes one version to stream. Canceling ctx abandons a blocked write.
func (r *Restorer) WriteStream(ctx context.Context, name string, version int, stream io.Writer) error {
	return r.readVersion(ctx, name, version, newStreamWriter(ctx, stream))
}

// WriteFile writes one version to path, with its modification time and mode. If path is
// the file that stdout has open, as /dev/stdout is, it writes to stdout instead.
func (r *Restorer) WriteFile(ctx context.Context, name string, version int, path string, stdout io.Writer) error {
	path, err := ResolveOutputFile(ctx, r.Collection, path)
	if err != nil {
		return err
	}
	if isSameFile(stdout, path) {
		return r.WriteStream(ctx, name, version, stdout)
	}
	metadata, err := r.statVersion(ctx, name, version)
	if err != nil {
		return err
	}
	read := func(w io.Writer) error { return r.readVersion(ctx, name, version, w) }
	return writeFile(ctx, path, r.newDocumentOutput(ctx, name, metadata, read))
}

func (r *Restorer) readVersion(ctx context.Context, name string, version int, w io.Writer) error {
	if version == 0 {
		return r.Collection.Get(ctx, name, w)
	}
	return r.Collection.GetVersion(ctx, name, version, w)
}

// statVersion returns the modification time and mode of a version. They are zero for a
// version that does not exist, which readVersion reports.
func (r *Restorer) statVersion(ctx context.Context, name string, version int) (gateway.Version, error) {
	if version == 0 {
		d, err := r.Collection.Stat(ctx, name)
		return gateway.Version{Modified: d.Modified, Mode: d.Mode}, err
	}
	versions, err := r.Collection.Versions(ctx, name)
	if version > len(versions) {
		return gateway.Version{}, err
	}
	return versions[version-1], nil
}

func isSameFile(stream io.Writer, path string) bool {
	file, isFile := stream.(*os.File)
	if !isFile {
		return false
	}
	streamInfo, streamErr := file.Stat()
	pathInfo, pathErr := os.Stat(path)
	return streamErr == nil && pathErr == nil && os.SameFile(streamInfo, pathInfo)
}

// newDocumentOutput returns an output that leaves an identical file as it is, and replaces
// one that differs only with r.Force. A zero time or mode in metadata is unknown.
func (r *Restorer) newDocumentOutput(ctx context.Context, documentName string, metadata gateway.Version, read func(io.Writer) error) outputFile {
	differs := false // once known, the document is not read again to compare it
	return outputFile{
		fill: read,
		checkExisting: func(root *os.Root, name string, info fs.FileInfo) (replace bool, err error) {
			path := filepath.Join(root.Name(), name)
			if !info.Mode().IsRegular() {
				return false, fmt.Errorf("something else is already at %s, and it is not a regular file", path)
			}
			if !differs {
				if differs, err = compareFile(ctx, root, name, read); err != nil || !differs {
					return false, err
				}
			}
			if err := refuseKeyFile(path); err != nil {
				return false, err
			}
			if !r.Force {
				return false, fmt.Errorf("something else is already at %s: %w", path, ErrFileDiffers)
			}
			return true, nil
		},
		setMetadata: func(file *pendingFile) {
			var err error
			if !metadata.Modified.IsZero() {
				err = setModifiedTime(file.path, metadata.Modified)
			}
			if metadata.Mode != 0 {
				err = cmp.Or(file.Chmod(metadata.Mode), err)
			}
			if err != nil { // a file system that cannot store them still gets the content
				r.Warn("%q does not get its time or mode back: %v", documentName, err)
			}
		},
	}
}

// compareFile reports whether a file differs from what read writes. It stops at the
// first difference, so an identical file means that the whole document was verified.
func compareFile(ctx context.Context, root *os.Root, name string, read func(io.Writer) error) (differs bool, err error) {
	file, err := root.Open(name)
	if err != nil {
		return false, fmt.Errorf("%s is not overwritten, since it cannot be read: %w", filepath.Join(root.Name(), name), err)
	}
	defer file.Close() //nolint:errcheck // opened read-only
	comparer := &fileComparer{file: file}
	if err := read(contextWriter{ctx, comparer}); comparer.differs {
		return true, nil
	} else if err != nil {
		return false, err
	}
	info, err := file.Stat()
	return err == nil && info.Size() != comparer.offset, err
}

// A fileComparer fails the first write that differs from the file's next bytes.
type fileComparer struct {
	file    io.ReaderAt
	offset  int64
	buffer  []byte
	differs bool
}

func (c *fileComparer) Write(p []byte) (int, error) {
	c.buffer = slices.Grow(c.buffer[:0], len(p))[:len(p)]
	n, err := c.file.ReadAt(c.buffer, c.offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if c.differs = !bytes.Equal(c.buffer[:n], p); c.differs {
		return 0, ErrFileDiffers
	}
	c.offset += int64(n)
	return n, nil
}
