package markup

import (
	"bytes"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var (
	htmlFormat = &job.Format{Read: readHTML}
	xmlFormat  = &job.Format{Read: readXML}
)

const prolog = `(?is)^(\s|<!--.*?-->|<\?xml[^>]*>)*`

var (
	htmlStart = job.Pattern(prolog + `(<!doctype\s+html|<(html|head|body)(\s[^>]*)?>\s*<)`)
	xmlStart  = job.Pattern(`^<\?xml\s+version|^<[\w:.-]+\s[^<>]*xmlns[:=]`)
	// tagStart is enough only for a file with no extension to say otherwise.
	tagStart = job.Pattern(prolog + `<(script|style|meta|link|title|div|table|p|h1)[\s>]`)
)

var (
	// Source code keeps its tags and scripts, even where it starts like a page.
	sourceExtensions = ascii.WordSet(".md .markdown .mdx .php .jsp .asp .aspx .erb .ejs .vue .svelte .astro .jsx .tsx")
	htmlExtensions   = ascii.WordSet(".html .htm .xhtml .shtml")
	xmlExtensions    = ascii.WordSet(".xml .svg .rss .atom .opf .ncx .kml .gpx .plist .xliff .xlf .fb2")
)

// Detect recognises HTML and XML that start with a tag, and a mail's HTML part.
func Detect(src job.Source, head []byte) *job.Format {
	if src.MediaType == "text/html" {
		return htmlFormat
	}
	ext, body := job.Extension(src.Name), ascii.TrimSpaceLeft(head)
	if !ascii.HasPrefix(body, "<") || sourceExtensions[ext] {
		return nil
	}
	switch start := job.Probe(body); {
	case htmlStart().Match(start), htmlExtensions[ext]:
		return htmlFormat
	case xmlExtensions[ext], strings.HasSuffix(src.MediaType, "xml"), xmlStart().Match(start):
		return xmlFormat
	case ext == "" && tagStart().Match(start) && bytes.Contains(head, []byte("</")):
		return htmlFormat
	}
	return nil
}

// DetectByName recognises HTML by its extension alone.
func DetectByName(src job.Source, _ []byte) *job.Format {
	if htmlExtensions[job.Extension(src.Name)] {
		return htmlFormat
	}
	return nil
}
