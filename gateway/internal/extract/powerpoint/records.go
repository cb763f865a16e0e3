package powerpoint

import (
	"bufio"
	"errors"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// The kinds of record.
const (
	documentRecord   = 0x03e8
	slideRecord      = 0x03ef
	notesRecord      = 0x03f0
	entryRecord      = 0x03f3 // of a slide in a list
	masterRecord     = 0x03f8
	oldListRecord    = 0x07d0 // in PowerPoint 95, as are the next two
	oldTextRecord    = 0x07ee
	oldStringRecord  = 0x0fe0
	wideTextRecord   = 0x0fa0
	narrowTextRecord = 0x0fa8
	stringRecord     = 0x0fba
	footersRecord    = 0x0fd9
	listRecord       = 0x0ff0
	saveRecord       = 0x0ff5
	objectRecord     = 0x1011
	extensionRecord  = 0x138b // holds records, without being marked so
	placesRecord     = 0x1772
	commentRecord    = 0x2ee0
	encryptionRecord = 0x2f14
)

const (
	headerSize = 8
	maxAtom    = 8 << 20
	maxDepth   = 64
)

type header struct {
	container      bool
	instance, kind int
	size           int64
}

func (h header) isMaster() bool {
	const oldMasters, oldNotesMaster = 11, 39
	return h.kind == masterRecord || h.kind == oldListRecord && h.instance == oldMasters || h.kind == notesRecord && h.instance == oldNotesMaster
}

func parseHeader(p field.Bytes) header {
	return header{p.U8(0)&0xf == 0xf, p.U16(0) >> 4, p.U16(2), p.Offset(4)}
}

// readHeader also returns the header's own size, which was twice as much in PowerPoint 95.
func (p *presentation) readHeader(r io.Reader) (header, int64, error) {
	h := make(field.Bytes, 2*headerSize)
	if p.old {
		_, err := io.ReadFull(r, h)
		return header{container: h.U16(4) == 0xffff, kind: h.U32(0), instance: h.U32(12), size: h.Offset(8)}, 2 * headerSize, err
	}
	_, err := io.ReadFull(r, h[:headerSize])
	return parseHeader(h), headerSize, err
}

// A record is one that holds no others.
type record struct {
	header
	parent header
	data   field.Bytes
}

// walk visits the records that have to do with text, at any depth.
func (p *presentation) walk(from io.Reader, visit func(record)) {
	type level struct {
		header
		end int64
	}
	r := bufio.NewReader(from)
	levels := []level{{end: 1 << 62}}
	for at := int64(0); !p.Stopped(); {
		for at >= levels[len(levels)-1].end {
			levels = levels[:len(levels)-1]
		}
		h, size, err := p.readHeader(r)
		if err != nil {
			if len(levels) > 1 || !errors.Is(err, io.EOF) {
				p.damaged()
			}
			return
		}
		parent := levels[len(levels)-1]
		at += size
		h.size = min(h.size, parent.end-at) // a wrong size then costs only its container
		if (h.container || h.kind == extensionRecord) && !h.isMaster() {
			if len(levels) < maxDepth {
				levels = append(levels, level{h, at + h.size})
				continue
			}
			p.Warn("slide records nested beyond the limit were not read")
		}
		var data []byte
		switch h.kind {
		case slideRecord, entryRecord, oldTextRecord, wideTextRecord, narrowTextRecord, stringRecord, compound.ShapeRecord:
			p.WarnBeyondLimit("slide text", h.size, maxAtom)
			data, _ = io.ReadAll(io.LimitReader(r, min(h.size, maxAtom))) // Discard finds the error again
			visit(record{h, parent.header, data})
		}
		if _, err := r.Discard(max(int(h.size)-len(data), 0)); err != nil {
			p.damaged()
			return
		}
		at += max(h.size, 0)
	}
}

// text returns the text of a record, if it has any.
func (p *presentation) text(r record) string {
	const initials = 2 // of a comment's author
	var text string
	switch {
	case r.kind == narrowTextRecord && !p.old, r.kind == oldTextRecord && r.parent.kind == oldStringRecord:
		text = p.page.Decode(p.Job, r.data)
	case p.old:
	case r.kind == wideTextRecord,
		r.kind == stringRecord && (r.parent.kind == footersRecord || r.parent.kind == commentRecord && r.instance != initials):
		text = codepage.UTF16.Decode(p.Job, r.data)
	case r.kind == compound.ShapeRecord:
		text = compound.WordArt(p.Job, r.instance, r.data)
	}
	if text == "*" {
		return "" // stands for the slide's number or the date
	}
	return codepage.Printable(text)
}
