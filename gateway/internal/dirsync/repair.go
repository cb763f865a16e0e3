package dirsync

import (
	"context"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// planRepairs schedules the upload of each file whose document has its content, but not
// intact in the store.
func (p *pass) planRepairs(ctx context.Context) error {
	suspects, err := p.findSuspects(ctx)
	if err != nil {
		return err
	}
	files := p.Editor.Ingester
	err = files.Store.ForEach(ctx, len(suspects), func(ctx context.Context, i int) error {
		p.Report.Progress("verifying", i, len(suspects))
		isIntact, err := files.IsIntact(ctx, p.base.Key, p.base.View.Document(suspects[i].doc.id))
		suspects[i].file.needsRepair = !isIntact
		return err
	})
	for _, b := range suspects {
		if b.file.needsRepair {
			p.uploads = append(p.uploads, b.file)
		}
	}
	return err
}

// findSuspects returns the matches whose objects are to be read: all with Options.Compare,
// and otherwise those that one listing of the store casts doubt on.
func (p *pass) findSuspects(ctx context.Context) ([]binding, error) {
	if p.Compare || len(p.matches) == 0 {
		return p.matches, nil
	} else if !p.watcher.isListingDue() {
		return nil, nil
	}
	defer p.watcher.deferListing(time.Now())
	isSuspect, err := listStore(ctx, &p.Editor.Ingester.Store.Reader)
	if err != nil {
		return nil, err
	}
	var suspects []binding
	for _, b := range p.matches {
		if slices.ContainsFunc(ingest.ListCurrentObjects(p.base.View.Document(b.doc.id)), isSuspect) {
			suspects = append(suspects, b)
		}
	}
	return suspects, nil
}

// listStore lists the store once, and returns a test for an object that is missing or, where
// the listing has sizes, truncated.
func listStore(ctx context.Context, store *objectstore.Reader) (isSuspect func(objectstore.Object) bool, _ error) {
	if sizes, err := store.ListSizes(ctx); sizes != nil || err != nil {
		return func(o objectstore.Object) bool { return !IsPaddedSize(sizes[o.ID]) }, err
	}
	listing, err := store.List(ctx)
	return func(o objectstore.Object) bool { return !listing.Has(o) }, err
}

// IsPaddedSize reports whether a padded object can have sealedSize bytes. No record gives
// that size, but padding allows so few that a truncated object rarely has one.
func IsPaddedSize(sealedSize int64) bool {
	const minPaddedSize = 512
	ifShort, ifAge := keys.PlaintextSizes(sealedSize)
	return ifShort == compression.Pad(max(ifShort, minPaddedSize)) || ifAge == compression.Pad(max(ifAge, minPaddedSize))
}

// isListingDue reports whether this pass lists the store. Only a pass that an event has
// scheduled may skip that, so that a large bucket does not delay every saved file.
func (w *watcher) isListingDue() bool {
	return w == nil || !w.isDebouncing || time.Now().After(w.nextListing)
}

// deferListing limits listings like the one since start to a tenth of the watcher's time.
func (w *watcher) deferListing(start time.Time) {
	if w != nil {
		w.nextListing = start.Add(10 * time.Since(start))
	}
}
