package commit

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

const (
	defaultPartPages = 512 // 2 MB
	maxPartsInFlight = 3

	ledgerBytesPerPage = 2 * wire.PageSize // in the embedded ledger's file
)

// SetPartPages sets how many pages go into one transaction.
func (w *Writer) SetPartPages(pages int) { w.partPages.Store(int32(pages)) }

func (w *Writer) getPartPages() int { return cmp.Or(int(w.partPages.Load()), defaultPartPages) }

// writeSegments builds and uploads each of the change's drafts, and syncs the store.
func (a *attempt) writeSegments(ctx context.Context) error {
	if a.change.Drafts == nil {
		return nil
	}
	for draft, err := range a.change.Drafts {
		if err != nil {
			return err
		} else if draft.IsEmpty() {
			continue
		}
		built, err := a.buildSegment(draft)
		if err == nil {
			err = a.uploadSegment(ctx, built)
		}
		if err != nil {
			return err
		}
	}
	return a.Store.Sync(ctx)
}

func (a *attempt) buildSegment(draft *document.Draft) (*builder.Segment, error) {
	a.Report.Progress("indexing", 0, 1)
	base, err := reader.NewLazyView(a.parts)
	if err != nil {
		return nil, err
	}
	return builder.Build(base, draft, a.Matcher, a.target.Key, a.target.Lineage.TagID(objectstore.NewID()))
}

// uploadSegment uploads the forward index of built, stages its pages, uploads its manifest,
// and appends it to the next head.
func (a *attempt) uploadSegment(ctx context.Context, built *builder.Segment) error {
	if err := a.requireSpace(built); err != nil {
		return err
	}
	objects, err := a.uploadForwardIndex(ctx, built)
	if err == nil {
		err = a.stagePages(ctx, built)
	}
	if err != nil {
		return err
	}
	built.ReleasePostings()
	built.SetForwardObjects(objects)
	if err := a.uploadManifest(ctx, built); err != nil {
		return err
	}
	a.appendSegment(a.Snapshots.CacheSegment(a.target.Key, built))
	return nil
}

// requireSpace fails unless the store's disk has room for built. An embedded ledger and the
// home may share that disk, and the ledger's file never shrinks.
func (a *attempt) requireSpace(built *builder.Segment) error {
	size := built.ManifestSizeBound()
	if a.Ledger.Info().MaxLag == 0 {
		size += int64(built.Pages()) * ledgerBytesPerPage
	}
	if a.change.isErasure() {
		return a.Store.RequireSpaceToErase(size)
	}
	return a.Store.RequireSpace(size)
}

func (a *attempt) uploadForwardIndex(ctx context.Context, built *builder.Segment) ([]document.Object, error) {
	objects := make([]document.Object, built.ForwardObjectCount())
	for i := range objects {
		objects[i] = a.target.NewObject(0)
		a.uploaded = append(a.uploaded, objectstore.ForwardIndex(objects[i]))
	}
	return objects, a.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) (err error) {
		plaintext := built.EncodeForwardObject(i)
		objects[i].Size = int64(len(plaintext))
		objects[i].Digest, err = a.Store.PutBytes(ctx, a.target, objectstore.ForwardIndex(objects[i]), objectstore.Label{}, plaintext)
		return err
	})
}

func (a *attempt) uploadManifest(ctx context.Context, built *builder.Segment) (err error) {
	object, catalog := objectstore.Manifest(built.Segment), built.EncodeCatalog()
	a.uploaded = append(a.uploaded, object)
	// Unlike PutBytes, Put streams a large catalog without copying it.
	built.Manifest, err = a.Store.Put(ctx, a.target, object, objectstore.Label{}, int64(len(catalog)), func(use func(io.Reader) error) error {
		return use(bytes.NewReader(catalog))
	})
	return err
}

func (a *attempt) appendSegment(part reader.Segment) {
	a.update.Head.Segments, a.parts = append(a.update.Head.Segments, part.Segment), append(a.parts, part)
}

// stagePages puts the pages of built in the update or, if they are too many for one
// transaction, on the ledger ahead of it.
func (a *attempt) stagePages(ctx context.Context, built *builder.Segment) error {
	update := &a.update
	if len(update.Pages) > 0 { // the update can carry only its last segment's pages
		update.Staged = append(update.Staged, 0)
		if err := a.stagePart(ctx, a.parts[len(a.parts)-1].Salt, 0, update.Pages); err != nil {
			return err
		}
		update.Pages = nil
	}
	pageCount, partPages := built.Pages(), a.getPartPages()
	if pageCount <= partPages {
		update.Pages = built.MakePages(0, pageCount)
		return nil
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(maxPartsInFlight)
	var stagedCount atomic.Int64
	for first := 0; first < pageCount && groupCtx.Err() == nil; first += partPages {
		update.Staged = append(update.Staged, uint32(first))
		group.Go(func() error {
			pages := built.MakePages(first, min(first+partPages, pageCount))
			err := a.stagePart(groupCtx, built.Salt, first, pages)
			a.Report.Progress("writing the index", int(stagedCount.Add(int64(len(pages)))), pageCount)
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

func (a *attempt) stagePart(ctx context.Context, salt wire.Salt, firstPage int, pages [][]byte) error {
	part := wire.Part{Base: a.base.Head.Seq, Salt: salt, First: uint32(firstPage), Pages: pages}
	_, err := a.Ledger.Submit(ctx, a.Ledger.NewCall(wire.FnStage, wire.KeyPart, part.Marshal()))
	return err
}
