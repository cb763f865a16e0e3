package recovery

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// verifyDocuments reads every object of StartHead's documents, and checks its digest.
func (a *analysis) verifyDocuments(ctx context.Context) error {
	// Without a view or records, the salvage reads them.
	records := slices.Collect(maps.Values(a.records))
	count, getDocument := len(records), func(i int) *document.Document { return &records[i].Document }
	if a.view != nil {
		ids := slices.Collect(a.view.IDs())
		count, getDocument = len(ids), func(i int) *document.Document { return new(a.view.Document(ids[i])) }
	}
	var mu sync.Mutex
	var unreadable []objectstore.Object
	err := a.Store.ForEach(ctx, count, func(ctx context.Context, i int) error {
		a.Report.Progress("verifying", i, count)
		for _, o := range objectstore.ObjectsOf(getDocument(i)) {
			if intact, err := a.Store.IsIntact(ctx, o); err != nil {
				return err
			} else if !intact {
				mu.Lock()
				unreadable = append(unreadable, o)
				mu.Unlock()
			}
		}
		return nil
	})
	a.unreadable = a.unreadable.Plus(unreadable)
	a.findLostTexts()
	return err
}

// findLostTexts marks the documents whose extracted text alone is missing or damaged, so
// that it is extracted again.
func (a *analysis) findLostTexts() {
	if len(a.unreadable) == 0 {
		return
	}
	a.loadRecords()
	for name, d := range a.records {
		if d.HasOwnText() && a.unreadable.Has(objectstore.Document(name, d.Text)) && a.isIntact(objectstore.Document(name, d.Content)) {
			d.needsText, a.isIndexStored = true, false
		}
	}
}

// reportMissing names the documents whose objects are missing or damaged. They stay in the
// collection, so that nothing deletes an object that is put back.
func (a *analysis) reportMissing() {
	missingCount := 0
	for d := range a.iterateRecords {
		if slices.ContainsFunc(objectstore.ObjectsOf(&d.Document), func(o objectstore.Object) bool { return !a.isIntact(o) && !d.isReplacedText(o) }) {
			a.lost[d.Name] = true
			missingCount++
		}
	}
	if missingCount > 0 {
		a.AddNote("documents whose objects are missing or damaged (%d) stay listed; check says which objects to copy back from a backup", missingCount)
	}
}

// reportDropped names the documents of later heads, on the ledger or pinned in the
// home, that the store lacks.
func (a *analysis) reportDropped(ctx context.Context) {
	later := a.findLaterHead()
	if later == nil {
		return
	}
	state, err := a.loadState(ctx, later)
	if err != nil {
		a.AddNote("update %d is newer than the store, which lacks its manifests; what it and the updates before it added is not in this store", later.Seq)
		return
	}
	a.loadRecords()
	referenced := map[[16]byte]bool{} // a later move may not have been applied
	for _, d := range a.records {
		for _, o := range d.Objects() {
			referenced[o.ID] = true
		}
	}
	for id := range state.View.IDs() {
		d := state.View.Document(id)
		if kept := a.records[d.Name]; !referenced[d.Content.ID] && (kept == nil || !kept.hasContent(d.Hash)) {
			a.lost[d.Name] = true
		}
	}
}

// countUnnamed returns how many more documents StartHead counts than were found or named as lost.
func (a *analysis) countUnnamed() int {
	if a.StartHead == nil || a.view != nil {
		return 0
	}
	n := -len(a.records)
	for _, segment := range a.StartHead.Segments {
		n += int(segment.Docs) - int(segment.Tombstones)
	}
	for name := range a.lost {
		if a.records[name] == nil {
			n--
		}
	}
	return max(n, 0)
}

// hasContent reports whether some version of the document has this content.
func (r *record) hasContent(hash wire.Digest) bool {
	return slices.ContainsFunc(r.Versions(), func(v document.Version) bool { return v.Hash == hash })
}

// isReplacedText reports whether an object is a text that is to be extracted again.
func (r *record) isReplacedText(o objectstore.Object) bool {
	return r.needsText && r.HasOwnText() && o.ID == r.Text.ID
}

// dropUnreadableText marks a document as unread if its words have to be counted again,
// and its text is missing or damaged. Otherwise it would stop the whole recovery.
func (a *analysis) dropUnreadableText(r *record) error {
	if r.Text.Size == 0 || a.isIntact(objectstore.Document(r.Name, r.Text)) {
		return nil
	}
	if r.HasTerms() {
		if _, err := r.ReadWordCounts(); !errkind.IsVerification(errkind.Classify(err, "")) {
			return err
		}
	}
	r.Text, r.Unread = document.Object{}, LostTextReason
	r.Entry = reader.Entry{Document: r.Document}
	return nil
}
