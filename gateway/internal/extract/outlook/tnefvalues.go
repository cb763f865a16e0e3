package outlook

import (
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// maxValues bounds the properties, recipients and attachments of one winmail.dat.
const maxValues = 1 << 18

// A cursor reads fields in turn.
type cursor struct {
	data  *io.SectionReader
	at    int64
	short bool // a field went beyond the end
}

func (c *cursor) left() int64 { return c.data.Size() - c.at }

func (c *cursor) section(n int64) *io.SectionReader {
	c.short = c.short || n > c.left()
	c.at += n
	return field.Section(c.data, c.at-n, n)
}

func (c *cursor) read(n int) field.Bytes { return field.Read(c.section(int64(n)), 0, n) }

// counted reads a value that follows its size, and is padded to four bytes.
func (c *cursor) counted() *io.SectionReader {
	size := c.read(4).Offset(0)
	data := c.section(size)
	c.at += -size & 3
	return data
}

// hasRoom counts one more thing to keep, and reports whether it may be kept.
func (t *tnef) hasRoom() bool {
	if t.values++; t.values > maxValues {
		t.j.Warn("winmail.dat with too many parts: only the first were read")
	}
	return t.values <= maxValues
}

func (t *tnef) keep(p properties, id int, v value) {
	if t.hasRoom() {
		p[id] = v
	}
}

// readProperties reads a list of properties into p.
func (t *tnef) readProperties(c *cursor, p properties) {
	const firstNamed, multiple = 0x8000, 0x1000
	for n := c.read(4).U32(0); n > 0 && !c.short && t.j.Spend(256); n-- {
		tag := c.read(4)
		kind, id := tag.U16(0), tag.U16(2)
		if id >= firstNamed {
			if byName := c.read(20).U32(16) != 0; byName {
				c.counted()
			} else if isDetail(c.read(4).U32(0)) && len(t.details) < maxDetails {
				t.details = append(t.details, id)
			}
		}
		size, count := fixedSize(kind&^multiple), 1
		if size == 0 || kind&multiple != 0 {
			count = c.read(4).U32(0)
		}
		switch {
		case size < 0:
			c.short = true
		case size > 0:
			t.keep(p, id, value{kind, c.section(size * int64(count))})
		default:
			for ; count > 0 && !c.short && t.j.Spend(256); count-- {
				t.keep(p, id, value{kind, c.counted()})
			}
		}
	}
	if c.short {
		t.damaged()
	}
}

// fixedSize returns the padded size of a type's values: zero if each states its
// own, and -1 if the type is unknown.
func fixedSize(kind int) int64 {
	switch kind {
	case objectType, narrowType, wideType, binaryType:
		return 0
	case 0x01, 0x02, 0x03, 0x04, 0x0a, 0x0b:
		return 4
	case 0x05, 0x06, 0x07, 0x14, timeType:
		return 8
	case 0x48:
		return 16
	}
	return -1
}
