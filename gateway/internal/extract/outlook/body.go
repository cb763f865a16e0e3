package outlook

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding/unicode"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// readBodies reads the plain body and one rich one, since the plain one may be
// a stub, or have lost the letters that its code page lacks.
func (m *message) readBodies() {
	j := m.j
	j.Out.Separate('\n')
	j.Copy(charset.Decode(j, m.body(plainBody), m.page.Label()))
	html := job.Source{MediaType: "text/html", Charset: codepage.Page(m.number(internetCodePage)).Label(), Content: m.body(htmlBody)}
	switch {
	case m.open(htmlBody).Size() > 0:
		j.Nested("", func() { j.Extract(html) })
	case m.open(rtfBody).Size() > 0:
		j.Nested("", func() { j.Extract(job.Source{Content: j.Unpack("Outlook message", expand(m.open(rtfBody)))}) })
	}
}

// body returns a body without its closing NUL, in UTF-8 if it was in UTF-16.
func (m *message) body(id int) io.Reader {
	data, unit := m.open(id), 1
	if m.properties[id].kind == wideType {
		unit = 2
	}
	if end := data.Size() - int64(unit); field.Read(data, end, unit).U8(0) == 0 && field.Read(data, end+1, 1).U8(0) == 0 {
		data = field.Section(data, 0, end)
	}
	if unit == 2 {
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder().Reader(data)
	}
	return data
}

// dictionary starts the window of compressed RTF, as [MS-OXRTFCP] defines it.
const dictionary = `{\rtf1\ansi\mac\deff0\deftab720{\fonttbl;}{\f0\fnil \froman \fswiss \fmodern \fscript \fdecor ` +
	`MS Sans SerifSymbolArialTimes New RomanCourier{\colortbl\red0\green0\blue0` + "\r\n" + `\par \pard\plain\f0\fs20\b\i\u\tab\tx`

const windowSize = 1 << 12

// expand returns the RTF of a compressed body.
func expand(body *io.SectionReader) io.Reader {
	header, data := field.Read(body, 0, 16), field.Section(body, 16, body.Size())
	switch string(header.Slice(8, 4)) {
	case "MELA":
		return data
	case "LZFu":
		return io.LimitReader(decompressLZFu(bufio.NewReader(data)), header.Offset(4))
	}
	return job.FailedReader(io.ErrUnexpectedEOF)
}

// decompressLZFu decodes groups of eight tokens. Each group starts with a byte of flags,
// which say whether a token is a literal byte or a reference into the window.
func decompressLZFu(r *bufio.Reader) io.Reader {
	var window [windowSize]byte
	end := copy(window[:], dictionary) // index of the next byte in window
	var chunk []byte
	emit := func(c byte) { window[end], end, chunk = c, (end+1)%windowSize, append(chunk, c) }
	return job.ChunkReader(func() ([]byte, error) {
		chunk = chunk[:0]
		flags, err := r.ReadByte()
		for i := 0; i < 8 && err == nil; i++ {
			var token [2]byte
			isReference := flags>>i&1 != 0
			if token[0], err = r.ReadByte(); err == nil && isReference {
				token[1], err = r.ReadByte()
			}
			switch from := int(token[0])<<4 | int(token[1]>>4); {
			case err != nil:
			case !isReference:
				emit(token[0])
			case from == end:
				err = io.EOF
			default:
				for n := range int(token[1]&0xf) + 2 {
					emit(window[(from+n)%windowSize])
				}
			}
		}
		return chunk, err
	})
}
