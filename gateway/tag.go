package gateway

import (
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

// Limits on tags.
const (
	MaxTagLength = tags.MaxLength // 256 bytes
	MaxTags      = tags.MaxCount  // 1,000 on one document
)

// Tag makes a document findable by more words, without changing its content.
func (c *Collection) Tag(ctx context.Context, name string, words ...string) error {
	return public(c.editor.Tag(ctx, name, words))
}

// Untag stops a document from being found by these words, in any of their forms,
// whether they are tags or words of its text. It fails with ErrNotFound, and
// changes nothing, if the document is not found by one of them. Words of the text
// come back if the document is replaced.
func (c *Collection) Untag(ctx context.Context, name string, words ...string) error {
	return public(c.editor.Untag(ctx, name, words))
}

// RetagOptions say what Retag changes.
type RetagOptions struct {
	Add    []string // as by Tag
	Remove []string // first, as by Untag, but only from the documents that have these as tags

	IfRevision string // a precondition, as in EraseOptions
}

// Retag changes the tags of documents in one update: all of them, or none if one is not
// found. A name may be a folder's, as in Move.From. It returns the names of the documents
// that it changed.
func (c *Collection) Retag(ctx context.Context, options RetagOptions, names ...string) ([]string, error) {
	changed, err := c.editor.Retag(ctx, edit.Selection{Names: names, Revisions: options.IfRevision}, options.Add, options.Remove)
	return changed, public(err)
}
