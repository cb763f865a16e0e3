// Package sevenzip reads the files in a 7z archive.
//
// The library that unpacks them allocates whatever a header asks for, so 50 bytes
// could end the process. It is only ever shown a header that this package has vetted.
package sevenzip

import (
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/bodgit/sevenzip"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	magic     = "7z\xbc\xaf\x27\x1c"
	startSize = 32 // of the magic, and the header's place, size and CRC
	maxIdle   = 100
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("damaged 7z")
	errTooMany = errors.New("7z with too many files, which is not read")
)

// Detect recognises a 7z archive.
var Detect = job.PrefixDetector(magic, job.FileFormat(readArchive))

func readArchive(j *job.Job, file *io.SectionReader) {
	r := &reader{Job: j, file: file, dictionary: j.NewDictionary()}
	defer r.dictionary.Release()
	if err := r.read(); errors.Is(err, errTooMany) {
		j.Warn(err.Error())
	} else if err != nil && !errors.Is(err, job.ErrStopped) {
		j.Damaged("7z", errDamaged)
	}
}

type reader struct {
	*job.Job
	file       *io.SectionReader
	dictionary *job.Dictionary
}

func (r *reader) read() error {
	header, err := r.header()
	if err != nil || len(header) == 0 {
		return err
	}
	files, folders, err := r.open(withoutProperties(header))
	if err != nil {
		return err
	}
	current, readable := -1, false
	for _, f := range files {
		if !r.SpendMember() {
			break
		}
		content := job.FailedReader(io.EOF)
		if f.UncompressedSize > 0 && f.Stream != current {
			current, readable = f.Stream, r.admit(folders[f.Stream])
		}
		if f.UncompressedSize > 0 && readable {
			content = r.Unpack("7z", &member{file: f, sum: crc32.NewIEEE()})
		}
		if !strings.HasSuffix(f.Name, "/") {
			archive.ReadMember(r.Job, strings.ReplaceAll(f.Name, `\`, "/"), func() io.Reader { return content })
		}
		// The next file of a folder starts where this one ends, and is lost with it.
		if _, err := io.Copy(io.Discard, content); err != nil {
			readable = false
		}
	}
	return nil
}

// header returns the archive's header, unpacked.
func (r *reader) header() ([]byte, error) {
	start := make([]byte, startSize)
	if _, err := r.file.ReadAt(start, 0); err != nil {
		return nil, err
	}
	at, size, room := le.Uint64(start[12:]), le.Uint64(start[20:]), uint64(r.file.Size()-startSize)
	if crc32.ChecksumIEEE(start[12:]) != le.Uint32(start[8:]) || at > room || size > room-at {
		return nil, errDamaged
	} else if size > uint64(r.Limits.ZipDirectory) {
		return nil, errTooMany
	} else if size == 0 {
		return nil, nil
	}
	header := make([]byte, size)
	if _, err := r.file.ReadAt(header, startSize+int64(at)); err != nil || crc32.ChecksumIEEE(header) != le.Uint32(start[28:]) {
		return nil, errDamaged
	} else if header[0] != idEncodedHeader {
		return header, nil
	}
	// A packed header is the only file of an archive with these streams.
	files, folders, err := r.open(slices.Concat([]byte{idHeader, idMainStreams}, header[1:], []byte{idFiles, 1, idEnd, idEnd}))
	switch {
	case err != nil:
		return nil, err
	case len(files) != 1 || len(folders) != 1:
		return nil, errDamaged
	case files[0].UncompressedSize > uint64(r.Limits.ZipDirectory):
		return nil, errTooMany
	case !r.admit(folders[0]):
		return nil, job.ErrStopped
	}
	return io.ReadAll(r.Unpack("7z", &member{file: files[0], sum: crc32.NewIEEE()}))
}

// open vets a header, and shows the library an archive that has it.
func (r *reader) open(header []byte) (files []*sevenzip.File, folders []folder, err error) {
	if folders, err = vet(header, uint64(r.Limits.ZipDirectory/bytesPerFile)); err != nil {
		return nil, nil, err
	}
	defer recoverDamage(&err)
	place := le.AppendUint32(le.AppendUint64(le.AppendUint64(nil, uint64(r.file.Size()-startSize)), uint64(len(header))), crc32.ChecksumIEEE(header))
	start := append(le.AppendUint32([]byte(magic+"\x00\x04"), crc32.ChecksumIEEE(place)), place...)
	z, err := sevenzip.NewReader(&vetted{r, start, header}, r.file.Size()+int64(len(header)))
	if err != nil {
		return nil, nil, errDamaged
	}
	return z.File, folders, nil
}

// recoverDamage turns the library's panic, at a header that is at odds with itself, into an error.
func recoverDamage(err *error) {
	if recover() != nil {
		*err = errDamaged
	}
}

// admit reports whether a folder may be unpacked, and warns if not.
func (r *reader) admit(f folder) bool {
	if f.obstacle != "" {
		r.Warn(f.obstacle)
		return false
	}
	return r.dictionary.Renew(f.memory)
}

// vetted is the file with another start, and the header after its end.
type vetted struct {
	r             *reader
	start, header []byte
}

func (v *vetted) ReadAt(p []byte, off int64) (n int, err error) {
	size := v.r.file.Size()
	if off < 0 {
		return 0, errDamaged
	} else if off < size {
		// Packed bytes are charged as well, since folders can overlap.
		if n, err = v.r.file.ReadAt(p[:min(int64(len(p)), size-off)], off); err != nil || !v.r.Spend(n) {
			return 0, job.ErrStopped
		}
		copy(p, v.start[min(off, startSize):])
	}
	if n += copy(p[n:], v.header[min(max(off-size, 0), int64(len(v.header))):]); n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// A member is a file's content. The library checks neither its size nor its CRC.
type member struct {
	file *sevenzip.File
	r    io.ReadCloser
	sum  hash.Hash32
	size uint64
	idle int // reads in a row that gave nothing
}

func (m *member) Read(p []byte) (n int, err error) {
	defer recoverDamage(&err)
	if m.r == nil {
		if m.r, err = m.file.Open(); err != nil {
			return 0, errDamaged
		}
	}
	n, err = m.r.Read(p)
	if m.idle++; n > 0 {
		m.idle = 0
	} else if m.idle > maxIdle {
		return 0, errDamaged
	}
	m.sum.Write(p[:n])
	if m.size += uint64(n); err == nil || errors.Is(err, job.ErrStopped) {
		return n, err
	}
	// Closing hands the folder's decompressor on to the next file.
	if m.r.Close() != nil || m.size != m.file.UncompressedSize || m.file.CRC32 != 0 && m.file.CRC32 != m.sum.Sum32() {
		return n, errDamaged
	}
	return n, io.EOF
}
