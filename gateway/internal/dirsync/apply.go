package dirsync

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"reflect"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// errPlanOutdated ends a pass whose plan another member's update has outdated.
var errPlanOutdated = errkind.Errorf(errkind.ErrChanged, "other members kept changing the folder's documents")

// applyPlan commits the plan, in one update for each kind of change. Moves go first, since
// they free names, and a pass after a crash would find the rest again.
func (p *pass) applyPlan(ctx context.Context) error {
	if !p.DryRun {
		if p.saved == nil || !reflect.DeepEqual(*p.saved, p.toSettings()) {
			if err := p.Home.ChangeFollowed(ctx, p.insertInto); err != nil {
				return err
			}
		}
		if err := p.storePatterns(ctx, p.base, p.encodedExclude, p.isOwned); err != nil {
			return err
		}
	}
	var deletions []binding
	for _, d := range p.deleted {
		deletions = append(deletions, binding{doc: d})
	}
	for _, update := range []struct {
		kind     wire.Kind
		bindings []binding
	}{{wire.KindMove, p.moves}, {wire.KindRestore, p.restores}, {wire.KindSync, p.metadataUpdates}, {wire.KindTrash, deletions}} {
		// Even an empty update gives the store the head of a pass that was killed.
		if !p.DryRun && (len(update.bindings) > 0 || update.kind == wire.KindSync && len(p.uploads) == 0) {
			err := p.Editor.Alter(ctx, update.kind, func(base *snapshot.Snapshot) ([]edit.Alteration, error) {
				return p.listAlterations(base, update.bindings)
			})
			if err != nil {
				return err
			}
		}
		for _, b := range update.bindings {
			p.result.addChange(p.describeChange(b))
		}
	}
	if p.DryRun {
		return p.previewUploads(ctx)
	}
	if err := p.uploadFiles(ctx); err != nil || !p.Adopt {
		return err
	}
	// The documents that the pass has not changed are adopted too: while one names the old
	// location, the new one is refused.
	return p.rewriteFollowed(ctx, func(f *document.Followed) {
		if p.isOwned(*f) {
			f.Location = p.location
		}
	})
}

// rewriteFollowed applies rewrite to the Followed field of every document, in one update.
func (s *Syncer) rewriteFollowed(ctx context.Context, rewrite func(*document.Followed)) error {
	return s.Editor.Alter(ctx, wire.KindSync, func(base *snapshot.Snapshot) (alterations []edit.Alteration, _ error) {
		for id := range base.View.IDs() {
			d := base.View.Document(id)
			old := d.Followed
			if rewrite(&d.Followed); d.Followed != old {
				alterations = append(alterations, edit.Alteration{ID: id, Next: d})
			}
		}
		return alterations, nil
	})
}

// findUnchanged returns the document called name in base. It fails with errPlanOutdated unless
// that equals planned, which is nil if no document is expected.
func findUnchanged(base *snapshot.Snapshot, name string, planned *trackedDocument) (id wire.DocID, d document.Document, err error) {
	id, found := base.View.Find(name)
	if found {
		d = base.View.Document(id)
	}
	if found != (planned != nil) || found && (d.Hash != planned.version.hash || stripExclude(d.Followed) != planned.followed || (d.Trashed != 0) != planned.isTrashed) {
		return 0, d, errPlanOutdated
	}
	return id, d, nil
}

func (p *pass) listAlterations(base *snapshot.Snapshot, bindings []binding) (alterations []edit.Alteration, _ error) {
	for _, b := range bindings {
		id, d, err := findUnchanged(base, b.doc.name, b.doc)
		if err == nil && b.file != nil && p.toDocumentName(b.file) != d.Name {
			_, _, err = findUnchanged(base, p.toDocumentName(b.file), p.byName[p.toDocumentName(b.file)])
		}
		if err != nil {
			return nil, err
		}
		switch baseHash := d.Followed.Base; {
		case b.file == nil:
			if d.Trashed = time.Now().Unix(); d.Followed.Prefix == "" || d.Followed.Prefix == p.under {
				d.Followed = p.toFollowed()
			}
		case b.hasSameContent():
			d.Name, d.Origin, d.Followed = p.toDocumentName(b.file), p.getOrigin(), p.toFollowed()
			d.Trashed, d.Modified, d.Mode = 0, b.file.modified, b.file.mode
		default:
			d.Name, d.Origin, d.Followed = p.toDocumentName(b.file), p.getOrigin(), p.toFollowed()
			d.Followed.Base = baseHash
		}
		alterations = append(alterations, edit.Alteration{ID: id, Next: d})
	}
	return alterations, nil
}

func (p *pass) describeChange(b binding) Change {
	switch {
	case b.file == nil:
		return Change{Name: b.doc.name, Outcome: Trashed}
	case b.doc.name != p.toDocumentName(b.file):
		return Change{Name: p.toDocumentName(b.file), Outcome: Moved, From: b.doc.name}
	case b.doc.isTrashed:
		return Change{Name: b.doc.name, Outcome: Restored}
	case b.doc.followed.Location != p.location:
		return Change{Name: b.doc.name, Outcome: Adopted}
	}
	return Change{Name: b.doc.name, Outcome: Updated}
}

func (p *pass) uploadFiles(ctx context.Context) error {
	sources, origin, followed := make([]ingest.Source, len(p.uploads)), p.getOrigin(), p.toFollowed()
	for i, f := range p.uploads {
		source := ingest.FromFile(p.toDocumentName(f), p.toDiskPath(f.relPath), func(opened fs.FileInfo) error { return p.requireNoLink(f, opened) })
		switch source.Origin, source.Followed = origin, &followed; {
		case f.needsRepair:
			source.Condition.Digest = f.hash.String()
		case f.doc == nil || f.doc.isTrashed:
			source.Condition.Absent = true
		default:
			source.Condition.Digest = f.doc.version.hash.String()
		}
		sources[i] = source
	}
	results, err := p.Editor.Add(ctx, sources)
	for i, result := range results {
		f := p.uploads[i]
		if f.hash == (wire.Digest{}) {
			p.result.Read++
		}
		switch {
		case errors.Is(result.Err, errkind.ErrChanged):
			err = cmp.Or(err, errPlanOutdated)
		case result.Err != nil:
			p.failFile(f, result.Err)
		default:
			f.hash = result.Hash
			p.result.addChange(Change{Name: result.Name, Outcome: result.Outcome, Warning: result.Warning})
		}
	}
	return err
}

// previewUploads is uploadFiles for a dry run. It hashes the files that may be identical to others.
func (p *pass) previewUploads(ctx context.Context) error {
	sizeCounts := map[int64]int{}
	for _, f := range p.tree.files {
		sizeCounts[f.size]++
	}
	if err := p.hashFiles(ctx, slices.DeleteFunc(slices.Clone(p.uploads), func(f *file) bool { return sizeCounts[f.size] < 2 })); err != nil {
		return err
	}
	for _, f := range p.uploads {
		change := Change{Name: p.toDocumentName(f), Outcome: ingest.Added}
		if f.needsRepair {
			change.Outcome = ingest.Repaired
		} else if f.doc != nil && (!f.doc.isTrashed || !p.base.Head.KeepsVersions()) {
			change.Outcome = ingest.Replaced
		}
		if !f.hasFailed {
			p.result.addChange(change)
		}
	}
	return nil
}
