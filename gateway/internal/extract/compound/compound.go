// Package compound opens the container of the old Office and Outlook formats,
// and reads what they have in common: a title, pictures and embedded objects.
package compound

import (
	"io"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

const (
	magic     = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	byteOrder = 0xfffe
)

// A Reader reads a format that is kept in a storage. It reports false, having
// read nothing, for any other.
type Reader func(*job.Job, *Storage) bool

// Detector returns the detector of compound files, which offers each to the
// given readers in turn.
func Detector(readers ...Reader) job.Detector {
	format := &job.Format{Read: func(j *job.Job, src job.Source, _ []byte) {
		j.WithFile(src, func(file *io.SectionReader) {
			switch root := open(j, file, readers); {
			case root == nil:
			case src.MediaType == office.ObjectType:
				root.readEmbedded()
			case !root.read():
				root.warnUnread()
			}
		})
	}}
	return func(_ job.Source, head []byte) *job.Format {
		if ascii.HasPrefix(head, magic) && field.Bytes(head).U16(28) == byteOrder {
			return format
		}
		return nil
	}
}

// read reports whether s is in a known format.
func (s *Storage) read() bool {
	j := s.file.j
	// The streams beside these hold only a notice for older programs.
	switch transforms := s.Storage("dataspaces").Storage("transforminfo"); {
	case s.Has("drmcontent"), len(transforms.Storages("drm")) > 0:
		j.Warn("rights-managed Office file, which is not read")
		return true
	case s.Has("encryptedpackage"):
		s.readEncryptedPackage()
		return true
	}
	for _, read := range s.file.readers {
		if read(j, s) {
			return true
		}
	}
	return s.readWrapped()
}

// readEncryptedPackage reads encrypted OOXML, which is kept in a compound file.
func (s *Storage) readEncryptedPackage() {
	const cost = 8 << 20 // bytes hashed to try a password
	j := s.file.j
	if !j.Spend(cost) {
		return
	}
	if zip := unlock.Package(field.Read(s.Stream("encryptioninfo"), 0, job.HeadSize), s.Stream("encryptedpackage")); zip != nil {
		ReadObject(j, zip)
	} else {
		j.Warn("password-locked Office file")
	}
}

// warnUnread names a compound file that is not read. Windows' own are no documents.
func (s *Storage) warnUnread() {
	switch j := s.file.j; {
	case strings.HasPrefix(s.class, "{000C108"):
		j.Note("Windows Installer package, which is not read")
	case s.Has("catalog"), s.hasPrefix("256_"):
		j.Note("Windows thumbnail cache, which is not read")
	case s.Has("destlist"):
		j.Note("Windows jump list, which is not read")
	default:
		j.Warn(s.kind() + ", which is not read")
	}
}

const unknownKind = "OLE compound file of an unknown kind"

func (s *Storage) kind() string {
	switch {
	case s.Has("visiodocument"):
		return "Visio drawing"
	case s.storages["quill"] != nil:
		return "Publisher file"
	case s.Has("props"), s.Has("props9"), s.Has("props12"), s.Has("props14"):
		return "Project file"
	case s.Has("matost"), s.storages["matost"] != nil, s.Has("wkssworkbook"), string(field.Read(s.Stream("contents"), 0, 4)) == "CHNK":
		return "Works file"
	case s.Has("hwpsummaryinformation"):
		return "Hangul document"
	case s.Has("perfectoffice_main"), s.Has("nativecontent_main"):
		return "WordPerfect Office file"
	case s.hasPrefix("star"):
		return "StarOffice file"
	case s.Has("pp40"):
		return "PowerPoint 4 presentation"
	case s.storages["vba"] != nil:
		return "Office macro project"
	}
	return unknownKind
}

func (s *Storage) hasPrefix(prefix string) bool {
	for name := range s.streams {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}
