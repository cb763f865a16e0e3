package ingest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Source is a file that may become a document.
type Source struct {
	name string
	path string // empty unless it is on disk
	*sourceOptions
}

// sourceOptions are the rest of a source. To save memory, the files that Walk finds under
// one origin share them.
type sourceOptions struct {
	Origin    string             // the directory that the name is relative to, if any
	Followed  *document.Followed // nil unless the source is sync's
	Condition Condition

	open func(path string) (openedFile, error)
	err  error // why the source is not read
}

// A skipError says why a file is not a document.
type skipError struct {
	reason  string
	name    string  // to report the file under; empty for the source's name
	outcome Outcome // empty for Skipped
}

func (e skipError) Error() string { return e.reason }

// FromReader returns the source of the size bytes in r. modified, which is from
// EncodeFileTime, and mode may be zero.
func FromReader(name string, r io.ReaderAt, size, modified int64, mode fs.FileMode) Source {
	return Source{name: snapshot.CleanName(name), sourceOptions: &sourceOptions{open: func(string) (openedFile, error) {
		if size < 0 || r == nil {
			return openedFile{}, errkind.Errorf(errkind.ErrInvalid, "it has no content, or a negative size (%d)", size)
		}
		return openedFile{r, size, modified, mode.Perm(), func() error { return nil }}, nil
	}}}
}

// FromFile returns the source of the file at path, under a clean name. validate can refuse
// the file once it is open.
func FromFile(name, path string, validate func(fs.FileInfo) error) Source {
	return Source{name, path, &sourceOptions{open: func(path string) (openedFile, error) { return openFile(path, validate) }}}
}

// Name returns the name that the source is to have as a document.
func (s *Source) Name() string { return s.name }

// reject makes the source fail with err, without affecting those that share its options.
func (s *Source) reject(err error) {
	s.sourceOptions = new(*s.sourceOptions)
	s.err = err
}

// An openedFile is an open source.
type openedFile struct {
	io.ReaderAt
	size     int64
	modified int64 // from EncodeFileTime
	mode     fs.FileMode
	close    func() error // fails if the file has changed since it was opened
}

var errNotRegular = errors.New("it is a pipe, socket or device, not a file")

func openFile(path string, validate func(fs.FileInfo) error) (openedFile, error) {
	// Without O_NONBLOCK, opening a pipe that has replaced the file would hang.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return openedFile{}, StripPath(err)
	}
	before, err := file.Stat()
	if err == nil && !before.Mode().IsRegular() {
		err = errNotRegular
	} else if err == nil && validate != nil {
		err = validate(before)
	}
	if err != nil {
		return openedFile{}, errors.Join(StripPath(err), file.Close())
	}
	return openedFile{file, before.Size(), document.EncodeFileTime(before.ModTime()), GetFileMode(before), func() error {
		after, err := file.Stat()
		if err == nil && (after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
			err = objectstore.ErrContentChanged
		}
		return errors.Join(err, file.Close())
	}}, nil
}

// GetFileMode returns the mode that a version records for a file. Windows has none that is
// meaningful elsewhere.
func GetFileMode(info fs.FileInfo) fs.FileMode {
	if runtime.GOOS == "windows" {
		return 0
	}
	return info.Mode().Perm()
}

// HashFile returns the hash of the file at path. It fails if the file changes while it is read.
func HashFile(ctx context.Context, path string) (wire.Digest, error) {
	file, err := openFile(path, nil)
	if err != nil {
		return wire.Digest{}, err
	}
	hash, err := file.computeHash(ctx)
	return hash, errors.Join(err, file.close())
}

func (f openedFile) computeHash(ctx context.Context) (wire.Digest, error) {
	const chunkSize = 16 << 20 // between checks of ctx
	hash, r := sha256.New(), f.newReader()
	for remaining := f.size; remaining > 0; remaining -= chunkSize {
		if _, err := io.CopyN(hash, r, min(remaining, chunkSize)); err != nil || ctx.Err() != nil {
			return wire.Digest{}, cmp.Or(ctx.Err(), err)
		}
	}
	return wire.Digest(hash.Sum(nil)), nil
}

// newReader returns a reader that yields exactly f.size bytes, or fails with a fileError.
func (f openedFile) newReader() io.Reader {
	return &exactReader{io.NewSectionReader(f, 0, f.size), f.size}
}

type exactReader struct {
	source    io.Reader
	remaining int64
}

func (r *exactReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	if r.remaining -= int64(n); err == io.EOF && r.remaining > 0 {
		err = objectstore.ErrContentChanged
	}
	if err != nil && err != io.EOF {
		err = fileError{StripPath(err)}
	}
	return n, err
}

// StripPath removes the path from err, since the report names the file.
func StripPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
