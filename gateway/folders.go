package gateway

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Folder is all the documents whose names start with its name and a slash.
type Folder struct {
	Name      string    `json:"name"`      // in full; empty for the top
	Documents int       `json:"documents"` // at any depth
	Size      int64     `json:"size"`
	Date      time.Time `json:"date,omitzero"` // the latest of theirs
	Revision  string    `json:"revision"`      // changes with the Revision of any of them, and when one is added or removed
}

func describeFolder(name string, documents []Document) Folder {
	f, revisions := Folder{Name: name, Documents: len(documents)}, make([]string, len(documents))
	for i, d := range documents {
		if f.Size, revisions[i] = f.Size+d.Size, d.Revision; d.Date.After(f.Date) {
			f.Date = d.Date
		}
	}
	f.Revision = snapshot.CombineRevisions(revisions)
	return f
}

// A Listing is what one folder holds, by name.
type Listing struct {
	Folder    Folder     `json:"folder"`
	Folders   []Folder   `json:"folders"`
	Documents []Document `json:"documents"`
}

// ListOptions change what ListFolder returns.
type ListOptions struct {
	Recursive bool // the documents at any depth, and no folders
	Trash     bool // what the trash has of the folder
}

// ListFolder lists a folder, or the top for "". A folder with no documents, in the trash
// or outside it, is not found.
func (c *Collection) ListFolder(ctx context.Context, folder string, options ListOptions) (*Listing, error) {
	snap, err := c.refresh(ctx)
	if err != nil {
		return nil, err
	}
	prefix, ids := snap.ListDirectory(folder)
	if prefix != "" && len(ids) == 0 {
		return nil, errkind.Errorf(ErrNotFound, "there is no folder named %q", folder)
	}
	all := []Document{}
	for _, id := range ids {
		if snap.View.InTrash(id) == options.Trash {
			all = append(all, describe(snap.View.Document(id)))
		}
	}
	slices.SortFunc(all, func(a, b Document) int { return strings.Compare(a.Name, b.Name) })
	l := &Listing{describeFolder(strings.TrimSuffix(prefix, "/"), all), []Folder{}, all[:0]}
	for len(all) > 0 {
		below, _, deeper := strings.Cut(all[0].Name[len(prefix):], "/")
		if !deeper || options.Recursive {
			l.Documents, all = append(l.Documents, all[0]), all[1:]
			continue
		}
		end, subfolderPrefix := 1, prefix+below+"/"
		for end < len(all) && strings.HasPrefix(all[end].Name, subfolderPrefix) {
			end++
		}
		l.Folders, all = append(l.Folders, describeFolder(prefix+below, all[:end])), all[end:]
	}
	slices.SortFunc(l.Folders, func(a, b Folder) int { return strings.Compare(a.Name, b.Name) })
	return l, nil
}
