// Package rtf reads the Rich Text Format, and the HTML that Outlook wraps in it.
package rtf

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	maxGroups = 1 << 12 // within one another; deeper ones share a state
	maxFonts  = 1 << 16
)

var format = &job.Format{Read: read}

// Detect recognises RTF, even if a text editor has saved it as Unicode.
func Detect(_ job.Source, head []byte) *job.Format {
	if ascii.HasPrefix(ascii.TrimSpaceLeft(bytes.TrimPrefix(head, []byte("\xef\xbb\xbf"))), `{\rtf`) ||
		ascii.HasPrefix(head, "\xff\xfe{\x00\\\x00r\x00t\x00f\x00") {
		return format
	}
	return nil
}

// A destination is where a group's text goes.
type destination int

const (
	toText    destination = iota
	toNothing             // nor does that of any group within
	toWrapper             // nowhere, but a group within may have text
	toFonts
	toTitle
	toTag   // of wrapped HTML
	toField // its code
)

// state is what a group inherits, and what its end restores.
type state struct {
	to       destination
	legacy   bool        // in the half of a \upr pair that is not Unicode
	resume   destination // for the other half
	font     int
	wideFont int  // for double-byte text
	wide     bool // the text is marked as double-byte
	fallback int  // characters after each \u for readers without Unicode
	deleted  bool
	rtfOnly  bool // not part of the wrapped HTML
	note     bool // in a note, a comment or a text box
	aside    bool // this group's text is no part of the word around it
}

type parser struct {
	scanner
	state
	j *job.Job

	outer   []state
	depth   int
	starred bool // the next word starts a group to skip, unless it is known
	skip    int  // characters of fallback still to come
	done    bool

	page        codepage.Page // the document's
	language    codepage.Page // that of its language
	fonts       map[int]codepage.Page
	defaultFont int

	run        []byte // text that is yet to be decoded
	runEscaped bool   // some of it was in hex
	runPage    codepage.Page
	high       rune          // the first half of a surrogate pair
	gathered   []byte        // a title or a field's code
	html       *bytes.Buffer // takes the text if that is wrapped HTML
	later      []byte        // notes, until the paragraph that they interrupt has ended
	written    int           // bytes of the document's own text
	pictures   pictures
}

func read(j *job.Job, src job.Source, head []byte) {
	if head[0] == 0xff {
		src.Content = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(src.Content)
	}
	p := &parser{
		scanner: scanner{r: bufio.NewReader(src.Content)},
		state:   state{to: toWrapper, fallback: 1, wideFont: -1},
		j:       j,
		fonts:   make(map[int]codepage.Page),
	}
	for !p.done && p.html == nil {
		p.step()
	}
	if p.html != nil {
		j.Nested("", func() { j.Extract(job.Source{MediaType: "text/html", Content: p}) })
	}
	p.writeNotes()
	p.readPictures()
}

// Read gives the wrapped HTML.
func (p *parser) Read(b []byte) (int, error) {
	for !p.done && p.html.Len() < len(b) {
		p.step()
	}
	return p.html.Read(b)
}

// step acts on one token.
func (p *parser) step() {
	switch p.next() {
	case endToken:
		if p.flush(); p.depth > 0 && errors.Is(p.err, io.EOF) {
			p.err = io.ErrUnexpectedEOF
		}
		p.j.Damaged("RTF", p.err)
		p.done = true
	case openToken:
		p.skip, p.starred = 0, false
		if p.depth++; p.depth <= maxGroups {
			p.outer = append(p.outer, p.state)
			p.aside = false
		}
	case closeToken:
		p.closeGroup()
	case wordToken:
		p.controlWord()
	case byteToken:
		// Text after a stray closing brace is kept, but not a file's padding.
		if p.depth == 0 && p.char == 0 {
			p.flush()
			p.done = true
		}
		p.addByte(p.char)
	}
}

func (p *parser) closeGroup() {
	p.skip, p.starred = 0, false
	if p.depth == 0 {
		return
	}
	if p.depth--; p.depth >= maxGroups {
		return
	}
	outer := p.outer[p.depth]
	p.outer = p.outer[:p.depth]
	if p.depth == 0 {
		outer = p.state
	}
	if p.aside {
		p.separate('\n')
	}
	if outer.to != p.to {
		p.flush()
	}
	ended := p.state
	if p.state = outer; ended.to != p.to {
		p.use(ended)
	}
}
