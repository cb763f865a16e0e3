package rtf

import (
	"bytes"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

// groupData reads the rest of a group as binary data, which is mostly in hex.
type groupData struct {
	*scanner
	depth  int // of groups within it, which are skipped
	ended  bool
	closed bool // by its brace, and not by the file's end
	raw    io.LimitedReader
	digits int // hex digits, below a leading one
}

func (g *groupData) Read(p []byte) (n int, err error) {
	for n < len(p) && !g.ended {
		if g.raw.N > 0 {
			got, err := g.raw.Read(p[n:])
			if g.ended = err != nil; g.depth == 0 {
				n += got
			}
			continue
		}
		switch g.next() {
		case endToken:
			g.ended = true
		case openToken:
			g.depth++
		case closeToken:
			g.depth--
			g.ended, g.closed = g.depth < 0, g.depth < 0
		case wordToken:
			if string(g.word) == "bin" {
				g.raw = *g.binary()
			}
		case byteToken:
			if g.depth > 0 || !isHex(g.char) {
				break
			}
			if g.digits = g.digits<<4 | int(hexValue(g.char)); g.digits >= 0x100 {
				p[n], n, g.digits = byte(g.digits), n+1, 1
			}
		}
	}
	if g.ended {
		err = io.EOF
	}
	return n, err
}

// readData gives read the data of the group, and goes on after that group.
func (p *parser) readData(read func(io.Reader)) {
	p.separate(' ')
	data := &groupData{scanner: &p.scanner, digits: 1}
	if p.html == nil {
		read(data)
	}
	_, _ = io.Copy(io.Discard, data) // the next token finds any error again
	if data.closed {
		p.closeGroup()
	}
}

// readObject reads an object in the wrapping of OLE 1.
func (p *parser) readObject(r io.Reader) {
	const embeddedFormat = 2                                 // not a link
	start, _ := io.ReadAll(io.LimitReader(r, job.ProbeSize)) // r has no errors
	head := field.Bytes(start)
	rest := head.From(8)
	for range 3 { // the class, the topic and the item
		rest = rest.From(4 + rest.U32(0))
	}
	if head.U32(4) != embeddedFormat || !p.j.SpendMember() {
		return
	}
	p.readPictures() // or each level of objects would hold its own
	native := io.LimitReader(io.MultiReader(bytes.NewReader(rest.From(4)), r), rest.Offset(0))
	if string(head.Slice(12, head.U32(8))) == "Package\x00" && rest.U16(4) == 2 {
		compound.ReadPackage(p.j, native)
	} else {
		compound.ReadObject(p.j, native)
	}
	p.j.Out.Separate('\n')
}

// pictures are kept until it is known whether the document has little text.
type pictures struct {
	kept  [][]byte
	bytes int
	count int // with those that have been read
}

func (p *parser) keepPicture(r io.Reader) {
	head, r := job.Peek(r, 4)
	isImage := ascii.HasPrefix(head, "\x89PNG") || ascii.HasPrefix(head, "\xff\xd8\xff")
	if !isImage || !office.IsLittleText(p.written, p.pictures.count+1) || !p.j.SpendMember() {
		return
	}
	room := p.j.Limits.Held/2 - p.pictures.bytes
	data, r := job.Peek(r, room)
	if p.pictures.count++; len(data) < room {
		p.pictures.kept, p.pictures.bytes = append(p.pictures.kept, data), p.pictures.bytes+cap(data)
		return
	}
	p.readPictures()
	p.j.Picture(r)
}

func (p *parser) readPictures() {
	if office.IsLittleText(p.written, p.pictures.count) {
		for _, picture := range p.pictures.kept {
			p.j.Picture(bytes.NewReader(picture))
		}
	}
	p.pictures.kept, p.pictures.bytes = nil, 0
}
