package gateway

import (
	"context"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// A Plan is what an operation deletes for good, or would in a dry run.
type Plan struct {
	Documents []string `json:"documents,omitempty"` // erased whole
	Versions  int      `json:"versions"`            // earlier ones, of those documents and of others
	Bytes     int64    `json:"bytes"`               // of all that is erased
	Rewritten int      `json:"rewritten"`           // documents that are encrypted again, and lose nothing
	Objects   int      `json:"objects"`             // that are deleted from the store
}

func toErasurePlan(e *edit.Erasure, err error) (*Plan, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Plan{Documents: e.Documents, Versions: e.Versions, Bytes: e.Bytes, Objects: e.Objects}, nil
}

// Remove erases documents with all their versions, also from the trash: all of them,
// or none if one is not found. Their names and words stay in encrypted manifests until
// Compact.
func (c *Collection) Remove(ctx context.Context, names ...string) error {
	_, err := c.Erase(ctx, EraseOptions{}, names...)
	return err
}

// EraseOptions change what Erase does.
type EraseOptions struct {
	Version int    // erase only this earlier version, of one document
	IfMatch string // fail with ErrChanged unless each document's Digest is this; "*" for any
	DryRun  bool

	Recursive bool // a name may be a folder's, as in Move.From; what the trash has of it is erased too
	TrashOnly bool // with Recursive, erase only what is in the trash
	IfCount   int  // with Recursive, fail with ErrChanged unless this many documents are erased; 0 for any number

	// IfRevision is the Revision of each name's Document or Folder, in order and separated
	// by commas. Unless they all hold as the update commits, it fails with ErrChanged. A
	// folder's name must then end with a slash, and its revision must cover exactly the
	// documents that the update applies to: those in the trash, or those outside it.
	IfRevision string
}

// Erase is Remove with options, and says what it erased.
func (c *Collection) Erase(ctx context.Context, options EraseOptions, names ...string) (*Plan, error) {
	selection := edit.Selection{Names: names, Revisions: options.IfRevision}
	switch {
	case options.Recursive && (options.Version != 0 || options.IfMatch != ""):
		return nil, errkind.Errorf(ErrInvalid, "a folder has no versions and no digest")
	case options.Recursive:
		return toErasurePlan(c.editor.RemoveAll(ctx, selection, options.IfCount, options.TrashOnly, options.DryRun))
	case options.TrashOnly:
		return nil, errkind.Errorf(ErrInvalid, "TrashOnly needs Recursive")
	case options.IfCount != 0:
		return nil, errkind.Errorf(ErrInvalid, "IfCount needs Recursive")
	case options.Version == 0:
		return toErasurePlan(c.editor.Remove(ctx, selection, options.IfMatch, options.DryRun))
	case len(names) != 1:
		return nil, errkind.Errorf(ErrInvalid, "a version is of one document, and %d are named", len(names))
	}
	return toErasurePlan(c.editor.RemoveVersion(ctx, selection, options.Version, options.IfMatch, options.DryRun))
}

// PruneOptions say what Prune erases.
type PruneOptions struct {
	// Before is a moment. What was replaced, or went to the trash, then or earlier is
	// erased. The zero time erases nothing.
	Before time.Time
	DryRun bool
}

// Prune erases old versions and old documents in the trash.
func (c *Collection) Prune(ctx context.Context, options PruneOptions) (*Plan, error) {
	return toErasurePlan(c.editor.Prune(ctx, options.Before, options.DryRun))
}
