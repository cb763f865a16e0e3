package gateway

import (
	"context"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Document describes a document of the collection.
type Document struct {
	Name  string    `json:"name"`
	Size  int64     `json:"size"`
	Added time.Time `json:"added"`
	Tags  []string  `json:"tags,omitempty"`

	Digest   string    `json:"digest"`   // the SHA-256 of its bytes, in hexadecimal
	Versions int       `json:"versions"` // how many it has, the current one too
	Trashed  time.Time `json:"trashed,omitzero"`

	// Unread says why it is not fully indexed, if so: text that could not be read, or words
	// beyond a limit.
	Unread string `json:"unread,omitempty"`

	Date time.Time `json:"date"` // a mail's date, or else Modified, or else Added
	// An upload, or a document that was upgraded, may have no time and no mode.
	Modified time.Time   `json:"modified,omitzero"`  // the file's time
	Mode     fs.FileMode `json:"mode,omitempty"`     // its permission bits
	Title    string      `json:"title,omitempty"`    // or a mail's subject
	Followed bool        `json:"followed,omitempty"` // it is from a folder that Sync follows

	// Revision changes with its name, its tags and its list of versions, and when it enters
	// or leaves the trash. An update with IfRevision applies only to the state that was read.
	Revision string `json:"revision"`
}

// NoRevision, as File.IfRevision, requires that no document has the name, in the trash or outside it.
const NoRevision = snapshot.NoRevision

func describe(d document.Document) Document {
	return Document{
		Name: d.Name, Size: d.Content.Size, Added: time.Unix(d.Added, 0).UTC(), Tags: d.Tags,
		Digest: d.Hash.String(), Versions: len(d.Earlier) + 1, Trashed: optionalTime(d.Trashed), Unread: d.IncompleteReason(),
		Date: d.Date().UTC(), Modified: document.DecodeFileTime(d.Modified), Mode: d.Mode, Title: d.Title, Followed: d.Followed.Location != "",
		Revision: snapshot.ComputeRevision(&d),
	}
}

// describeAll returns the documents in the trash, or those outside it, by name.
func describeAll(view *reader.View, trash bool) []Document {
	documents := []Document{}
	for id := range view.IDs() {
		if view.InTrash(id) == trash {
			documents = append(documents, describe(view.Document(id)))
		}
	}
	slices.SortFunc(documents, func(a, b Document) int { return strings.Compare(a.Name, b.Name) })
	return documents
}

// List returns every document outside the trash, by name.
func (c *Collection) List(ctx context.Context) ([]Document, error) {
	snap, err := c.refresh(ctx)
	if err != nil {
		return nil, err
	}
	return describeAll(snap.View, false), nil
}

// Stat describes one document.
func (c *Collection) Stat(ctx context.Context, name string) (Document, error) {
	snap, err := c.refresh(ctx)
	if err != nil {
		return Document{}, err
	}
	id, err := snap.Find(name)
	if err != nil {
		return Document{}, err
	}
	return describe(snap.View.Document(id)), nil
}
