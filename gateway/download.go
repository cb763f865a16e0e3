package gateway

import (
	"context"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Get writes a document's original bytes to w.
//
// Up to 8 MiB, it writes nothing unless all of it verifies. A larger document is
// streamed: every byte written is the document's, but after an error they are not all.
func (c *Collection) Get(ctx context.Context, name string, w io.Writer) error {
	return c.download(ctx, w, func(snap *snapshot.Snapshot) (document.Document, error) { return findDocument(snap, name) })
}

// GetText is Get for the UTF-8 text that was extracted from the document, which
// may be none.
func (c *Collection) GetText(ctx context.Context, name string, w io.Writer) error {
	return c.download(ctx, w, func(snap *snapshot.Snapshot) (document.Document, error) {
		d, err := findDocument(snap, name)
		if d.Text != d.Content {
			d.Content, d.Checkpoints = d.Text, nil
		}
		return d, err
	})
}

// getVersion is Get for one version of a document, which may be in the trash.
func (c *Collection) getVersion(ctx context.Context, name string, number int, w io.Writer) error {
	return c.download(ctx, w, func(snap *snapshot.Snapshot) (document.Document, error) {
		id, err := snap.LookupName(name)
		if err != nil {
			return document.Document{}, err
		}
		d := snap.View.Document(id)
		version, err := snapshot.GetVersion(&d, number)
		d.Content, d.Checkpoints = version.Content, version.Checkpoints
		return d, err
	})
}

func findDocument(snap *snapshot.Snapshot, name string) (document.Document, error) {
	id, err := snap.Find(name)
	if err != nil {
		return document.Document{}, err
	}
	return snap.View.Document(id), nil
}

// download writes to w the Content object of the record that selectRecord returns. The
// signed manifest has the object's digest, so no peer learns which document is read. If an
// update replaces the object before a byte is written, it retries on the new snapshot.
func (c *Collection) download(ctx context.Context, w io.Writer, selectRecord func(*snapshot.Snapshot) (document.Document, error)) error {
	snap, err := c.snapshots.Refresh(ctx, 0)
	for err == nil {
		var d document.Document
		if d, err = selectRecord(snap); err != nil || d.Content == (document.Object{}) {
			break
		}
		counter := &countingWriter{Writer: w}
		if err = c.objects.FetchVerified(ctx, snap.Key, objectstore.Document(d.Name, d.Content), d.Checkpoints, counter); err == nil || counter.byteCount > 0 {
			break
		}
		snap, err = c.snapshots.RefreshIfReplaced(ctx, snap, err)
	}
	return public(err)
}

type countingWriter struct {
	io.Writer
	byteCount int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.byteCount += int64(n)
	return n, err
}
