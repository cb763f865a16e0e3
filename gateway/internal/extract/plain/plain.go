// Package plain reads text that has no markup: plain text, Markdown, JSON and
// saved terminal output.
package plain

import (
	"bytes"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var (
	// Text is the format of any text that no family recognises. It loses no word.
	Text = &job.Format{Read: readText, Verbatim: func([]byte) bool { return true }}

	jsonFormat     = &job.Format{Read: readJSON, Verbatim: hasNoEscape}
	terminalFormat = &job.Format{Read: readTerminal}
)

var jsonExtensions = ascii.WordSet(".json .jsonl .ndjson .geojson .ipynb .har")

// Detect recognises JSON, Markdown, and logs with terminal codes.
func Detect(src job.Source, head []byte) *job.Format {
	switch {
	case jsonExtensions[job.Extension(src.Name)], startsAsJSON(ascii.TrimSpaceLeft(head)):
		return jsonFormat
	case bytes.Contains(head, []byte("\x1b[")):
		return terminalFormat
	case markdownExtensions[job.Extension(src.Name)]:
		return markdownFormat
	}
	return nil
}

func readText(j *job.Job, src job.Source, head []byte) {
	j.Copy(charset.Decode(j, src.Content, src.Charset, charset.DeclaredInComment(head)))
}
