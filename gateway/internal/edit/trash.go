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
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Trash moves documents to the trash: all of them, or none if one is not found. With
// isRecursive, a name may be a directory. It returns the trashed documents, by name.
func (e *Editor) Trash(ctx context.Context, selection Selection, isRecursive, isDryRun bool) ([]document.Document, error) {
	j := job{kind: wire.KindTrash, action: "trashing", isDryRun: isDryRun, names: selection.Names}
	return e.runJob(ctx, j, func(base *snapshot.Snapshot) (*commit.Change, []document.Document, error) {
		ids, err := findAll(selection.Names, base.Find)
		if isRecursive {
			ids, err = selection.expandNames(base, outsideTrash)
		} else {
			err = cmp.Or(selection.checkRevisions(base, outsideTrash), err)
		}
		if err != nil {
			return nil, nil, err
		}
		now, trashed := time.Now().Unix(), make([]document.Document, len(ids))
		for i, id := range ids {
			trashed[i] = base.View.Document(id)
			trashed[i].Trashed = now
		}
		slices.SortFunc(trashed, func(a, b document.Document) int { return cmp.Compare(a.Name, b.Name) })
		if isDryRun {
			return nil, trashed, nil
		}
		change, err := planTrash(base, wire.Change{Kind: wire.KindTrash, Removed: uint32(len(ids))}, ids, now)
		return change, trashed, err
	})
}

// RestoreAll takes the selected documents and directories out of the trash, and returns the
// documents' sorted names.
func (e *Editor) RestoreAll(ctx context.Context, selection Selection) ([]string, error) {
	return e.runJob(ctx, job{kind: wire.KindRestore, action: "restoring", names: selection.Names}, func(base *snapshot.Snapshot) (*commit.Change, []string, error) {
		ids, err := selection.expandNames(base, insideTrash)
		if err != nil {
			return nil, nil, err
		}
		names := make([]string, len(ids))
		for i, id := range ids {
			names[i] = string(base.View.Name(id))
		}
		slices.Sort(names)
		change, err := planTrash(base, wire.Change{Kind: wire.KindRestore, Added: uint32(len(ids))}, ids, 0)
		return change, names, err
	})
}

// planTrash moves documents into the trash or, if trashTime is 0, out of it. Each gets a new
// id, and keeps its objects and its words.
func planTrash(base *snapshot.Snapshot, summary wire.Change, ids []wire.DocID, trashTime int64) (*commit.Change, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	draft := document.NewDraft()
	for _, id := range ids {
		record, err := base.View.ReadRecord(id, draft.Words)
		if err != nil {
			return nil, err
		}
		if record.Trashed = trashTime; trashTime == 0 && record.Followed.Location != "" {
			record.Followed.Base = cmp.Or(record.Followed.Base, record.Hash) // or the next sync would trash it again
		}
		record.RecordUpdate(base.Head.Seq + 1)
		draft.Added, draft.Removed = append(draft.Added, &record), append(draft.Removed, id)
	}
	return commit.NewChange(summary, draft), nil
}

// Restore takes a document out of the trash. Given the number of an earlier version, it adds
// that version's content as the newest. Unless revision is empty, the document must have it.
func (e *Editor) Restore(ctx context.Context, name string, number int, revision string) error {
	selection := Selection{[]string{name}, revision}
	lock, err := e.Writer.LockPaths(ctx, selection.Names)
	if err != nil {
		return err
	}
	defer lock.Unlock()
	base, err := e.Writer.Snapshots.Refresh(ctx, 0)
	if err != nil {
		return err
	}
	ids, err := selection.findChecked(base, "")
	if err != nil {
		return err
	}
	d := base.View.Document(ids[0])
	if number == 0 && d.Trashed == 0 {
		return errkind.Errorf(errkind.ErrInvalid, "%q is not in the trash; name the version to go back to", d.Name)
	}
	if number != 0 && number != len(d.Earlier)+1 {
		return e.restoreVersion(ctx, lock, base.Key, &d, number, revision)
	}
	_, err = e.runJob(ctx, job{kind: wire.KindRestore, action: "restoring", lock: lock}, func(base *snapshot.Snapshot) (*commit.Change, any, error) {
		ids, err := selection.findChecked(base, "")
		if err != nil || !base.View.InTrash(ids[0]) {
			return nil, nil, err
		}
		change, err := planTrash(base, wire.Change{Kind: wire.KindRestore, Added: 1}, ids, 0)
		return change, nil, err
	})
	return err
}

func (e *Editor) restoreVersion(ctx context.Context, lock *commit.PathLock, key *keys.Key, d *document.Document, number int, revision string) error {
	v, err := snapshot.GetVersion(d, number)
	if err != nil {
		return err
	}
	content, err := e.Ingester.SpoolObject(ctx, key, objectstore.Document(d.Name, v.Content))
	if err != nil {
		return err
	}
	defer content.Discard()
	source := ingest.FromReader(d.Name, content, content.Size, v.Modified, v.Mode)
	source.Condition.Revision = revision
	if source.Origin = d.Origin; d.Trashed != 0 && d.Followed.Location != "" {
		source.Followed = new(d.Followed)
		source.Followed.Base = cmp.Or(d.Followed.Base, d.Hash) // as in planTrash
	}
	results, err := runBatches(1, func(int) ([]ingest.Result, error) {
		return e.addBatch(ctx, lock, wire.KindRestore, []ingest.Source{source}, 0)
	})
	if err != nil {
		return err
	}
	return results[0].Err
}
