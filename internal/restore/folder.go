package restore

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A Summary counts what WriteFolder wrote.
type Summary struct {
	Restored, Total int

	// What the folder also holds, and WriteFolder does not write.
	SkippedVersions, SkippedTrash int
}

// WriteFolder writes every document of folder, or of the collection if folder is empty,
// below directory. It calls onFailure for each document that fails, and continues.
// os.Root keeps document names and existing symbolic links from leading outside directory.
func (r *Restorer) WriteFolder(ctx context.Context, folder, directory string, onFailure func(name string, err error)) (*Summary, error) {
	listing, err := r.Collection.ListFolder(ctx, folder, gateway.ListOptions{Recursive: true})
	if err != nil {
		return nil, err
	}
	status, err := r.Collection.Status(ctx)
	if err != nil {
		return nil, err
	}
	protected := listProtectedFiles(status)
	if directory, err = protected.resolveOutside(directory); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(directory, 0o700); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(directory)
	if err != nil {
		return nil, err
	}
	defer root.Close() //nolint:errcheck // a directory has nothing to flush

	summary := &Summary{Total: len(listing.Documents), SkippedVersions: status.Versions, SkippedTrash: status.Trash}
	for i, d := range listing.Documents {
		r.Progress(gateway.Progress{Stage: "restoring", Done: i, Total: summary.Total})
		read := func(w io.Writer) error { return r.Collection.Get(ctx, d.Name, w) }
		output := r.newDocumentOutput(ctx, d.Name, gateway.Version{Modified: d.Modified, Mode: d.Mode}, read)
		err := writeBelow(ctx, root, protected, strings.TrimPrefix(d.Name, listing.Folder.Name+"/"), output)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			onFailure(d.Name, err)
		} else {
			summary.Restored++
		}
	}
	if listing.Folder.Name != "" {
		summary.SkippedVersions, summary.SkippedTrash = r.countSkipped(ctx, listing)
	}
	return summary, nil
}

// countSkipped counts the earlier versions in a listed folder, and its documents in the trash.
func (r *Restorer) countSkipped(ctx context.Context, listing *gateway.Listing) (versions, trash int) {
	documents := listing.Documents
	if trashed, err := r.Collection.ListFolder(ctx, listing.Folder.Name, gateway.ListOptions{Recursive: true, Trash: true}); err == nil {
		documents, trash = append(documents, trashed.Documents...), len(trashed.Documents)
	}
	for _, d := range documents {
		versions += d.Versions - 1
	}
	return versions, trash
}

// writeBelow writes output at the slash-separated name below root, creating its directories.
func writeBelow(ctx context.Context, root *os.Root, protected protectedFiles, name string, output outputFile) error {
	if name = filepath.FromSlash(name); !filepath.IsLocal(name) {
		return fmt.Errorf("this system does not allow the file name %q", name)
	}
	if _, err := protected.resolveOutside(filepath.Join(root.Name(), name)); err != nil {
		return err
	}
	if err := root.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	return writeInRoot(ctx, root, name, output)
}
