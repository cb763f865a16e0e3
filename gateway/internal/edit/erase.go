package edit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An Erasure is the plan of an update that deletes documents or versions permanently.
type Erasure struct {
	Documents []string // erased with all their versions
	Versions  int      // earlier ones, of those documents and of others
	Objects   int
	Bytes     int64

	base    *snapshot.Snapshot
	draft   *document.Draft
	garbage []objectstore.Object
}

func (p *Erasure) addObjects(name string, objects ...document.Object) {
	for _, o := range objects {
		p.Objects, p.Bytes, p.garbage = p.Objects+1, p.Bytes+o.Size, append(p.garbage, objectstore.Document(name, o))
	}
}

// addDocuments adds documents with all their versions. ids must ascend, also from call to call.
func (p *Erasure) addDocuments(ids ...wire.DocID) {
	for _, id := range ids {
		d := p.base.View.Document(id)
		p.Documents, p.Versions, p.draft.Removed = append(p.Documents, d.Name), p.Versions+len(d.Earlier), append(p.draft.Removed, id)
		p.addObjects(d.Name, d.Objects()...)
	}
}

// addVersions adds the earlier versions of a document for which isErased returns true.
func (p *Erasure) addVersions(id wire.DocID, isErased func(document.Version) bool) error {
	if !slices.ContainsFunc(p.base.View.Document(id).Earlier, isErased) {
		return nil
	}
	record, err := p.base.View.ReadRecord(id, p.draft.Words)
	if err != nil {
		return err
	}
	for _, v := range record.Earlier {
		if isErased(v) {
			p.Versions++
			p.addObjects(record.Name, v.Content)
		}
	}
	record.Earlier = slices.DeleteFunc(record.Earlier, isErased)
	record.RecordUpdate(p.base.Head.Seq + 1)
	p.draft.Revised = append(p.draft.Revised, document.Revision{ID: id, Record: record})
	return nil
}

// runErasure has fill complete an empty erasure, and commits that unless isDryRun is set.
func (e *Editor) runErasure(ctx context.Context, kind wire.Kind, names []string, isDryRun bool, fill func(*Erasure) error) (*Erasure, error) {
	return e.runJob(ctx, job{kind: kind, action: "erasing", isDryRun: isDryRun, names: names}, func(base *snapshot.Snapshot) (*commit.Change, *Erasure, error) {
		p := &Erasure{base: base, draft: document.NewDraft()}
		if err := fill(p); err != nil || p.draft.IsEmpty() {
			return nil, p, err
		}
		slices.Sort(p.Documents)
		change := commit.NewChange(wire.Change{Kind: kind, Removed: uint32(len(p.draft.Removed))}, p.draft)
		change.Garbage = p.garbage
		return change, p, nil
	})
}

// findChecked returns the ascending ids of the selected documents, which may be in the trash.
// It fails if one is not found, or has another revision or digest than is expected.
func (s Selection) findChecked(base *snapshot.Snapshot, digest string) ([]wire.DocID, error) {
	if err := s.checkRevisions(base, anywhere); err != nil {
		return nil, err
	}
	return findAll(s.Names, func(name string) (wire.DocID, error) {
		id, err := base.LookupName(name)
		return id, cmp.Or(ingest.Condition{Digest: digest}.Check(base.Lazy(), base.ResolveName(snapshot.CleanName(name))), err)
	})
}

// Remove erases documents, also from the trash: all of them, or none if one is not found or
// fails a precondition. digest is as in ingest.Condition.
func (e *Editor) Remove(ctx context.Context, selection Selection, digest string, isDryRun bool) (*Erasure, error) {
	return e.runErasure(ctx, wire.KindRemove, selection.Names, isDryRun, func(p *Erasure) error {
		ids, err := selection.findChecked(p.base, digest)
		p.addDocuments(ids...)
		return err
	})
}

// RemoveAll is Remove for names that may be directories. With isTrashOnly, it erases only what
// is in the trash. Unless expectedCount is 0, it must erase that many documents.
func (e *Editor) RemoveAll(ctx context.Context, selection Selection, expectedCount int, isTrashOnly, isDryRun bool) (*Erasure, error) {
	within := anywhere
	if isTrashOnly {
		within = insideTrash
	}
	return e.runErasure(ctx, wire.KindRemove, selection.Names, isDryRun, func(p *Erasure) error {
		ids, err := selection.expandNames(p.base, within)
		if err == nil && expectedCount != 0 && len(ids) != expectedCount {
			return errkind.Errorf(errkind.ErrChanged, "the number of documents to erase is now %d, not %d; nothing was erased", len(ids), expectedCount)
		}
		p.addDocuments(ids...)
		return err
	})
}

// RemoveVersion erases the earlier version with this number of the only selected document.
func (e *Editor) RemoveVersion(ctx context.Context, selection Selection, number int, digest string, isDryRun bool) (*Erasure, error) {
	var firstPlanned *document.Version // numbers shift if another member erases a version between attempts
	return e.runErasure(ctx, wire.KindPrune, selection.Names, isDryRun, func(p *Erasure) error {
		ids, err := selection.findChecked(p.base, digest)
		if err != nil {
			return err
		}
		d := p.base.View.Document(ids[0])
		v, err := snapshot.GetVersion(&d, number)
		switch {
		case err != nil:
			return err
		case number > len(d.Earlier):
			return errkind.Errorf(errkind.ErrInvalid, "version %d is the current one of %q; restore another first, or erase the whole document", number, d.Name)
		case firstPlanned != nil && (firstPlanned.Hash != v.Hash || firstPlanned.Added != v.Added):
			return errkind.Errorf(errkind.ErrChanged, "the versions of %q have just been changed by another member", d.Name)
		}
		firstPlanned = &v
		return p.addVersions(ids[0], func(other document.Version) bool { return other.Content == v.Content })
	})
}

// Prune erases the versions that were replaced, and the documents that were trashed, at or
// before cutoff.
func (e *Editor) Prune(ctx context.Context, cutoff time.Time, isDryRun bool) (*Erasure, error) {
	return e.runErasure(ctx, wire.KindPrune, nil, isDryRun, func(p *Erasure) error {
		for id := range p.base.View.IDs() {
			if trashed := p.base.View.Document(id).Trashed; trashed != 0 && trashed <= cutoff.Unix() {
				p.addDocuments(id)
			} else if err := p.addVersions(id, func(v document.Version) bool { return v.Replaced <= cutoff.Unix() }); err != nil {
				return err
			}
		}
		return nil
	})
}
