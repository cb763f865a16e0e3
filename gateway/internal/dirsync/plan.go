package dirsync

import (
	"context"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

// A plan lists the documents that concern a pass, and the changes that it is to make.
type plan struct {
	owned  []*trackedDocument
	byName map[string]*trackedDocument // all whose names are below the directory's, of any origin
	copies []*trackedDocument          // that add made of the directory's files, under other names

	moves           []binding
	restores        []binding
	metadataUpdates []binding          // the document gets its file's time and mode, or is adopted
	deleted         []*trackedDocument // to move to the trash
	uploads         []*file

	matches   []binding // whose documents have their files' content
	unchanged []binding // the matches that need no other change
}

// A binding pairs a document with the file that it is to reflect, or with nil.
type binding struct {
	doc  *trackedDocument
	file *file
}

func (b binding) hasSameContent() bool { return b.file.hash == b.doc.version.hash }

// planChanges hashes the files that the hash cache does not decide, and fills in the plan.
func (p *pass) planChanges(ctx context.Context) error {
	if err := p.hashFiles(ctx, p.listPossibleMatches()); err != nil {
		return err
	}
	for _, d := range p.copies {
		if f := p.tree.byPath[d.relPath]; f != nil && f.hash == d.version.hash {
			bindIfFree(f, d)
		}
	}
	for _, f := range p.tree.files {
		if !f.hasFailed {
			p.planFile(f)
		}
	}
	for _, d := range p.owned {
		if d.file == nil && !d.isTrashed {
			p.planUnboundDocument(d)
		}
	}
	for _, d := range p.byName {
		if !d.isOwned && d.file == nil && !d.isTrashed {
			p.result.addKept(d.name, "it is not from this folder")
		}
	}
	for _, d := range p.copies {
		if d.file == nil && p.byName[d.name] == nil {
			p.result.addKept(d.name, "add put it there from this folder, under another name than sync gives")
		}
	}
	if err := p.detectMoves(ctx); err != nil {
		return err
	}
	err := p.planRepairs(ctx)
	for _, b := range p.unchanged {
		if !b.file.needsRepair {
			p.result.addChange(Change{Name: b.doc.name, Outcome: ingest.Unchanged})
		}
	}
	return err
}

// listPossibleMatches returns the files that may have the content of their documents or of a
// copy. It sets the hashes that the hash cache knows.
func (p *pass) listPossibleMatches() (files []*file) {
	for _, f := range p.tree.files {
		if d := f.doc; d != nil && !f.hasFailed && (d.version.size == f.size || d.isEdited()) {
			f.hash = p.hashCache.findHash(f, d.version.hash, d.followed.Base)
			files = append(files, f)
		}
	}
	isListed := map[*file]bool{}
	for _, d := range p.copies {
		if f := p.tree.byPath[d.relPath]; f != nil && f.doc == nil && f.size == d.version.size && !isListed[f] {
			files, isListed[f] = append(files, f), true
		}
	}
	return files
}

func (p *pass) planFile(f *file) {
	d, keepsVersions := f.doc, p.base.Head.KeepsVersions()
	if d == nil {
		p.uploads = append(p.uploads, f)
		return
	}
	b := binding{d, f}
	// Add records a path and no machine, which is too little evidence to erase a document.
	switch isReplaceable := d.isOwned && !d.isEdited() && (keepsVersions || d.followed.Location != ""); {
	case b.hasSameContent():
		p.matches = append(p.matches, b)
	case d.isOwned && d.isEdited() && !d.isTrashed && f.hash == d.followed.Base:
		p.result.addKept(d.name, "it was changed in the collection, and its file was not")
	case isReplaceable, p.Adopt, keepsVersions && (d.isOwned || d.isTrashed):
		p.uploads = append(p.uploads, f)
	case d.isOwned || d.isTrashed:
		p.failFile(f, errkind.Errorf(ErrNameTaken, "it would erase what sync did not put in the collection or its trash, since this collection keeps no versions"))
		return
	default:
		p.failFile(f, errkind.Errorf(ErrNameTaken, "the document of that name is not from this folder, and has other content"))
		return
	}
	switch {
	case d.name != p.toDocumentName(f):
		p.moves = append(p.moves, b)
	case !b.hasSameContent():
	case d.isTrashed:
		p.restores = append(p.restores, b)
	case d.followed != stripExclude(p.toFollowed()) || d.version != version{f.hash, f.size, f.modified, f.mode}:
		p.metadataUpdates = append(p.metadataUpdates, b)
	default:
		p.unchanged = append(p.unchanged, b)
	}
}

// planUnboundDocument plans for an owned document that is bound to no file.
func (p *pass) planUnboundDocument(d *trackedDocument) {
	switch reason := p.tree.getSkipReason(d.relPath); {
	case reason == reasonChanging:
	case reason != "":
		p.result.addKept(d.name, string(reason))
	case p.tree.byPath[d.relPath] != nil:
		p.result.addKept(d.name, "another document has the name that it would get")
	case d.isEdited():
		p.result.addKept(d.name, "it was changed or restored in the collection, and has no file")
	default:
		p.deleted = append(p.deleted, d)
	}
}

// groupIdenticalFiles returns the names of the non-empty files that share their content, in groups.
func (p *pass) groupIdenticalFiles() [][]string {
	namesByHash := make(map[wire.Digest][]string, len(p.tree.files))
	for _, f := range p.tree.files {
		if f.size > 0 && f.hash != (wire.Digest{}) {
			namesByHash[f.hash] = append(namesByHash[f.hash], p.toDocumentName(f))
		}
	}
	groups := slices.DeleteFunc(slices.Collect(maps.Values(namesByHash)), func(names []string) bool { return len(names) < 2 })
	slices.SortFunc(groups, slices.Compare)
	return groups
}
