package gateway

import "context"

// Reindexed is the outcome for a document whose text, words or description Reindex has changed.
const Reindexed Outcome = "reindexed"

// ReindexOptions choose what Reindex reads.
type ReindexOptions struct {
	Names  []string // none for every document, those in the trash too
	Unread bool     // of those, only the ones whose Document.Unread is set
	DryRun bool
}

// Reindex reads stored documents again, and indexes the text that they yield now, as
// after tesseract is installed. Their content, tags, removed keywords, versions and
// dates stay. A document that would lose words, because OCR is off or missing or
// because reading it runs into other trouble, is Skipped.
//
// It commits about once a minute, and reports as Add does. Others may write meanwhile.
func (c *Collection) Reindex(ctx context.Context, options ReindexOptions) ([]Report, error) {
	return toReports(c.editor.Reindex(ctx, options.Names, options.Unread, options.DryRun))
}
