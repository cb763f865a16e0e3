package gateway

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Limits on documents.
const (
	MaxFileSize   = ingest.MaxFileSize     // 1 TiB
	MaxNameLength = snapshot.MaxNameLength // 4,096 bytes
)

// A File is a document to add. Content may be read more than once.
type File struct {
	Name    string
	Content io.ReaderAt
	Size    int64

	// A file whose condition does not hold fails with ErrChanged.
	IfMatch  string // the document's Digest must be this; "*" for any
	IfAbsent bool   // there must be no document of this name outside the trash
	// IfRevision must be the Revision of the document of this name, which may be in the
	// trash, or NoRevision if there is none.
	IfRevision string

	// These are kept with the version, if they are set.
	Modified time.Time
	Mode     fs.FileMode
}

// An Outcome says what Add did with a file.
type Outcome string

// The outcomes.
const (
	Added     Outcome = "added"
	Replaced  Outcome = "replaced"  // the name was there with other content
	Repaired  Outcome = "repaired"  // the content was there, but its ciphertext was damaged
	Unchanged Outcome = "unchanged" // the content was there
	Skipped   Outcome = "skipped"   // not a document, such as a pipe; Warning says why
	Failed    Outcome = "failed"    // the error holds a *FileError for it
)

// A Report is what became of one file.
type Report struct {
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	Warning string  `json:"warning,omitempty"` // for example, that it has no text and is found by name only
}

// Add encrypts, stores and indexes files. A file replaces the document of its
// name, whose tags it keeps. What that held stays as an earlier version.
// A file fails with ErrExists if its name is a folder's, or lies below a document's name,
// also in the trash.
//
// It returns a report for each file that it finished with, even beside an error.
// A file that cannot be read does not stop the others: the error then joins a
// *FileError for each.
func (c *Collection) Add(ctx context.Context, files ...File) ([]Report, error) {
	return toReports(c.editor.Add(ctx, convert(files, func(f File) ingest.Source {
		s := ingest.FromReader(f.Name, f.Content, f.Size, document.EncodeFileTime(f.Modified), f.Mode)
		s.Condition = ingest.Condition{Digest: f.IfMatch, Absent: f.IfAbsent, Revision: f.IfRevision}
		return s
	})))
}

// toReports converts the results of an add or a reindex, and joins their errors with err.
func toReports(results []ingest.Result, err error) (reports []Report, _ error) {
	var failures []error
	for _, r := range results {
		if reports = append(reports, Report{r.Name, Outcome(r.Outcome), r.Warning}); r.Err != nil {
			failures = append(failures, &FileError{r.Name, public(r.Err)})
		}
	}
	return reports, errors.Join(append(failures, public(err))...)
}
