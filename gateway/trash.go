package gateway

import (
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
)

// Trash moves documents to the trash, where they are kept but not searched or
// listed: all of them, or none if one is not found. Adding a file of the same name
// makes the trashed document its earlier version, with a warning in the Report.
func (c *Collection) Trash(ctx context.Context, names ...string) error {
	_, err := c.TrashAll(ctx, TrashOptions{}, names...)
	return err
}

// TrashOptions change what TrashAll does.
type TrashOptions struct {
	Recursive bool // a name may be a folder's, as in Move.From
	DryRun    bool

	IfRevision string // a precondition, as in EraseOptions
}

// TrashAll is Trash with options, and returns the names of the documents.
func (c *Collection) TrashAll(ctx context.Context, options TrashOptions, names ...string) ([]string, error) {
	trashed, err := c.TrashDocuments(ctx, options, names...)
	if err != nil {
		return nil, err
	}
	return convert(trashed, func(d Document) string { return d.Name }), nil
}

// TrashDocuments is TrashAll, and returns the documents as they are in the trash. With
// their revisions, RestoreAllWith undoes exactly this update.
func (c *Collection) TrashDocuments(ctx context.Context, options TrashOptions, names ...string) ([]Document, error) {
	trashed, err := c.editor.Trash(ctx, edit.Selection{Names: names, Revisions: options.IfRevision}, options.Recursive, options.DryRun)
	if err != nil {
		return nil, public(err)
	}
	return convert(trashed, describe), nil
}

// ListTrash returns the documents in the trash, by name.
func (c *Collection) ListTrash(ctx context.Context) ([]Document, error) {
	current, err := c.refresh(ctx)
	if err != nil {
		return nil, err
	}
	return describeAll(current.View, true), nil
}

// RestoreAll takes documents, and all that the trash has of folders, out of the trash in
// one update. It returns the names of the documents that were there. If a document and a
// folder have one name, a final slash selects the folder.
func (c *Collection) RestoreAll(ctx context.Context, names ...string) ([]string, error) {
	return c.RestoreAllWith(ctx, RestoreOptions{}, names...)
}

// RestoreOptions change what RestoreWith and RestoreAllWith do.
type RestoreOptions struct {
	IfRevision string // a precondition, as in EraseOptions
}

// RestoreAllWith is RestoreAll with options.
func (c *Collection) RestoreAllWith(ctx context.Context, options RestoreOptions, names ...string) ([]string, error) {
	restored, err := c.editor.RestoreAll(ctx, edit.Selection{Names: names, Revisions: options.IfRevision})
	return restored, public(err)
}
