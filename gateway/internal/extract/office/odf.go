package office

import (
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

const odfManifest = "meta-inf/manifest.xml"

func (d *document) isOpenDocument() bool {
	hasContent := d.zip.Has("content.xml") || d.zip.Has("encrypted-package")
	return hasContent && (d.zip.Has(odfManifest) || d.zip.Has("mimetype"))
}

func (d *document) isLocked() bool {
	for s := d.scan(odfManifest); s.Next(); {
		if s.Starts("encryption-data") {
			return true
		}
	}
	return false
}

// readOpenDocument reads ODT, ODS, ODP and ODG, which share their markup.
func (d *document) readOpenDocument() {
	d.readTitle("meta.xml")
	d.readParagraphs("content.xml")
	d.readParagraphs("styles.xml") // headers and footers
	for _, name := range d.parts("object") {
		if strings.HasSuffix(name, "/content.xml") {
			d.readParagraphs(name)
		}
	}
}

func (d *document) readParagraphs(name string) {
	depth := 0 // notes and frames put paragraphs within paragraphs
	inSpreadsheet := false
	for s := d.scan(name); !d.Out.Full() && s.Next(); {
		if s.Kind == markup.TextToken {
			if depth > 0 {
				d.Out.AddCollapsed(s.Text)
			}
			continue
		}
		start := s.Kind == markup.StartToken
		switch string(s.Name) {
		case "p", "h":
			if start {
				depth++
			} else if depth > 0 {
				depth--
			}
			d.Out.Separate('\n')
		case "line-break", "title", "desc", "annotation", "creator":
			d.Out.Separate('\n')
		case "s", "tab":
			d.Out.Separate(' ')
		case "tracked-changes", "note-citation", "ruby-text", "binary-data":
			if start {
				s.SkipElement()
			}
		case "spreadsheet":
			inSpreadsheet = start
		case "table":
			if start && inSpreadsheet {
				d.Out.Line(s.Attr("name"))
			}
		}
	}
}
