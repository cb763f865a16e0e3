package archive

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"maps"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// A member is a file in a zip.
type member struct {
	name   string
	locked bool
	open   func() (io.Reader, error)
}

// A Zip is an open zip file. Its methods know a member by its name in lower
// case and with forward slashes, as office formats compare names.
type Zip struct {
	j      *job.Job
	byName map[string]member
}

// A ZipReader reads a format that is packed in a zip, such as DOCX. It reports
// false, having read nothing, for any other zip.
type ZipReader func(*job.Job, *Zip) bool

func readZip(j *job.Job, file *io.SectionReader, readers []ZipReader) {
	dictionary := j.NewDictionary()
	defer dictionary.Release()
	members := listZip(j, file, dictionary)
	z := &Zip{j: j, byName: make(map[string]member)}
	for _, m := range members {
		z.byName[strings.ToLower(strings.ReplaceAll(m.name, `\`, "/"))] = m
	}
	for _, read := range readers {
		if read(j, z) {
			return
		}
	}
	for _, m := range members {
		if !strings.HasSuffix(m.name, "/") && j.SpendMember() {
			ReadMember(j, m.name, func() io.Reader { return z.open(m) })
		}
	}
}

// Names returns the members' names, in no order.
func (z *Zip) Names() iter.Seq[string] { return maps.Keys(z.byName) }

// Has reports whether there is a member of that name.
func (z *Zip) Has(name string) bool {
	_, ok := z.byName[name]
	return ok
}

// Open returns a member's content, which is empty if it is missing or cannot
// be read.
func (z *Zip) Open(name string) io.Reader {
	if m, ok := z.byName[name]; ok && z.j.SpendMember() {
		return z.open(m)
	}
	return job.FailedReader(io.EOF)
}

// open returns the content of m, which is empty if it cannot be read.
func (z *Zip) open(m member) io.Reader {
	if m.locked {
		z.j.Warn("password-locked zip")
		return job.FailedReader(io.EOF)
	}
	r, err := m.open()
	if err == nil {
		return z.j.Unpack("zip", r)
	}
	if errors.Is(err, zip.ErrAlgorithm) {
		z.j.Warn("zip compression method that is not read")
	} else {
		z.j.Damaged("zip", io.ErrUnexpectedEOF)
	}
	return job.FailedReader(io.EOF)
}

// zipInput charges compressed bytes to the budget as well, since members can
// overlap, and bounds the directory, which archive/zip holds in memory.
type zipInput struct {
	j       *job.Job
	file    io.ReaderAt
	listing bool
	listed  int64
}

var errZipDirectory = errors.New("zip directory too large")

func (z *zipInput) ReadAt(p []byte, off int64) (int, error) {
	if z.listing {
		if z.listed += int64(len(p)); z.listed > z.j.Limits.ZipDirectory {
			return 0, errZipDirectory
		}
	}
	n, err := z.file.ReadAt(p, off)
	if !z.j.Spend(n) {
		return 0, job.ErrStopped
	}
	return n, err
}

const (
	zipLockedFlag     = 1 << 0
	zipDescriptorFlag = 1 << 3 // sizes follow the data
	zipHeaderSize     = 30

	zipBzip2, zipZstd, zipXZ = 12, 93, 95 // methods
)

func listZip(j *job.Job, file *io.SectionReader, dictionary *job.Dictionary) []member {
	in := &zipInput{j: j, file: file, listing: true}
	zr, err := zip.NewReader(in, file.Size())
	in.listing = false
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		if errors.Is(err, errZipDirectory) {
			j.Warn("zip with too many files: only the first were read")
		} else {
			j.Damaged("zip", io.ErrUnexpectedEOF)
		}
		return salvageZip(io.NewSectionReader(in, 0, file.Size()), j.Limits.ZipDirectory)
	}
	for method, open := range map[uint16]decompressor{zipBzip2: openBzip2, zipZstd: openZstd, zipXZ: openXZ} {
		zr.RegisterDecompressor(method, func(r io.Reader) io.ReadCloser { return io.NopCloser(open(j, r, dictionary)) })
	}
	members := make([]member, len(zr.File))
	for i, f := range zr.File {
		members[i] = member{f.Name, f.Flags&zipLockedFlag != 0, func() (io.Reader, error) { return f.Open() }}
	}
	return members
}

// salvageZip finds members by their own headers, up to room bytes of them. A
// zip's directory is at its end, so a file cut short has lost it.
func salvageZip(file *io.SectionReader, room int64) []member {
	var members []member
	r := bufio.NewReaderSize(file, 64<<10)
	for at := int64(0); room > 0; {
		p, _ := r.Peek(max(r.Buffered(), 4<<10)) // a short peek is the end
		if len(p) < zipHeaderSize {
			break
		}
		skip := bytes.Index(p, []byte("PK\x03\x04"))
		if skip < 0 {
			skip = len(p) - 3
		} else if skip == 0 {
			var m member
			if m, skip = localMember(file, at, p); m.name != "" {
				members = append(members, m)
				room -= int64(len(m.name)) + 128
			}
		}
		n, err := r.Discard(skip)
		if at += int64(n); err != nil {
			break
		}
	}
	return members
}

// localMember parses the header p, found at an offset of file. It returns the
// member, nameless if the header is false, and the bytes known to be its own.
func localMember(file *io.SectionReader, at int64, p []byte) (member, int) {
	le := binary.LittleEndian
	flags, method, size := le.Uint16(p[6:]), le.Uint16(p[8:]), int64(le.Uint32(p[18:]))
	nameEnd := zipHeaderSize + int(le.Uint16(p[26:]))
	if nameEnd > len(p) || method != zip.Store && method != zip.Deflate {
		return member{}, 1
	}
	dataStart := nameEnd + int(le.Uint16(p[28:]))
	if flags&zipDescriptorFlag != 0 || size >= 1<<30 {
		size = 0
	}
	return member{
		name:   string(p[zipHeaderSize:nameEnd]),
		locked: flags&zipLockedFlag != 0,
		open: func() (io.Reader, error) {
			if method == zip.Store {
				return io.NewSectionReader(file, at+int64(dataStart), size), nil
			}
			return flate.NewReader(io.NewSectionReader(file, at+int64(dataStart), file.Size())), nil
		},
	}, dataStart + int(size)
}
