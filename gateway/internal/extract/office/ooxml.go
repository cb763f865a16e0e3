package office

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

// maxListed bounds the relationships, sheets and styles kept from one part.
const maxListed = 1 << 16

const coreProperties = "docprops/core.xml"

func (d *document) readWord() {
	d.readTitle(coreProperties)
	for _, name := range d.parts("word/document", "word/footnotes", "word/endnotes", "word/comments",
		"word/header", "word/footer", "word/diagrams/data", "word/charts/chart") {
		d.readRuns(name)
	}
	// Generated documents often import their body from HTML.
	for _, name := range d.related("word/document.xml", "aFChunk") {
		d.Nested("", func() { d.Extract(job.Source{Name: name, Content: d.zip.Open(name)}) })
	}
}

func (d *document) readPresentation() {
	d.readTitle(coreProperties)
	var listed []string
	rels := d.relationships("ppt/presentation.xml")
	for s := d.scan("ppt/presentation.xml"); s.Next() && len(listed) < maxListed; {
		if s.Starts("sldid") {
			listed = append(listed, rels[relationshipID(s)].target)
		}
	}
	done := make(map[string]bool)
	read := func(names ...string) {
		for _, name := range names {
			if !done[name] {
				done[name] = true
				d.readRuns(name)
			}
		}
	}
	for _, slide := range append(listed, d.parts("ppt/slides/")...) {
		if !done[slide] {
			read(slide)
			read(d.related(slide, "notesSlide")...)
		}
	}
	read(d.parts("ppt/notesslides/", "ppt/comments/", "ppt/diagrams/data", "ppt/charts/chart")...)
}

// readRuns reads a part made of paragraphs and runs, which Word, PowerPoint
// and drawings all use. A word may be split over any number of runs.
func (d *document) readRuns(name string) {
	inText := false
	for s := d.scan(name); !d.Out.Full() && s.Next(); {
		if s.Kind == markup.TextToken {
			if inText {
				d.Out.Add(s.Text)
			}
			continue
		}
		start := s.Kind == markup.StartToken
		switch string(s.Name) {
		case "t", "text", "v": // a run, a comment, a chart's label
			inText = start && !s.Empty
			if !start && !s.Ends("t") {
				d.Out.Separate('\n')
			}
		case "p", "br", "cr":
			d.Out.Separate('\n')
		case "tab", "ptab", "sym", "footnotereference", "endnotereference", "omath":
			d.Out.Separate(' ')
		case "nobreakhyphen":
			if start {
				d.Out.AddString("-")
			}
		case "fallback", "movefrom", "rt", "rph", "numcache":
			// Copies of other text, pronunciation guides, and plotted values.
			if start {
				s.SkipElement()
			}
		}
	}
	d.Out.Separate('\n')
}

type relationship struct{ kind, target string }

// relationships returns the parts that a part refers to, by id.
func (d *document) relationships(part string) map[string]relationship {
	dir, file := path.Split(part)
	rels := make(map[string]relationship)
	for s := d.scan(dir + "_rels/" + file + ".rels"); s.Next() && len(rels) < maxListed; {
		if !s.Starts("relationship") {
			continue
		}
		target := strings.ToLower(s.Attr("target"))
		if !path.IsAbs(target) {
			target = dir + target
		}
		target = strings.TrimPrefix(path.Clean(target), "/")
		if d.zip.Has(target) {
			rels[s.Attr("id")] = relationship{path.Base(s.Attr("type")), target}
		}
	}
	return rels
}

// related returns the parts of one kind that a part refers to.
func (d *document) related(part, kind string) []string {
	targets := make(map[string]bool)
	for _, rel := range d.relationships(part) {
		if rel.kind == kind {
			targets[rel.target] = true
		}
	}
	return slices.Sorted(maps.Keys(targets))
}

// relationshipID returns r:id, which a slide has beside a plain id.
func relationshipID(s *markup.Scanner) string {
	for _, a := range s.Attributes() {
		if strings.HasSuffix(string(a.Name), ":id") {
			return string(a.Value)
		}
	}
	return ""
}
