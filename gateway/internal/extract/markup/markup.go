// Package markup reads HTML and XML, and lends its [Scanner] to the formats
// that are made of XML.
package markup

import (
	"io"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// inlineElements can stand inside a word. All others end one.
var inlineElements = ascii.WordSet(`a abbr acronym b bdi bdo big cite code data del dfn em font i ins kbd mark
	nobr rb ruby s samp small span strike strong sub sup time tt u var wbr
	bold emph emphasis hi italic tspan`)

// pendingText holds attribute values and ruby text until the word that they
// interrupt has ended.
type pendingText []byte

func (a *pendingText) add(out *job.Output, text []byte) {
	if *a = append(append(*a, text...), ' '); len(*a) > maxToken {
		a.flush(out)
	}
}

func (a *pendingText) flush(out *job.Output) {
	out.Separate('\n')
	out.AddCollapsed(*a)
	out.Separate('\n')
	*a = (*a)[:0]
}

// readHTML takes the text that a browser shows, and a page's descriptions.
func readHTML(j *job.Job, src job.Source, head []byte) {
	s := newHTMLScanner(charset.Decode(j, src.Content, src.Charset, charset.DeclaredInMarkup(head)))
	var later pendingText
	var title pageTitle
	inRuby, afterLink := false, false
	for !j.Out.Full() && s.Next() {
		switch title.see(j, s); {
		case s.Kind == EntityToken:
			continue
		case s.Kind == TextToken && inRuby:
			later.add(&j.Out, s.Text)
			continue
		case s.Kind == TextToken:
			j.Out.AddCollapsed(s.Text)
			afterLink = false
			continue
		}
		name, start := string(s.Name), s.Kind == StartToken
		switch {
		case name == "script" || name == "style":
			// These end no word, and the scanner leaves out their content.
		case name == "rt" || name == "rp":
			inRuby = start
		case name == "a":
			// Links side by side are a menu, which styles space out.
			if start && afterLink {
				j.Out.Separate(' ')
			}
			afterLink = !start
		case inlineElements[name]:
			inRuby = inRuby && name != "ruby"
		default:
			inRuby = false
			if start {
				later.add(&j.Out, []byte(htmlLabel(s, name)))
			}
			later.flush(&j.Out)
		}
	}
	later.flush(&j.Out)
	if s.unclosed {
		j.Damaged("HTML", io.ErrUnexpectedEOF)
	}
}

// A pageTitle gathers the text of a page's title, which comes before its body.
type pageTitle struct {
	text       []byte
	open, past bool
}

func (t *pageTitle) see(j *job.Job, s *Scanner) {
	switch {
	case t.past:
	case t.open && s.Kind == TextToken && len(t.text) < job.ProbeSize:
		t.text = append(t.text, s.Text...)
	case t.open:
		j.Describe(job.Titled(string(t.text)))
		t.past = true
	default:
		t.open, t.past = s.Starts("title"), s.Starts("body") || s.Starts("svg")
	}
}

var describingMeta = ascii.WordSet("description keywords author")

// htmlLabel returns the text that an element carries in an attribute.
func htmlLabel(s *Scanner, name string) string {
	switch {
	case name == "img" || name == "area":
		return s.Attr("alt")
	case name == "meta" && describingMeta[strings.ToLower(s.Attr("name"))]:
		return s.Attr("content")
	}
	return ""
}

// readXML takes text and attribute values, where data files keep their words.
func readXML(j *job.Job, src job.Source, head []byte) {
	s := newXMLScanner(charset.Decode(j, src.Content, src.Charset, charset.DeclaredInMarkup(head)))
	var later pendingText
	afterEnd, drawing := false, false
	for !j.Out.Full() && s.Next() {
		switch s.Kind {
		case TextToken:
			j.Out.AddCollapsed(s.Text)
		case EntityToken:
			// An entity's value is indexed once, where it is defined.
			later.add(&j.Out, s.Text)
		case StartToken:
			// Drawings have scripts, styles and coordinates; other XML may
			// well have a <style> or a <script> that is data.
			drawing = drawing || s.Starts("svg")
			if s.Starts("binary-data") || s.Starts("bindata") || drawing && (s.Starts("script") || s.Starts("style")) {
				s.SkipElement()
				break
			}
			// <a>one</a><b>two</b> is a record, whatever its fields are called.
			if !inlineElements[string(s.Name)] || afterEnd {
				later.flush(&j.Out)
			}
			for _, a := range s.Attributes() {
				if !drawing && !ascii.HasPrefix(a.Name, "xml") && !ascii.HasPrefix(a.Name, "xsi:") && !ascii.HasPrefix(a.Value, "data:") {
					later.add(&j.Out, a.Value)
				}
			}
		case EndToken:
			if !inlineElements[string(s.Name)] {
				later.flush(&j.Out)
			}
		}
		afterEnd = s.Kind == EndToken
	}
	later.flush(&j.Out)
	if s.hasCutTag && !drawing {
		j.Omit("XML tag cut at the limit of 256 KiB")
	}
	if s.unclosed {
		j.Damaged("XML", io.ErrUnexpectedEOF)
	}
}
