package gateway

import (
	"context"
	"io"
	"io/fs"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
)

// A Version is what a document holds, or once held.
type Version struct {
	Number   int       `json:"number"` // from 1, the oldest that is kept
	Size     int64     `json:"size"`
	Digest   string    `json:"digest"`
	Added    time.Time `json:"added"`
	Replaced time.Time `json:"replaced,omitzero"` // zero for the current one

	Modified time.Time   `json:"modified,omitzero"` // as in Document
	Mode     fs.FileMode `json:"mode,omitempty"`
}

// Versions returns the versions of a document, which may be in the trash. The last
// is the current one.
func (c *Collection) Versions(ctx context.Context, name string) ([]Version, error) {
	_, versions, err := c.StatVersions(ctx, name)
	return versions, err
}

// StatVersions describes a document, which may be in the trash, and its versions as of one
// update, so that the version numbers belong to the Revision.
func (c *Collection) StatVersions(ctx context.Context, name string) (Document, []Version, error) {
	current, err := c.refresh(ctx)
	if err != nil {
		return Document{}, nil, err
	}
	id, err := current.LookupName(name)
	if err != nil {
		return Document{}, nil, err
	}
	d := current.View.Document(id)
	return describe(d), describeVersions(d), nil
}

func describeVersions(d document.Document) (versions []Version) {
	for i, v := range d.Versions() {
		versions = append(versions, Version{
			i + 1, v.Content.Size, v.Hash.String(), time.Unix(v.Added, 0).UTC(), optionalTime(v.Replaced), document.DecodeFileTime(v.Modified), v.Mode,
		})
	}
	return versions
}

func optionalTime(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).UTC()
}

// GetVersion is Get for one version of a document, which may be in the trash.
func (c *Collection) GetVersion(ctx context.Context, name string, number int, w io.Writer) error {
	return c.getVersion(ctx, name, number, w)
}

// Restore takes a document out of the trash, for version 0. Given an earlier
// version, it makes a copy of that the newest, so that nothing is lost by it.
func (c *Collection) Restore(ctx context.Context, name string, version int) error {
	return c.RestoreWith(ctx, RestoreOptions{}, name, version)
}

// RestoreWith is Restore with options. Version numbers shift when an earlier version is
// erased, so give IfRevision if version comes from an earlier call.
func (c *Collection) RestoreWith(ctx context.Context, options RestoreOptions, name string, version int) error {
	return public(c.editor.Restore(ctx, name, version, options.IfRevision))
}
