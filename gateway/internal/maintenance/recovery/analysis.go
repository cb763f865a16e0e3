package recovery

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An analysis determines which documents the recovered collection has.
type analysis struct {
	*Sources
	key        *keys.Key
	conversion Conversion

	parts         []reader.Segment    // of StartHead; one whose manifest is unreadable has none
	view          *reader.View        // nil unless they are all readable
	isIndexStored bool                // every manifest, list and text of StartHead is intact in the store
	unreadable    objectstore.Listing // the objects of view's documents that are missing or damaged
	redundant     objectstore.Listing // the unreferenced objects that hold nothing which StartHead lacks
	absorbed      objectstore.Listing // later manifests and duplicates, which the new head accounts for without referencing them
	migrated      objectstore.Listing // the objects in an earlier format that the new head replaces
	superseded    objectstore.Listing // the objects that StartHead's history is known to have erased or replaced

	records        map[string]*record // nil for as long as they are just those of view
	salvaged, lost map[string]bool
	unsynced       []objectstore.Object   // salvaged objects, which nobody may have synced
	sourceKeys     map[[16]byte]*keys.Key // of those that are to be re-encrypted
}

// A record is a document of the state to commit.
type record struct {
	reader.Entry
	needsText bool // its text is to be extracted again
}

func newAnalysis(ctx context.Context, sources *Sources) *analysis {
	return &analysis{
		Sources: sources, conversion: sources.Migrator.BeginConversion(ctx, sources),
		salvaged: map[string]bool{}, lost: map[string]bool{}, sourceKeys: map[[16]byte]*keys.Key{},
	}
}

func (a *analysis) analyzeStore(ctx context.Context) error {
	for _, step := range []func(context.Context) error{a.selectKey, a.loadManifests, a.verifyDocuments, a.findSuperseded} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	isNeeded, err := a.needsSalvage(ctx)
	if err == nil && isNeeded {
		err = a.salvageDocuments(ctx)
	}
	if err != nil {
		return err
	}
	a.reportMissing()
	a.reportDropped(ctx)
	if a.Keyring.RequireInUse(a.key.ID()) != nil {
		a.AddNote("the store is under a retired key, so documents can only be read or erased until an owner's rekey")
	}
	return nil
}

// iterateRecords yields the documents of the state to commit.
func (a *analysis) iterateRecords(yield func(*record) bool) {
	if a.records != nil || a.view == nil {
		maps.Values(a.records)(yield)
		return
	}
	for id := range a.view.IDs() {
		if !yield(&record{Entry: a.view.Entry(id)}) {
			return
		}
	}
}

// loadRecords puts them in a.records, which takes much more memory than a.view does.
func (a *analysis) loadRecords() {
	if a.records != nil {
		return
	}
	records := map[string]*record{}
	for r := range a.iterateRecords {
		records[r.Name] = r
	}
	a.records = records
}

func (a *analysis) getStartState() *snapshot.Snapshot {
	return snapshot.New(a.StartHead, a.key, a.view)
}

// isStartComplete reports whether StartHead, as the store has it, is all that there is to recover.
func (a *analysis) isStartComplete() bool {
	return a.view != nil && a.isIndexStored && len(a.salvaged)+len(a.absorbed) == 0
}

// needsNewHead reports whether the ledger needs a new head even if nothing is salvaged.
func (a *analysis) needsNewHead() bool {
	return a.StartHead == nil || a.StartHead != a.LedgerHead || !a.ledgerHasCopies || !a.isIndexStored || a.isPrivate() && !a.LedgerHead.Private()
}

// isIntact reports whether the store lists an object, and no read has found it damaged.
func (a *analysis) isIntact(o objectstore.Object) bool {
	return a.listing.Has(o) && !a.unreadable.Has(o)
}

// selectKey selects the key of the state to commit, and discards StartHead if it has another.
func (a *analysis) selectKey(ctx context.Context) error {
	index := -1
	if a.StartHead != nil {
		index = a.Keyring.FindIndex(a.StartHead.Key)
	}
	for _, c := range a.damagedCopies {
		if a.Keyring.FindIndex(c.Key) > index {
			a.StartHead, index = nil, a.Keyring.FindIndex(c.Key)
		}
	}
	if len(a.copies) == 0 && len(a.listing) > 0 {
		// With no copy of a head, only the objects say which key the store is under.
		majority, err := a.findMajorityKey(ctx, index)
		if err != nil {
			return err
		} else if majority != index {
			a.StartHead, index = nil, majority
		}
	}
	if index < 0 {
		return errkind.Errorf(errkind.ErrRekeyed, "no key in this key file opens what the store holds of collection %s", a.Ledger.Name())
	}
	a.key = a.Keyring.All()[index]
	return nil
}

// findMajorityKey returns the index of the key that decrypts most objects: preferredIndex or
// the latest among equals, and -1 if no key decrypts any.
func (a *analysis) findMajorityKey(ctx context.Context, preferredIndex int) (int, error) {
	superseded, err := a.Store.ReadNewestSuperseded(ctx)
	if err != nil {
		return -1, err
	}
	allKeys, objects := a.Keyring.All(), a.listing.Subtract(superseded).Objects()
	counts := make([]atomic.Int64, len(allKeys))
	err = a.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		for index, key := range slices.Backward(allKeys) {
			if _, err := a.Store.ReadLabel(ctx, key, objects[i]); !errkind.IsVerification(err) {
				counts[index].Add(1)
				return err
			}
		}
		return nil
	})
	bestIndex, maxCount := -1, int64(0)
	for index := range allKeys {
		if count := counts[index].Load(); count > maxCount || count > 0 && count == maxCount && bestIndex != preferredIndex {
			bestIndex, maxCount = index, count
		}
	}
	return bestIndex, err
}

// loadManifests opens StartHead's manifests, from the store or else from the local repository.
func (a *analysis) loadManifests(ctx context.Context) error {
	if a.StartHead == nil {
		a.AddNote("the store has no intact head, so the collection is rebuilt from its manifests and documents")
		return nil
	}
	if isMigrated, err := a.loadMigratedState(ctx); isMigrated || err != nil {
		return err
	}
	a.isIndexStored = true
	isComplete := true
	for _, segment := range a.StartHead.Segments {
		objects := []objectstore.Object{objectstore.Manifest(segment)}
		part, err := a.Snapshots.OpenSegment(ctx, a.key, segment)
		if err == nil {
			err = errkind.Classify(part.Manifest.ReadAll(), "")
		}
		switch {
		case err == nil:
			objects = objectstore.ObjectsOfSegment(part)
		case errkind.IsVerification(err):
			isComplete, part.Manifest = false, nil
			a.AddNote(lostManifestNote, segment.Salt)
		default:
			return err
		}
		err = a.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) error { return a.Store.Verify(ctx, objects[i]) })
		if errkind.IsVerification(err) {
			a.isIndexStored = false // so the index is rebuilt
		} else if err != nil {
			return err
		}
		a.parts = append(a.parts, part)
	}
	if isComplete {
		a.view, _ = reader.NewView(a.parts) // if they are inconsistent, they are salvaged
	}
	return nil
}

const lostManifestNote = "the manifest of segment %v is missing or damaged, so what only it held is lost: tags, removed keywords, moves, and what is in the trash"

// loadMigratedState loads StartHead's records if it has an earlier format, and so no view.
func (a *analysis) loadMigratedState(ctx context.Context) (isMigrated bool, _ error) {
	state, err := a.conversion.ReadState(ctx, a.key, a.StartHead)
	if state == nil {
		return false, err
	}
	a.records, a.migrated = map[string]*record{}, state.Objects
	for _, d := range state.Documents {
		a.records[d.Name] = &record{Entry: reader.Entry{Document: d}}
	}
	a.absorbTexts(state.Documents, a.listing)
	for _, salt := range state.LostSegments {
		a.AddNote(lostManifestNote, salt)
	}
	return true, nil
}

// absorbTexts accounts for the texts of documents in an earlier format. They have no label,
// and would pass for documents once their manifest is gone.
func (a *analysis) absorbTexts(documents []document.Document, among objectstore.Listing) {
	var texts []objectstore.Object
	for _, d := range documents {
		if text := objectstore.Document(d.Name, d.Text); d.HasOwnText() && among.Has(text) {
			texts = append(texts, text)
		}
	}
	a.absorbed = a.absorbed.Plus(texts)
}

// findSuperseded finds the listed objects that are not to be salvaged.
func (a *analysis) findSuperseded(ctx context.Context) (err error) {
	if a.view == nil {
		a.superseded, err = a.Store.ReadNewestSuperseded(ctx)
		return err
	}
	a.superseded, err = a.Orphans.FindSuperseded(ctx, a.getStartState(), a.listing.Minus(a.getStartState().Objects()))
	return err
}

// needsSalvage reports whether the store may hold acknowledged documents that StartHead lacks.
func (a *analysis) needsSalvage(ctx context.Context) (bool, error) {
	if a.view == nil {
		return true, nil
	}
	start := a.getStartState()
	if !a.needsNewHead() {
		// The uploads of this ledger's own writers are salvaged only along with something else.
		orphans, err := a.Orphans.Classify(ctx, start, a.listing)
		if err != nil || orphans.RequireNoDocuments() == nil && len(a.copies) > 0 {
			return false, err
		}
	}
	orphans, err := a.Orphans.ClassifyForRecovery(ctx, start, a.listing)
	if err != nil {
		return false, err
	}
	switch a.redundant, a.absorbed = orphans.Redundant, orphans.Manifests; {
	case orphans.RequireNoDocuments() != nil:
		return true, nil
	case start.Head == a.LedgerHead:
		return !a.ledgerHasCopies || len(a.copies) == 0, nil
	case a.findLaterHead() != nil || a.hasCompetingCopy(a.damagedCopies) || !a.listsDocuments(start):
		return true, nil
	}
	// Another head is irrelevant if StartHead follows it, or its manifests are deleted.
	return slices.ContainsFunc(a.storeHeads, func(other *wire.Head) bool {
		return !a.followsHead(other) && slices.ContainsFunc(other.Segments, func(segment wire.Segment) bool {
			manifest := objectstore.Manifest(segment)
			return !start.Head.HasSegment(segment.Salt) && a.listing.Has(manifest) && !a.superseded.Has(manifest)
		})
	}), nil
}

// followsHead reports whether StartHead is known, without the log, to follow from other.
func (a *analysis) followsHead(other *wire.Head) bool {
	return a.StartHead != nil && (other.Digest() == a.StartHead.Prev || a.StartHead.Supersedes(other.Ref()))
}
