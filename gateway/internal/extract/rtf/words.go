package rtf

import (
	"bytes"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

func (p *parser) controlWord() {
	starred := p.starred
	p.starred = false
	switch {
	case string(p.word) == "bin":
		_, _ = io.Copy(io.Discard, p.binary()) // the next token finds the error again
		p.skip = max(p.skip-1, 0)
	case p.to == toNothing:
	case p.skip > 0:
		p.skip--
	case string(p.word) == "*":
		p.starred = true
	case p.startDestination():
	case starred && string(p.word) != "cs":
		p.redirect(toNothing)
	default:
		p.setProperty()
		p.addCharacter()
	}
}

func (p *parser) redirect(to destination) {
	p.flush()
	p.to = to
}

// startDestination reports whether the word says what its group holds.
func (p *parser) startDestination() bool {
	switch string(p.word) {
	case "rtf", "result":
		p.redirect(toText)
	case "header", "headerl", "headerr", "headerf", "footer", "footerl", "footerr", "footerf", "listtext", "pntext":
		p.redirect(toText)
		p.separate('\n')
		p.aside = true
	case "footnote", "annotation", "shptxt", "dptxbxtext":
		p.redirect(toText)
		p.note = true
		p.separate('\n')
		p.aside = true
	case "moMath":
		p.separate(' ')
	case "info", "shp", "shpgrp", "shpinst", "shppict", "do", "object":
		p.redirect(toWrapper)
	case "upr":
		p.resume, p.legacy = p.to, true
		p.redirect(toWrapper)
	case "ud":
		p.redirect(p.resume)
		p.legacy = false
	case "fonttbl":
		p.redirect(toFonts)
	case "title":
		p.redirect(toTitle)
	case "fldinst":
		p.redirect(toField)
	case "htmltag":
		if p.redirect(toTag); p.html == nil {
			p.to = toNothing
		}
	case "pict":
		p.readData(p.keepPicture)
	case "objdata":
		p.readData(p.readObject)
	case "colortbl", "stylesheet", "filetbl", "listtable", "listoverridetable", "revtbl", "xe", "tc", "pn",
		"pntxta", "pntxtb", "sn", "template", "private", "bkmkstart", "bkmkend", "ftnsep", "ftnsepc", "aftnsep", "aftnsepc",
		"shprslt", "nonshppict", "nonesttables", "mmathPict", "NeXTGraphic": // copies for older readers
		p.redirect(toNothing)
	default:
		// The settings of an equation end in Pr.
		if p.word[0] != 'm' || !bytes.HasSuffix(p.word, []byte("Pr")) {
			return false
		}
		p.redirect(toNothing)
	}
	return true
}

// use uses what a group has gathered, once that has ended.
func (p *parser) use(ended state) {
	switch {
	case ended.to != toTitle && ended.to != toField:
		return
	case ended.to == toField && p.to == toText && p.shown():
		p.write(office.FieldText(string(p.gathered)))
	case ended.to == toTitle && !ended.legacy:
		office.Title(p.j, string(p.gathered))
	}
	p.gathered = p.gathered[:0]
}

func (p *parser) setProperty() {
	switch string(p.word) {
	case "mac":
		p.page = codepage.Mac
	case "pc":
		p.page = 437
	case "pca":
		p.page = 850
	case "ansicpg":
		p.page = codepage.Page(p.number)
	case "deflang":
		p.language = codepage.OfLanguage(p.number)
	case "deff":
		p.defaultFont, p.font = p.number, p.number
	case "plain":
		p.font, p.wideFont, p.wide, p.deleted = p.defaultFont, -1, false, false
	case "f":
		if p.font = p.number; p.wide {
			p.wideFont = p.number
		}
	case "af":
		if p.wide {
			p.wideFont = p.number
		}
	case "loch", "hich", "dbch":
		p.wide = p.word[0] == 'd'
	case "fcharset":
		p.setFontPage(codepage.OfFont(p.number))
	case "cpg":
		p.setFontPage(codepage.Page(p.number))
	case "uc":
		p.fallback = max(p.number, 0)
	case "deleted":
		p.deleted = p.on()
	case "fromhtml":
		if p.html == nil && p.on() {
			p.html = new(bytes.Buffer)
		}
	case "htmlrtf":
		p.rtfOnly = p.on() && p.html != nil
	}
}

func (p *parser) setFontPage(page codepage.Page) {
	if p.to == toFonts && len(p.fonts) < maxFonts {
		p.fonts[p.font] = page
	}
}

// addCharacter adds the character that the word stands for, if any.
func (p *parser) addCharacter() {
	switch string(p.word) {
	case "u":
		p.addUnit(p.number)
		p.skip = p.fallback
	case "par", "line", "row", "nestrow", "sect", "page", "column", "\n", "\r":
		p.separate('\n')
	case "tab", "cell", "nestcell":
		p.separate('\t')
	case "~", "emspace", "enspace", "qmspace", "chftn", "chpgn", "objattph":
		p.separate(' ')
	default:
		if r, ok := symbols[string(p.word)]; ok {
			p.addUnit(r)
		}
	}
}

// symbols maps the control words that stand for one character to its UTF-16 unit.
var symbols = map[string]int{
	"_": '-', "endash": '–', "emdash": '—', "bullet": '•',
	"lquote": '‘', "rquote": '’', "ldblquote": '“', "rdblquote": '”',
	"zwj": '\u200d', "zwnj": '\u200c',
}
