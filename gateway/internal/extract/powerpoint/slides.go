package powerpoint

import (
	"cmp"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
)

// A slide is a slide or a page of notes.
type slide struct {
	object  int
	outline []string // the text of its placeholders, which is kept in the document
}

// readSlides reads each slide and its notes, and then the footers and the design's name.
func (p *presentation) readSlides(document io.Reader) {
	const slideList, masterList, notesList = 0, 1, 2
	var slides []*slide
	var footers []string
	notes := make(map[int]*slide)
	current, master, held := new(slide), 0, 0
	p.walk(document, func(r record) {
		if r.kind == entryRecord && len(slides)+len(notes) >= maxListed {
			p.Warn("presentation with too many slides: only the first were read")
		} else if r.kind == entryRecord {
			switch current = (&slide{object: r.data.U32(0)}); r.parent.instance {
			case slideList:
				slides = append(slides, current)
			case masterList:
				master = cmp.Or(master, current.object)
			case notesList:
				notes[r.data.U32(12)] = current
			}
			return
		}
		text := p.text(r)
		if text == "" {
			return
		}
		switch held += len(text) + 16; {
		case held > p.Limits.SharedStrings:
			p.Out.Line(text) // out of place, but found
		case r.parent.kind == listRecord:
			current.outline = append(current.outline, text)
		default:
			footers = append(footers, text)
		}
	})
	for _, s := range slides {
		if id := p.readSlide(s); notes[id] != nil {
			p.readSlide(notes[id])
			delete(notes, id)
		}
	}
	for _, text := range footers {
		p.Out.Line(text)
	}
	p.readDesignName(master)
}

// readDesignName reads a master's name. Its text is mostly prompts.
func (p *presentation) readDesignName(master int) {
	const designName = 2
	_, body := p.open(master)
	p.walk(body, func(r record) {
		if r.kind == stringRecord && r.instance == designName && !r.parent.container {
			p.Out.Line(codepage.Printable(codepage.UTF16.Decode(p.Job, r.data)))
		}
	})
}

// readSlide returns the id of the slide's notes.
func (p *presentation) readSlide(s *slide) (notes int) {
	for _, text := range s.outline {
		p.Out.Line(text)
	}
	header, body := p.open(s.object)
	if !header.container {
		p.damaged()
		return 0
	}
	p.walk(body, func(r record) {
		if r.kind == slideRecord {
			notes = r.data.U32(16)
		}
		p.Out.Line(p.text(r))
	})
	return notes
}
