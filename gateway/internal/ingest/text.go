package ingest

import (
	"bytes"
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// uploadText records text in d. If the text differs from the content, it uploads a new
// object, which d references even if that fails.
func (in *Ingester) uploadText(ctx context.Context, target objectstore.Target, d *document.Document, text extract.Result) (err error) {
	d.Metadata, d.Unread = deriveMetadata(text), text.Unread
	switch d.Text = (document.Object{}); {
	case text.Verbatim:
		d.Text = d.Content
	case len(bytes.TrimSpace(text.Text)) > 0:
		d.Text = target.NewObject(int64(len(text.Text)))
		d.Text.Digest, err = in.Store.PutBytes(ctx, target, objectstore.Document(d.Name, d.Text), objectstore.Label{}, text.Text)
	}
	return err
}

// maxTitleLength is the length in bytes of the longest first line that can be a title.
const maxTitleLength = 200

// deriveMetadata returns a file's title and mail fields. If it has none, its first line is the
// title, provided that a blank line and a longer text follow, and that it is no salutation.
func deriveMetadata(text extract.Result) document.Metadata {
	metadata := document.Metadata(text.About)
	line, rest := cutLine(bytes.TrimLeft(text.Text[:min(len(text.Text), 4*maxTitleLength)], "\ufeff \t\r\n"))
	second, rest := cutLine(rest)
	line, rest = bytes.TrimSpace(line), bytes.TrimSpace(rest)
	restLength := len(rest) - bytes.Count(rest, []byte("\r\n"))
	if metadata == (document.Metadata{}) && len(line) <= maxTitleLength && len(bytes.TrimSpace(second)) == 0 && restLength > len(line) &&
		!bytes.HasSuffix(line, []byte(",")) && !bytes.HasSuffix(line, []byte(":")) {
		metadata.Title = string(bytes.Join(bytes.Fields(line), []byte(" ")))
	}
	return metadata
}

// cutLine cuts text at its first LF, CR LF or CR.
func cutLine(text []byte) (line, rest []byte) {
	line, rest, _ = bytes.Cut(text, []byte("\n"))
	if i := bytes.IndexByte(line, '\r'); i >= 0 && i < len(line)-1 {
		return line[:i], text[i+1:]
	}
	return bytes.TrimSuffix(line, []byte("\r")), rest
}
