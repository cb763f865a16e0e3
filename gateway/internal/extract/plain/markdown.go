package plain

import (
	"bytes"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var (
	markdownFormat     = &job.Format{Read: readMarkdown, Verbatim: Text.Verbatim, About: aboutMarkdown}
	markdownExtensions = ascii.WordSet(".md .markdown .mdx")
)

func readMarkdown(j *job.Job, src job.Source, head []byte) {
	start, text := job.Peek(charset.Decode(j, src.Content, src.Charset, charset.DeclaredInComment(head)), job.ProbeSize)
	j.Describe(aboutMarkdown(start))
	j.Copy(text)
}

// inlineMarkup matches an image, a link's target, a tag, or a mark of emphasis or code.
var inlineMarkup = job.Pattern(`!\[[^\]]*\](\([^)]*\)|\[[^\]]*\])|\](\([^)]*\)|\[[^\]]*\])|</?[a-z][^>]*>|\{#[^}]*\}|[\[\]*\x60]`)

// aboutMarkdown takes the title from the front matter, or else the first heading.
func aboutMarkdown(text []byte) job.About {
	if text = job.Probe(text); bytes.IndexByte(text, '\n') < 0 {
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	title := heading(text)
	if bytes.ContainsAny(title, "[<{*`") {
		title = inlineMarkup().ReplaceAll(title, nil)
	}
	return job.Titled(string(title))
}

func heading(text []byte) []byte {
	var closing, above []byte // what ends the code or front matter that is open; a line of text
	first := true
	for raw := range bytes.Lines(text) {
		line := bytes.TrimSpace(raw)
		switch level := len(line) - len(bytes.TrimLeft(line, "#")); {
		case closing != nil:
			if title, ok := bytes.CutPrefix(raw, []byte("title:")); ok && closing[0] == '-' {
				return bytes.Trim(title, " \t\r\n\"'|>")
			} else if bytes.HasPrefix(line, closing) {
				closing = nil
			}
			line = nil
		case first && string(line) == "---", ascii.HasPrefix(line, "```"), ascii.HasPrefix(line, "~~~"):
			closing, line = line[:3], nil
		case ascii.HasPrefix(raw, "    "), ascii.HasPrefix(raw, "\t"):
			line = nil
		case level >= 1 && level <= 6 && len(line) > level && ascii.IsSpace(line[level]):
			if open := bytes.TrimRight(line, "#"); ascii.IsSpace(open[len(open)-1]) {
				line = open
			}
			return line[level:]
		case len(above) > 0 && len(line) > 1 && (len(bytes.Trim(line, "=")) == 0 || len(bytes.Trim(line, "-")) == 0):
			return above
		}
		above, first = line, false
	}
	return nil
}
