package dirsync_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// directory is a local directory named team, and the member that syncs it.
type directory struct {
	*Member
	dir string
}

// newDirectory returns a directory that is not yet synced.
func newDirectory(m *Member, files Texts) directory {
	d := directory{m, filepath.Join(Must(filepath.EvalSymlinks(m.T.TempDir())), "team")}
	m.NoError(os.Mkdir(d.dir, 0o700))
	d.writeFiles(files)
	return d
}

func createSynced(t *testing.T, settings gateway.Settings, files Texts) directory {
	d := newDirectory(CreateCollection(t, Embedded, settings), files)
	Must(d.Sync(d.Ctx, d.dir, gateway.SyncOptions{}))
	return d
}

func (d directory) getPath(name string) string { return filepath.Join(d.dir, name) }

func (d directory) writeFiles(files Texts) {
	for name, text := range files {
		d.NoError(os.MkdirAll(filepath.Dir(d.getPath(name)), 0o700))
		d.NoError(os.WriteFile(d.getPath(name), []byte(text), 0o600))
	}
}

// renameFiles takes old and new names in turn.
func (d directory) renameFiles(names ...string) {
	for i := 0; i < len(names); i += 2 {
		d.NoError(os.MkdirAll(filepath.Dir(d.getPath(names[i+1])), 0o700))
		d.NoError(os.Rename(d.getPath(names[i]), d.getPath(names[i+1])))
	}
}

func (d directory) deleteFiles(names ...string) {
	for _, name := range names {
		d.NoError(os.RemoveAll(d.getPath(name)))
	}
}

// assertSync checks what a sync changes, and that a dry run has said the same.
func (d directory) assertSync(expected string) *gateway.SyncReport {
	d.T.Helper()
	return d.assertSyncWith(gateway.SyncOptions{}, nil, expected)
}

func (d directory) assertSyncWith(options gateway.SyncOptions, kind error, expected string) (r *gateway.SyncReport) {
	d.T.Helper()
	head := d.MustGetStatus().Head
	for _, options.DryRun = range []bool{true, false} {
		if d.MustGetStatus().Head != head {
			d.T.Error("the dry run made an update")
		}
		var err error
		r, err = d.Sync(d.Ctx, d.dir, options)
		if AssertErrorIs(d.T, err, kind); formatChanges(r) != expected {
			d.T.Errorf("dry run %v: sync did %q, expected %q", options.DryRun, formatChanges(r), expected)
		}
	}
	return r
}

func formatChanges(r *gateway.SyncReport) string {
	if r == nil {
		return "refused"
	}
	var all []string
	for _, c := range r.Changes {
		if c.From != "" {
			c.Name = c.From + ">" + c.Name
		}
		all = append(all, fmt.Sprint(c.Outcome, " ", strings.ReplaceAll(c.Name, "team/", "")))
	}
	return strings.Join(all, ", ")
}

func makeNumberedFiles(prefix string, n int) Texts {
	files := Texts{}
	for i := range n {
		files[fmt.Sprint(prefix, i)] = fmt.Sprint("text of ", prefix, i)
	}
	return files
}

// assertTrash checks the names of the trashed documents, and that each has a date.
func (d directory) assertTrash(expected ...string) {
	d.T.Helper()
	trash := Must(d.ListTrash(d.Ctx))
	if !slices.EqualFunc(trash, expected, func(doc gateway.Document, name string) bool { return doc.Name == name && !doc.Trashed.IsZero() }) {
		d.T.Errorf("trash = %+v, expected %q", trash, expected)
	}
}
