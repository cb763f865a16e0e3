// Package archive reads the files in zip and tar archives and in compressed
// streams, and opens a [Zip] for the formats that are packed in one.
package archive

import (
	"archive/tar"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// Detector returns the detector of zip and tar. It offers each zip to the
// given readers in turn, and reads one that none takes as a plain archive.
func Detector(readers ...ZipReader) job.Detector {
	zipFormat := job.FileFormat(func(j *job.Job, file *io.SectionReader) { readZip(j, file, readers) })
	tarFormat := &job.Format{Read: readTar}
	return func(_ job.Source, head []byte) *job.Format {
		switch {
		case ascii.HasPrefix(head, "PK\x03\x04"), ascii.HasPrefix(head, "PK\x05\x06"):
			return zipFormat
		case len(head) >= 512 && (ascii.HasPrefix(head[257:], "ustar\x00") || ascii.HasPrefix(head[257:], "ustar  \x00")):
			return tarFormat
		}
		return nil
	}
}

func readTar(j *job.Job, src job.Source, _ []byte) {
	tr := tar.NewReader(src.Content)
	for j.SpendMember() {
		h, err := tr.Next()
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			j.Damaged("tar", err)
			return
		}
		if h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeGNUSparse {
			ReadMember(j, h.Name, func() io.Reader { return j.Unpack("tar", tr) })
		}
	}
}

// ReadMember reads the name and the text of a file in an archive.
func ReadMember(j *job.Job, name string, open func() io.Reader) {
	if base := path.Base(name); strings.HasPrefix(base, "._") || base == ".DS_Store" {
		return // what macOS adds to archives
	}
	name = charset.DecodeString(j, name, "")
	j.Nested(name, func() { j.Extract(job.Source{Name: name, Content: open()}) })
}
