package outlook

import (
	"bytes"
	"encoding/binary"
	"io"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const tnefMagic = "\x78\x9f\x3e\x22"

// The attributes of TNEF, as [MS-OXTNEF] numbers them, without their types.
const (
	fromAttribute       = 0x8000
	subjectAttribute    = 0x8004
	sentAttribute       = 0x8005
	classAttribute      = 0x8008
	bodyAttribute       = 0x800c
	dataAttribute       = 0x800f
	fileNameAttribute   = 0x8010
	startAttribute      = 0x9002 // of an attachment
	messageAttribute    = 0x9003 // the message's properties
	recipientsAttribute = 0x9004
	attachmentAttribute = 0x9005 // an attachment's properties
	codePageAttribute   = 0x9007
)

// DetectTNEF recognises winmail.dat.
var DetectTNEF = job.PrefixDetector(tnefMagic, job.FileFormat(readTNEF))

// tnef is a message being gathered from its attributes.
type tnef struct {
	message
	stated      codepage.Page
	attachments []properties
	values      int // kept so far
}

func readTNEF(j *job.Job, file *io.SectionReader) {
	const headerSize, checksumSize = 9, 2
	t := &tnef{message: message{properties: make(properties), j: j}}
	// A few bytes, such as a line end, may follow the last attribute.
	for c := (&cursor{data: file, at: 6}); c.left() >= headerSize && j.Spend(headerSize); c.at += checksumSize {
		header := c.read(headerSize)
		if level := header.U8(0); level != 1 && level != 2 {
			if level != 0 {
				t.damaged()
			}
			break
		}
		t.readAttribute(header.U16(1), c.section(header.Offset(5)))
		if c.short {
			t.damaged()
		}
	}
	t.choosePage(t.stated)
	t.read()
	for _, p := range t.attachments {
		var readObject func()
		if p[attachedData].kind == objectType {
			readObject = func() { t.readObject(p.open(attachedData)) }
		}
		t.readAttachment(p, readObject)
	}
}

func (t *tnef) damaged() { t.j.Damaged("winmail.dat", io.ErrUnexpectedEOF) }

// readObject reads an attached message or document, which follows the id of its interface.
func (t *tnef) readObject(data *io.SectionReader) {
	if data = field.Section(data, 16, data.Size()); string(field.Read(data, 0, 4)) == tnefMagic {
		readTNEF(t.j, data)
	} else {
		compound.ReadObject(t.j, data)
	}
}

func (t *tnef) readAttribute(id int, data *io.SectionReader) {
	if id == startAttribute || len(t.attachments) == 0 && (id == dataAttribute || id == fileNameAttribute || id == attachmentAttribute) {
		if !t.hasRoom() {
			return
		}
		t.attachments = append(t.attachments, make(properties))
	}
	var attachment properties
	if n := len(t.attachments); n > 0 {
		attachment = t.attachments[n-1]
	}
	// The older attributes stand in for properties that are missing.
	old := func(p properties, id int, v value) {
		if _, ok := p[id]; !ok {
			t.keep(p, id, v)
		}
	}
	switch c := (&cursor{data: data}); id {
	case codePageAttribute:
		t.stated = codepage.Page(c.read(4).U32(0))
	case fromAttribute:
		header := c.read(8)
		old(t.properties, senderName, value{narrowType, c.section(int64(header.U16(4)))})
		address := c.read(header.U16(6))
		old(t.properties, senderAddress, valueOf(narrowType, bytes.TrimPrefix(address, []byte("SMTP:"))))
	case subjectAttribute:
		old(t.properties, subject, value{narrowType, data})
	case sentAttribute:
		old(t.properties, submitTime, dateValue(c.read(12)))
	case classAttribute:
		old(t.properties, messageClass, value{narrowType, data})
	case bodyAttribute:
		old(t.properties, plainBody, value{narrowType, data})
	case dataAttribute:
		old(attachment, attachedData, value{binaryType, data})
	case fileNameAttribute:
		old(attachment, shortFileName, value{narrowType, data})
	case messageAttribute:
		t.readProperties(c, t.properties)
	case attachmentAttribute:
		t.readProperties(c, attachment)
	case recipientsAttribute:
		for n := c.read(4).U32(0); n > 0 && !c.short && t.hasRoom(); n-- {
			t.recipients = append(t.recipients, make(properties))
			t.readProperties(c, t.recipients[len(t.recipients)-1])
		}
	}
}

// dateValue converts a date that is given as its parts, and without a zone.
func dateValue(p field.Bytes) value {
	date := time.Date(p.U16(0), time.Month(p.U16(2)), p.U16(4), p.U16(6), p.U16(8), p.U16(10), 0, time.UTC)
	return valueOf(timeType, binary.LittleEndian.AppendUint64(nil, uint64(date.Unix()+unixEpoch)*ticksPerSecond))
}
