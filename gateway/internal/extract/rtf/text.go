package rtf

import (
	"cmp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// maxRun is how much text is gathered before it is decoded.
const maxRun = 16 << 10

// shown reports whether text at this point is kept.
func (p *parser) shown() bool {
	return p.to == toTag || p.to == toTitle || p.to == toField || p.to == toText && !p.deleted && !p.rtfOnly
}

func (p *parser) addByte(c byte) {
	switch {
	case p.skip > 0:
		p.skip--
	case p.shown() && c != 0:
		// A byte below '0' is the second of no character.
		if page := p.fontPage(); page != p.runPage || len(p.run) >= maxRun && c < '0' || len(p.run) >= 4*maxRun {
			p.flush()
			p.runPage = page
		}
		p.run, p.runEscaped = append(p.run, c), p.runEscaped || p.escaped
	}
}

func (p *parser) fontPage() codepage.Page {
	switch {
	case p.to == toTitle, p.to == toTag:
		return codepage.Unknown
	case p.wide && p.fonts[p.wideFont].IsDoubleByte():
		return p.fonts[p.wideFont]
	}
	return p.fonts[p.font]
}

// flush decodes the bytes gathered so far.
func (p *parser) flush() {
	if len(p.run) == 0 {
		return
	}
	page, document := p.runPage, cmp.Or(p.page, p.language)
	switch {
	case !p.runEscaped && !page.IsDoubleByte() && !document.IsDoubleByte() && utf8.Valid(p.run):
		page = codepage.UTF8 // as scripts put it in when they fill a template
	case (page == codepage.Unknown || page == codepage.Western) && isForeign(p.run):
		page = document // simple writers call every font western
	default:
		page = cmp.Or(page, document, codepage.Western)
	}
	p.write(page.Decode(p.j, p.run))
	p.run, p.runEscaped = p.run[:0], false
}

// isForeign reports whether text has more high bytes in a row, punctuation
// aside, than a western word has.
func isForeign(text []byte) bool {
	n := 0
	for _, c := range text {
		if c < 0x80 {
			n = 0
		} else if strings.IndexByte("\x85\x91\x92\x93\x94\x95\x96\x97\xa0\xab\xb7\xbb", c) < 0 {
			if n++; n == 4 {
				return true
			}
		}
	}
	return false
}

// addUnit adds a unit of UTF-16, which RTF writes as a signed number.
func (p *parser) addUnit(unit int) {
	if !p.shown() {
		return
	}
	p.flush()
	r, high := rune(unit), p.high
	if p.high = 0; unit < 0 {
		r += 1 << 16
	}
	switch {
	case 0xd800 <= r && r < 0xdc00:
		p.high = r
	case utf16.IsSurrogate(r):
		p.write(string(utf16.DecodeRune(high, r)))
	default:
		p.write(string(r))
	}
}

// separate ends a word with the white space c.
func (p *parser) separate(c byte) {
	if !p.shown() {
		return
	}
	if p.flush(); p.to != toText || p.html != nil || p.note {
		p.write(string(rune(c)))
		return
	}
	if p.j.Out.Separate(c); c == '\n' {
		p.writeNotes()
	}
}

func (p *parser) writeNotes() {
	if text := strings.TrimSpace(string(p.later)); text != "" {
		p.j.Out.Line(text)
	}
	p.later = p.later[:0]
}

func (p *parser) write(text string) {
	switch text = codepage.Printable(text); {
	case p.to == toTitle, p.to == toField:
		if len(p.gathered) < job.ProbeSize {
			p.gathered = append(p.gathered, text...)
		}
	case p.html != nil:
		p.html.WriteString(text)
	case p.note:
		if p.later = append(p.later, text...); len(p.later) > maxRun && strings.HasSuffix(text, "\n") || len(p.later) > 64*maxRun {
			p.writeNotes()
		}
		p.written += len(text)
	default:
		p.j.Out.AddString(text)
		p.written += len(text)
	}
}
