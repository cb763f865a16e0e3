package outlook

import (
	"bytes"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// The encoded ids of CMS content types.
const (
	cmsPrefix  = "\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07"
	plainData  = cmsPrefix + "\x01"
	signedData = cmsPrefix + "\x02"
)

// readSecured reads the one attachment that holds all of an S/MIME message.
func (m *message) readSecured(data *io.SectionReader) {
	const sequence = 0x30
	var content io.Reader = data
	if head := field.Read(data, 0, 256); head.U8(0) == sequence {
		at := bytes.Index(head, []byte(plainData))
		if at < 0 || !bytes.Contains(head[:at], []byte(signedData)) {
			m.j.Warn("encrypted mail: only its header was read")
			return
		}
		content = &octets{data: data, at: int64(at + len(plainData))}
	}
	m.j.Nested("", func() { m.j.Extract(job.Source{MediaType: "message/rfc822", Content: content}) })
}

// octets reads signed content, which BER may split into any number of strings.
type octets struct {
	data     *io.SectionReader
	at, left int64
	started  bool
}

func (o *octets) Read(p []byte) (int, error) {
	const octetString, pieces, wrapper = 0x04, 0x24, 0xa0
	for o.left == 0 {
		header := field.Read(o.data, o.at, 6)
		tag, size, long := header.U8(0), int64(header.U8(1)), 0
		if size >= 0x80 {
			size, long = 0, int(size-0x80)
			for _, b := range header.Slice(2, long) {
				size = size<<8 | int64(b)
			}
		}
		o.at += int64(2 + long)
		if tag == octetString {
			o.left, o.started = size, true
		} else if o.started || tag != pieces && tag != wrapper {
			return 0, io.EOF
		}
	}
	n, err := o.data.ReadAt(p[:min(int64(len(p)), o.left)], o.at)
	o.at, o.left = o.at+int64(n), o.left-int64(n)
	return n, err
}
