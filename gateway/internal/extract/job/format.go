package job

import (
	"bytes"
	"io"
	"path"
	"regexp"
	"strings"
	"sync"
)

const (
	HeadSize  = 64 << 10 // bytes in which a file may declare its format or charset
	ProbeSize = 4 << 10  // bytes that are counted or parsed to recognise one
)

// A Source is a document, or a file nested in one.
type Source struct {
	Name      string
	MediaType string // as declared by an enclosing mail, or ""
	Charset   string // likewise
	Content   io.Reader

	file *io.SectionReader // the same bytes as Content, or nil if they only stream
}

// A ReadFunc appends the text of src to the job's output. The head is a copy
// of up to HeadSize bytes from the start of src.Content.
type ReadFunc func(j *Job, src Source, head []byte)

// A Format is a kind of file that can be read.
type Format struct {
	Read ReadFunc
	// Verbatim reports whether Read would leave a file in UTF-8 as it is. It
	// is nil for a format whose text is never the file's own bytes.
	Verbatim func(data []byte) bool
	// About returns what Read would describe such a file by. It may be nil.
	About func(data []byte) About
}

// A Detector recognises the formats of one family by a file's head, name and
// media type. It returns nil for any other file, and leaves src.Content unread.
type Detector func(src Source, head []byte) *Format

// FileFormat returns a format whose read function needs random access to the file.
func FileFormat(read func(*Job, *io.SectionReader)) *Format {
	return &Format{Read: func(j *Job, src Source, _ []byte) {
		j.WithFile(src, func(file *io.SectionReader) { read(j, file) })
	}}
}

// PrefixDetector returns a detector that gives format for a file that starts with magic.
func PrefixDetector(magic string, format *Format) Detector {
	return func(_ Source, head []byte) *Format {
		if bytes.HasPrefix(head, []byte(magic)) {
			return format
		}
		return nil
	}
}

// Extension returns the extension of a file's name, in lower case.
func Extension(name string) string { return strings.ToLower(path.Ext(name)) }

// Pattern compiles a regular expression when it is first needed, and not at every
// start of the program.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// Probe returns up to ProbeSize bytes from the start of head.
func Probe(head []byte) []byte { return head[:min(len(head), ProbeSize)] }
