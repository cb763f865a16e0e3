package outlook

import (
	"bytes"
	"io"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// The types of a property.
const (
	objectType = 0x0d
	narrowType = 0x1e
	wideType   = 0x1f
	timeType   = 0x40
	binaryType = 0x102
)

// The properties that are read, as [MS-OXPROPS] numbers them.
const (
	messageClass     = 0x001a
	subject          = 0x0037
	submitTime       = 0x0039
	authorName       = 0x0042 // on whose behalf it was sent
	authorAddress    = 0x0065
	topic            = 0x0070 // the subject without "Re:"
	recipientKind    = 0x0c15
	senderName       = 0x0c1a
	senderAddress    = 0x0c1f
	displayBcc       = 0x0e02
	displayCc        = 0x0e03
	displayTo        = 0x0e04
	deliveryTime     = 0x0e06
	plainBody        = 0x1000
	reportText       = 0x1001
	rtfBody          = 0x1009
	htmlBody         = 0x1013
	displayName      = 0x3001
	emailAddress     = 0x3003
	attachedData     = 0x3701
	shortFileName    = 0x3704
	longFileName     = 0x3707
	attachedType     = 0x370e
	smtpAddress      = 0x39fe
	internetCodePage = 0x3fde
	messageLanguage  = 0x3ff1
	messageCodePage  = 0x3ffd
	senderSMTP       = 0x5d01
	authorSMTP       = 0x5d02
)

// maxField bounds a property that is not a body or a file.
const maxField = 1 << 20

type value struct {
	kind int
	data *io.SectionReader
}

func valueOf(kind int, data []byte) value {
	return value{kind, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}
}

// properties are those of a message, a recipient or an attachment.
type properties map[int]value

// open returns a property's data, which is empty if it is missing.
func (p properties) open(id int) *io.SectionReader {
	v, ok := p[id]
	if !ok {
		v = valueOf(binaryType, nil)
	}
	return io.NewSectionReader(v.data, 0, v.data.Size())
}

func (p properties) number(id int) int { return field.Read(p.open(id), 0, 4).U32(0) }

// Windows counts time from 1601.
const ticksPerSecond, unixEpoch = 10_000_000, 11_644_473_600

// time returns Unix seconds, or zero.
func (p properties) time(id int) int64 {
	const year4500 = 79_839_000_000 // Outlook's "never"
	seconds := int64(field.Read(p.open(id), 0, 8).U64(0)/ticksPerSecond) - unixEpoch
	if seconds < 0 || seconds > year4500 {
		return 0
	}
	return seconds
}

// text returns the first of some properties that is a string and not blank.
func (m *message) text(p properties, ids ...int) string {
	for _, id := range ids {
		page := m.page
		if p[id].kind == wideType {
			page = codepage.UTF16
		} else if p[id].kind != narrowType {
			continue
		}
		m.j.WarnBeyondLimit("mail field", p.open(id).Size(), maxField)
		if text := strings.TrimSpace(codepage.Printable(page.String(m.j, field.Read(p.open(id), 0, maxField)))); text != "" {
			return text
		}
	}
	return ""
}
