package dirsync

import (
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

// A trackedDocument is the part of a document's record that a pass needs.
type trackedDocument struct {
	id        wire.DocID
	name      string
	version   version
	followed  document.Followed // without Exclude, which storePatterns maintains
	isTrashed bool

	isOwned bool   // it is from the synced directory
	relPath string // of its file, if it is owned or a copy
	file    *file  // that it is bound to, or nil
}

type version struct {
	hash           wire.Digest
	size, modified int64
	mode           fs.FileMode
}

func stripExclude(f document.Followed) document.Followed {
	f.Exclude = ""
	return f
}

// isEdited reports whether someone has replaced or restored the document in the collection.
func (d *trackedDocument) isEdited() bool { return d.followed.Base != wire.Digest{} }

// isOwned reports whether documents with this Followed field belong, or are to belong, to the directory.
func (p *pass) isOwned(f document.Followed) bool {
	return f.Location == p.location || p.isAdopted(f.Location, f.Prefix)
}

// classifyDocuments finds the documents that concern the directory. It fails if another
// directory has its name.
func (p *pass) classifyDocuments() error {
	p.byName = map[string]*trackedDocument{}
	resolvedOrigins, prefix := map[string]string{}, snapshot.NormalizeName(p.under)
	for id := range p.base.View.IDs() {
		record := p.base.View.Document(id)
		d := &trackedDocument{
			id: id, name: record.Name, followed: stripExclude(record.Followed), isTrashed: record.Trashed != 0,
			version: version{record.Hash, record.Content.Size, record.Modified, record.Mode},
		}
		switch from := record.Followed; {
		case p.isOwned(from):
			d.relPath, d.isOwned = strings.CutPrefix(d.name, from.Prefix)
		case from.Location != "" && !d.isTrashed && hasOverlap(from.Prefix, p.under):
			return newNameTakenError(from.Prefix, from.Location)
		case from.Location == "" && record.Origin != "":
			// It is from add, under a name that depends on how the path was typed.
			if d.relPath = p.findRelativePath(record.Origin, d.name, resolvedOrigins); d.relPath != "" {
				if d.isOwned = snapshot.NormalizeName(d.name) == prefix+snapshot.NormalizeName(d.relPath); !d.isOwned && !d.isTrashed {
					p.copies = append(p.copies, d)
				}
			}
		}
		if d.isOwned {
			p.owned = append(p.owned, d)
		}
		if strings.HasPrefix(snapshot.NormalizeName(d.name), prefix) {
			p.byName[d.name] = d
		}
	}
	return nil
}

// findRelativePath returns the path within d of the file that add read as origin+name, or ""
// if it is elsewhere. resolved caches origins with their symbolic links resolved.
func (d *directory) findRelativePath(origin, name string, resolved map[string]string) string {
	first, rest, hasParent := strings.Cut(name, "/")
	if !hasParent {
		first, rest = "", name
	}
	root := origin + first
	if _, ok := resolved[root]; !ok {
		path, _ := filepath.EvalSymlinks(filepath.FromSlash(root))
		resolved[root] = filepath.ToSlash(path)
	}
	for _, path := range []string{origin + name, resolved[root] + "/" + rest} {
		if relPath, ok := strings.CutPrefix(path, filepath.ToSlash(d.path)+"/"); ok {
			return relPath
		}
	}
	return ""
}

// bindIfFree binds f and d to each other, if both exist and are unbound.
func bindIfFree(f *file, d *trackedDocument) {
	if f != nil && d != nil && f.doc == nil && d.file == nil {
		f.doc, d.file = d, f
	}
}

// bindFiles binds each file to the document of its name, or else to one that is to get that name.
func (p *pass) bindFiles() {
	p.rejectInvalidNames()
	for _, f := range p.tree.files {
		if d := p.byName[p.toDocumentName(f)]; d != nil && (!d.isOwned || d.relPath == f.relPath) {
			bindIfFree(f, d)
		} else if d != nil {
			p.failFile(f, errkind.Errorf(ErrNameTaken, "another of the folder's documents still has its name"))
		}
	}
	for _, isTrashed := range []bool{false, true} {
		for _, d := range p.owned { // from before the directory got its current name
			if d.isTrashed == isTrashed {
				bindIfFree(p.tree.byPath[d.relPath], d)
			}
		}
	}
	for _, f := range p.tree.files {
		if f.doc == nil { // its name may have another Unicode form
			if d := p.byName[p.base.ResolveName(p.toDocumentName(f))]; d != nil && p.tree.getSkipReason(strings.TrimPrefix(d.name, p.under)) == "" {
				bindIfFree(f, d)
			}
		}
	}
}

// rejectInvalidNames fails each file whose name is too long, or equals the escaped form of
// another file's name.
func (p *pass) rejectInvalidNames() {
	for _, f := range p.tree.files {
		if len(p.under)+len(f.relPath) > snapshot.MaxNameLength {
			p.failFile(f, snapshot.CheckName(p.toDocumentName(f)))
		} else if snapshot.NormalizeName(f.relPath) == f.relPath {
			continue
		}
		if other := p.tree.byPath[show.Text(f.relPath)]; other != nil && other != f && !other.hasFailed {
			p.failFile(other, errkind.Errorf(errkind.ErrInvalid, "another file's name is shown the same way"))
		}
	}
}

// failFile reports err for f, and leaves f and its document as they are.
func (p *pass) failFile(f *file, err error) {
	f.hasFailed, f.hash = true, wire.Digest{}
	p.result.addFailure(p.toDocumentName(f), err)
}
