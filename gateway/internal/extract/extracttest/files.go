package extracttest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
)

// Noise returns n random bytes, the same each time.
func Noise(n int) string {
	p := make([]byte, n)
	r := rand.New(rand.NewPCG(1, 2))
	for i := range p {
		p[i] = byte(r.Uint32())
	}
	return string(p)
}

// Encode returns text in an encoding.
func Encode(t testing.TB, enc encoding.Encoding, text string) string {
	t.Helper()
	data, err := enc.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Write writes data or ends the test.
func Write(t testing.TB, w io.Writer, data string) {
	t.Helper()
	_, err := io.WriteString(w, data)
	Must(t, err)
}

// Zip returns a zip of files, given as names and contents in turn.
func Zip(t testing.TB, files ...string) string {
	var buf bytes.Buffer
	zw := zip.NewWriter(&buf)
	for i := 0; i < len(files); i += 2 {
		w, err := zw.Create(files[i])
		Must(t, err)
		Write(t, w, files[i+1])
	}
	Must(t, zw.Close())
	return buf.String()
}

// Gzip compresses data.
func Gzip(t testing.TB, data string) string {
	var buf bytes.Buffer
	zw := gzip.NewWriter(&buf)
	Write(t, zw, data)
	Must(t, zw.Close())
	return buf.String()
}

// Paragraph returns a paragraph of a Word document.
func Paragraph(text string) string { return "<w:p><w:r><w:t>" + text + "</w:t></w:r></w:p>" }

// Base64 encodes data as mail does.
func Base64(data string) string { return base64.StdEncoding.EncodeToString([]byte(data)) }

// Multipart returns a mail of the given parts.
func Multipart(boundary string, parts ...string) string {
	return "Content-Type: multipart/mixed;\n boundary=\"" + boundary + "\"\n\nThis is a MIME message.\n--" + boundary + "\n" +
		strings.Join(parts, "\n--"+boundary+"\n") + "\n--" + boundary + "--\n"
}

// Attachment returns a part of a mail, with the parameters of its disposition.
func Attachment(params, data string) string {
	return "Content-Disposition: attachment; " + params + "\nContent-Transfer-Encoding: base64\n\n" + Base64(data)
}

// ErrDisk is the error of a FailingFile.
var ErrDisk = errors.New("disk failed")

// FailingFile returns a file that fails every read beyond an offset.
func FailingFile(data string, from int64) io.ReaderAt { return failingFile{data, from} }

type failingFile struct {
	data string
	from int64
}

func (f failingFile) ReadAt(p []byte, off int64) (int, error) {
	if off+int64(len(p)) > f.from {
		return 0, ErrDisk
	}
	return strings.NewReader(f.data).ReadAt(p, off)
}

// Repeated is a file of a prefix and then a pattern without end.
type Repeated struct{ Prefix, Pattern string }

func (r Repeated) ReadAt(p []byte, off int64) (int, error) {
	for n := 0; n < len(p); {
		if at := int(off) + n; at < len(r.Prefix) {
			n += copy(p[n:], r.Prefix[at:])
		} else {
			n += copy(p[n:], r.Pattern[(at-len(r.Prefix))%len(r.Pattern):])
		}
	}
	return len(p), nil
}
