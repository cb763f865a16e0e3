package compound

import (
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/richardlehane/mscfb"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// A Storage is a folder of a compound file. Its methods know an entry by its
// name in lower case, without the control character that some names start with.
type Storage struct {
	file     *container
	class    string
	streams  map[string]*mscfb.File
	storages map[string]*Storage
}

// open returns the root of a compound file, or nil after a warning.
func open(j *job.Job, file *io.SectionReader, readers []Reader) *Storage {
	c := &container{j: j, file: file, readers: readers, listing: true}
	r, err := mscfb.New(c)
	if c.listing = false; c.listed > j.Limits.ZipDirectory {
		j.Warn("Office or Outlook file with too many parts, which is not read")
		return nil
	} else if err != nil {
		c.damaged()
		return nil
	}
	// A storage is listed just before what it holds.
	path := []*Storage{c.newStorage(r.File[0])}
	for _, f := range r.File[1:] {
		if len(f.Path) >= len(path) {
			continue
		}
		path = path[:len(f.Path)+1]
		if parent, name := path[len(f.Path)], strings.ToLower(f.Name); f.FileInfo().IsDir() {
			parent.storages[name] = c.newStorage(f)
			path = append(path, parent.storages[name])
		} else {
			parent.streams[name] = f
		}
	}
	return path[0]
}

func (c *container) newStorage(f *mscfb.File) *Storage {
	return &Storage{c, f.ID(), make(map[string]*mscfb.File), make(map[string]*Storage)}
}

// Has reports whether there is a stream of that name.
func (s *Storage) Has(name string) bool { return s.streams[name] != nil }

// Streams returns the streams' names, in order.
func (s *Storage) Streams() []string { return slices.Sorted(maps.Keys(s.streams)) }

// Stream returns a stream, which is empty if it is missing. It is charged to
// the job's budget, and reports its own damage.
func (s *Storage) Stream(name string) *io.SectionReader {
	f := s.streams[name]
	if f == nil {
		return io.NewSectionReader(strings.NewReader(""), 0, 0)
	}
	return io.NewSectionReader(&stream{s.file, []mscfb.File{*f}}, 0, min(f.Size, s.file.file.Size()))
}

// Storage returns a storage within s, which is empty if it is missing.
func (s *Storage) Storage(name string) *Storage {
	if inner := s.storages[name]; inner != nil {
		return inner
	}
	return &Storage{file: s.file}
}

// Storages returns the storages whose names start with a prefix, in order.
func (s *Storage) Storages(prefix string) []*Storage {
	var found []*Storage
	for _, name := range slices.Sorted(maps.Keys(s.storages)) {
		if strings.HasPrefix(name, prefix) {
			found = append(found, s.storages[name])
		}
	}
	return found
}

const (
	markEvery = 16 << 10
	readCost  = 256 // bytes charged for a read, beside its own
)

// A stream gives random access. An mscfb.File follows its chain of sectors from
// the start at each step back, so copies of one are left along the way.
type stream struct {
	file  *container
	marks []mscfb.File // at each multiple of markEvery
}

func (s *stream) ReadAt(p []byte, off int64) (n int, err error) {
	for n < len(p) && err == nil {
		part := p[n:min(len(p), n+markEvery)]
		var got int
		got, err = s.readPart(part, off+int64(n))
		n += got
	}
	if err != nil {
		s.file.damaged()
		return n, job.ErrStopped
	}
	return n, nil
}

func (s *stream) readPart(p []byte, off int64) (int, error) {
	for int64(len(s.marks)) <= off/markEvery {
		f := s.marks[len(s.marks)-1]
		if _, err := f.Seek(markEvery, io.SeekCurrent); err != nil || !s.file.j.Spend(readCost) {
			return 0, io.ErrUnexpectedEOF
		}
		s.marks = append(s.marks, f)
	}
	f := s.marks[off/markEvery]
	if _, err := f.Seek(off, io.SeekStart); err != nil || !s.file.j.Spend(readCost+len(p)) {
		return 0, io.ErrUnexpectedEOF
	}
	return f.Read(p)
}

// A container is the file as mscfb reads it.
type container struct {
	j       *job.Job
	file    *io.SectionReader
	readers []Reader

	listing bool // the directory is being read, which mscfb holds in memory
	listed  int64

	// mscfb reads each link of a chain on its own, so those near it are kept.
	links   [512]byte
	linksAt int64
}

func (c *container) damaged() { c.j.Damaged("Office or Outlook file", io.ErrUnexpectedEOF) }

func (c *container) ReadAt(p []byte, off int64) (int, error) {
	if c.listing {
		if c.listed += int64(len(p)); c.listed > c.j.Limits.ZipDirectory {
			return 0, job.ErrStopped
		}
	}
	const size = int64(len(c.links))
	start := off - off%size
	if len(p) != 4 || start == 0 || off%4 != 0 {
		return c.read(p, off)
	}
	if c.linksAt != start {
		c.linksAt = 0
		if _, err := c.file.ReadAt(c.links[:], start); err != nil {
			return c.read(p, off)
		}
		c.linksAt = start
	}
	return copy(p, c.links[off-start:]), nil
}

// read allows the directory a last sector that is not filled out.
func (c *container) read(p []byte, off int64) (int, error) {
	n, err := c.file.ReadAt(p, off)
	if c.listing && n > 0 && errors.Is(err, io.EOF) {
		clear(p[n:])
		return len(p), nil
	}
	return n, err
}
