package edit

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

// An Alteration changes a document's metadata, and not its content. If it takes the name of
// a document that stays, that document's versions become its earliest.
type Alteration struct {
	ID   wire.DocID
	Next document.Document // the document with another name, time, mode, origin or trash state
}

// Alter commits, as one update of sync, the alterations that choose returns for a snapshot.
func (e *Editor) Alter(ctx context.Context, kind wire.Kind, choose func(*snapshot.Snapshot) ([]Alteration, error)) error {
	textCache := new(sync.Map)
	_, err := e.runJob(ctx, job{kind: kind, action: "syncing"}, func(base *snapshot.Snapshot) (*commit.Change, any, error) {
		alterations, err := choose(base)
		return e.planAlterations(ctx, base, kind, alterations, textCache), nil, err
	})
	return err
}

// An alterationPlan builds the drafts for alterations of one snapshot.
type alterationPlan struct {
	*Editor
	base        *snapshot.Snapshot
	alterations []Alteration              // by ascending id
	displaced   map[wire.DocID]wire.DocID // by the id of the document that takes its name
	textCache   *sync.Map                 // by textKey, the documents that any attempt has extracted again
}

type textKey struct {
	contentID, textID [16]byte
	name              string
	generation        uint32
}

// planAlterations returns the change that makes alterations, which it sorts, or nil if there are none.
func (e *Editor) planAlterations(ctx context.Context, base *snapshot.Snapshot, kind wire.Kind, alterations []Alteration, textCache *sync.Map) *commit.Change {
	if len(alterations) == 0 {
		return nil
	}
	slices.SortFunc(alterations, func(a, b Alteration) int { return cmp.Compare(a.ID, b.ID) })
	p := &alterationPlan{e, base, alterations, map[wire.DocID]wire.DocID{}, textCache}
	change := &commit.Change{Kind: kind, Drafts: p.generateDrafts(ctx)}
	for _, a := range alterations {
		old := base.View.Document(a.ID)
		if old.HasOwnText() && old.Name != a.Next.Name {
			change.Garbage = append(change.Garbage, objectstore.Document(a.Next.Name, old.Text)) // deleted only if it ends up unreferenced
		}
		if old.Trashed == 0 && a.Next.Trashed != 0 {
			change.Removed++
		} else if old.Trashed != 0 && a.Next.Trashed == 0 {
			change.Added++
		}
		id, isTaken := base.View.Find(a.Next.Name)
		if _, isAltered := slices.BinarySearchFunc(alterations, id, func(a Alteration, id wire.DocID) int { return cmp.Compare(a.ID, id) }); isTaken && !isAltered {
			p.displaced[a.ID] = id
			if other := base.View.Document(id); other.HasOwnText() {
				change.Garbage = append(change.Garbage, objectstore.Document(other.Name, other.Text))
			}
		}
	}
	return change
}

func (p *alterationPlan) generateDrafts(ctx context.Context) commit.Drafts {
	return func(yield func(*document.Draft, error) bool) {
		target, first := p.Writer.Snapshots.NewTarget(p.base.Head, p.base.Key), 0
		for packed, err := range p.Ingester.PackDrafts(ctx, target, len(p.alterations), func(ctx context.Context, i int) (reader.Entry, error) {
			return p.prepareEntry(ctx, target, p.alterations[i])
		}) {
			if err != nil {
				yield(nil, err)
				return
			}
			draft := &document.Draft{Words: packed.Words}
			for i, record := range packed.Added {
				p.appendRecord(draft, p.alterations[first+i], record)
			}
			slices.Sort(draft.Removed)
			if first += len(packed.Added); !yield(draft, nil) {
				return
			}
		}
	}
}

// prepareEntry returns the altered document with its current words, under its old name. If
// the new name's extension yields another text, the entry has that name and text, and no words.
func (p *alterationPlan) prepareEntry(ctx context.Context, target objectstore.Target, a Alteration) (reader.Entry, error) {
	entry := p.base.View.Entry(a.ID)
	old := entry.Document
	entry.Document, entry.Name = a.Next, old.Name
	if strings.EqualFold(path.Ext(old.Name), path.Ext(a.Next.Name)) {
		return entry, nil
	}
	d, err := p.extractAgain(ctx, target, a.Next)
	if entry.Unread = d.Unread; err != nil || d.Text == old.Text && d.Metadata == old.Metadata {
		return entry, err
	}
	return reader.Entry{Document: d}, nil
}

// extractAgain returns d with the text that it yields under its new name.
func (p *alterationPlan) extractAgain(ctx context.Context, target objectstore.Target, d document.Document) (document.Document, error) {
	key := textKey{d.Content.ID, d.Text.ID, d.Name, p.base.Head.Generation}
	if value, ok := p.textCache.Load(key); ok {
		cached := value.(document.Document)
		d.Text, d.Metadata, d.Unread = cached.Text, cached.Metadata, cached.Unread
		return d, nil
	}
	extraction, err := p.Ingester.ExtractAgain(ctx, target, &d)
	if errkind.IsVerification(err) {
		p.Writer.Report.Notice("%q keeps the text that it had: %v", d.Name, err)
		return d, nil
	} else if err == nil {
		err = p.Ingester.StoreExtraction(ctx, target, &d, extraction)
	}
	if err == nil {
		p.textCache.Store(key, d)
	}
	return d, err
}

// appendRecord completes the record of an alteration, and adds it to draft. It keeps its id
// only if its name and its trash state are unchanged.
func (p *alterationPlan) appendRecord(draft *document.Draft, a Alteration, record *document.Record) {
	seq, oldName := p.base.Head.Seq+1, string(p.base.View.Name(a.ID))
	if oldName != a.Next.Name {
		record.Moves = append(slices.Clip(record.Moves), document.Move{Seq: seq, From: oldName})
	}
	if record.Name != a.Next.Name {
		p.tags.Rename(record, a.Next.Name, draft.Words)
	}
	if id, ok := p.displaced[a.ID]; ok {
		other := p.base.View.Document(id)
		other.Replaced = time.Now().Unix()
		record.Earlier = slices.Concat(other.Versions(), record.Earlier)
		record.Updates = slices.Compact(slices.Sorted(slices.Values(slices.Concat(other.Updates, record.Updates))))
		for _, tag := range other.Tags {
			if len(record.Tags) < tags.MaxCount {
				p.tags.Add(record, tag, draft.Words)
			}
		}
		draft.Removed = append(draft.Removed, id)
	}
	if record.RecordUpdate(seq); oldName == record.Name && p.base.View.InTrash(a.ID) == (record.Trashed != 0) {
		draft.Revised = append(draft.Revised, document.Revision{ID: a.ID, Record: *record})
	} else {
		draft.Added, draft.Removed = append(draft.Added, record), append(draft.Removed, a.ID)
	}
}
