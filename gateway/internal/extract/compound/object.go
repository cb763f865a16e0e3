package compound

import (
	"bytes"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

// ReadObject reads the data of an embedded object, if that is a document.
// Equations, drawings and controls are not worth a warning.
func ReadObject(j *job.Job, r io.Reader) {
	head, r := job.Peek(r, len(magic))
	if ascii.HasPrefix(head, magic) || ascii.HasPrefix(head, "PK\x03\x04") || ascii.HasPrefix(head, "%PDF") {
		j.Nested("", func() { j.Extract(job.Source{MediaType: office.ObjectType, Content: r}) })
	}
}

// ReadObjects reads the objects in the storages whose names start with a prefix.
func (s *Storage) ReadObjects(prefix string) {
	for _, object := range s.Storages(prefix) {
		if j := s.file.j; j.SpendMember() {
			j.Nested("", object.readEmbedded)
		}
	}
}

// readEmbedded reads an embedded object. One of an unknown kind is taken for an equation
// or a control, which has no text.
func (s *Storage) readEmbedded() {
	if !s.read() && s.kind() != unknownKind {
		s.file.j.Omit("embedded " + s.kind() + ", which is not read")
	}
}

// readWrapped reports whether s is the wrapping of a file of another kind.
func (s *Storage) readWrapped() bool {
	j := s.file.j
	if s.Has("ole10native") {
		native := s.Stream("ole10native")
		return ReadPackage(j, field.Section(native, 4, native.Size()))
	}
	for _, name := range []string{"package", "package_stream", "embeddedodf", "contents"} {
		if head := field.Read(s.Stream(name), 0, 4); string(head) == "PK\x03\x04" || string(head) == "%PDF" {
			ReadObject(j, s.Stream(name))
			return true
		}
	}
	return false
}

// ReadPackage reads a file that was dropped into a document, and reports
// whether r holds one.
func ReadPackage(j *job.Job, r io.Reader) bool {
	const embeddedFile = 3                                   // not a link
	start, _ := io.ReadAll(io.LimitReader(r, job.ProbeSize)) // the job's readers report their own failures
	head := field.Bytes(start)
	fields := bytes.SplitN(head.From(2), []byte{0}, 3) // a label, a path, and the rest
	if head.U16(0) != 2 || len(fields) < 3 || field.Bytes(fields[2]).U16(2) != embeddedFile {
		return false
	}
	rest := field.Bytes(fields[2])
	rest = rest.From(8 + rest.U32(4)) // past the path of a temporary copy
	if len(rest) < 4 {
		return false
	}
	content := io.LimitReader(io.MultiReader(bytes.NewReader(rest[4:]), r), rest.Offset(0))
	name := codepage.Unknown.Decode(j, fields[0])
	j.Nested(name, func() { j.Extract(job.Source{Name: name, MediaType: office.ObjectType, Content: content}) })
	return true
}
