package office

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

// Title describes a document by the title in its properties, unless nobody chose
// that. A document that comes after other text is embedded, and describes nothing.
func Title(j *job.Job, title string) {
	if j.Out.Len() == 0 {
		j.Describe(job.Titled(title))
	}
}

// readTitle reads Dublin Core's title, which OOXML and OpenDocument both use.
func (d *document) readTitle(part string) {
	for s := d.scan(part); s.Next(); {
		if s.Starts("title") {
			var title []byte
			for s.Next() && s.Kind == markup.TextToken && len(title) < job.ProbeSize {
				title = append(title, s.Text...)
			}
			Title(d.Job, string(title))
			return
		}
	}
}
