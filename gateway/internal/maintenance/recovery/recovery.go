// Package recovery rebuilds a collection's ledger from the key and the store alone.
//
// sources.go reads the heads of the ledger, the home and the store, and selects one to start
// from. analysis.go verifies that head's objects. If the store may hold more, salvage.go reads
// the rest. This file commits the result. A recovery reads every document that it reports,
// and deletes none.
package recovery

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Repairer recovers or repairs one collection.
type Repairer struct {
	Snapshots *snapshot.Manager
	Orphans   orphan.Classifier
	Writer    *commit.Writer
	Ledger    *ledgerclient.Client
	Store     *objectstore.Uploader
	Ingester  *ingest.Ingester
	Keyring   *keyring.Keyring
	Report    report.Reporter
	Migrator  Migrator
}

// A Migrator reads and converts what a store holds in an earlier format.
type Migrator interface {
	// VerifyHead is Keyring.Verify for a head of any format.
	VerifyHead(*wire.Head) (*keys.Key, error)
	// BeginConversion may select another StartHead.
	BeginConversion(context.Context, *Sources) Conversion
}

// A Conversion is a Migrator's part in one recovery.
type Conversion interface {
	// ReadState returns nil if the head has the current format.
	ReadState(context.Context, *keys.Key, *wire.Head) (*MigratedState, error)
	// ReadManifest returns the records of an unreferenced manifest. It fails verification if
	// the manifest has the current format.
	ReadManifest(context.Context, *keys.Key, objectstore.Object) ([]document.Document, error)
	// Pack is Ingester.Pack, after it has converted the entries whose content is not packed.
	// isIntact says whether a content can be read.
	Pack(_ context.Context, _ objectstore.Target, _ []reader.Entry, isIntact func(objectstore.Object) bool) (commit.Drafts, error)
}

// A MigratedState is what the manifests of a head in an earlier format record.
type MigratedState struct {
	Documents    []document.Document // the live ones
	Objects      objectstore.Listing // the manifests, and the objects of all their records, erased ones too
	LostSegments []wire.Salt         // whose manifests are missing or damaged
}

// Options say what a run may do.
type Options struct {
	DryRun  bool
	Create  bool // the collection, on a ledger that lacks it
	Replace bool // the state of a ledger that has it
}

// An Outcome is what a run did, or would do. It has the fields of gateway.Recovery.
type Outcome struct {
	Changed                    bool
	Documents, Versions, Trash int
	Salvaged, Lost             []string
	Unnamed                    int
	Notes                      []string
}

// LostTextReason is the Unread of a document whose text a recovery could not read.
const LostTextReason = "its object was missing or damaged in a recovery; reindex reads it once it is back"

// maxAttempts bounds the retries after a writer has moved the head.
const maxAttempts = 5

// Run makes the ledger hold the newest state that can be rebuilt from the store. The caller
// holds the home's lock.
func (r *Repairer) Run(ctx context.Context, options Options) (*Outcome, error) {
	for attempt := 1; ; attempt++ {
		if outcome, err := r.runAttempt(ctx, options); !commit.IsConflict(err) || attempt == maxAttempts {
			return outcome, errkind.Classify(err, "")
		}
	}
}

func (r *Repairer) runAttempt(ctx context.Context, options Options) (*Outcome, error) {
	sources, err := r.readSources(ctx, options)
	if err != nil {
		return nil, err
	}
	a := newAnalysis(ctx, sources)
	if a.StartHead != nil && !options.Create {
		// A repair does not change the collection's format.
		if _, err := r.Keyring.Verify(a.StartHead); err != nil {
			return nil, err
		}
	}
	if err := a.analyzeStore(ctx); err != nil {
		return nil, err
	}
	outcome := a.buildOutcome()
	if outcome.Changed {
		if err := a.authorize(ctx, options); options.DryRun && errors.Is(err, errkind.ErrExists) {
			outcome.Notes = append(outcome.Notes, "a real run would be refused: "+err.Error())
		} else if err != nil {
			return nil, err
		}
	}
	switch {
	case options.DryRun:
		return outcome, nil
	case outcome.Changed:
		return outcome, a.commitDocuments(ctx, outcome.Documents+outcome.Trash)
	}
	return outcome, a.adoptLedger(ctx)
}

// Preview returns the outcome of a recovery from a store that holds state and nothing else.
func (r *Repairer) Preview(ctx context.Context, state *snapshot.Snapshot) (_ *Outcome, err error) {
	a := newAnalysis(ctx, &Sources{Repairer: r, StartHead: state.Head})
	a.key, a.view = state.Key, state.View
	if a.listing, err = r.Store.List(ctx); err != nil {
		return nil, err
	}
	if _, err := a.loadMigratedState(ctx); err != nil {
		return nil, err
	}
	if err := a.verifyDocuments(ctx); err != nil {
		return nil, err
	}
	a.reportMissing()
	return a.buildOutcome(), nil
}

// authorize fails unless this member may make the change, and has asked to.
func (a *analysis) authorize(ctx context.Context, options Options) error {
	if err := a.Keyring.RequireWriteKey(a.key.ID()); err != nil || a.LedgerHead == nil {
		return err
	}
	if err := a.Ledger.RequireRole(ctx, wire.Owner, "a repair"); err != nil || a.isNewLedger() || options.Replace {
		return err
	}
	return errkind.Errorf(errkind.ErrExists, "the ledger has collection %s already, in another state than the one to recover from this store; recover onto a new ledger, or say that this one is to be replaced", a.Ledger.Name())
}

// commitDocuments gives the ledger the count documents that the analysis has found.
func (a *analysis) commitDocuments(ctx context.Context, count int) error {
	restart, base := &commit.Restart{Superseded: a.copies}, a.selectBase()
	restart.Kind, restart.Key, restart.Added, restart.Signed = wire.KindRepair, a.key, uint32(count), &wire.Signed{Flags: a.selectFlags(), Base: base}
	if a.LedgerHead == nil {
		a.LedgerHead = &wire.Head{Seq: a.maxSeq + 1, Key: a.key.ID(), Change: wire.Change{Kind: wire.KindRecovering}, Signed: new(*restart.Signed)}
		if err := a.Writer.Create(ctx, a.LedgerHead); err != nil {
			return err
		}
	}
	restart.Seq, restart.Generation = max(a.LedgerHead.Seq, a.maxSeq)+1, objectstore.NewLineageGeneration(a.LedgerHead.Generation)
	// If documents are lost, a backup's earlier states may have the only copies, so those
	// are left for a repair to salvage.
	if a.view != nil || len(a.lost)+a.countUnnamed() == 0 {
		a.reportUnrecorded(a.Store.RecordSuperseded(ctx, base, a.superseded))
	}
	if a.isNewLedger() && a.isStartComplete() && base == a.StartHead.Ref() && !a.hasCompetingCopy(a.copies) {
		restart.Kind, restart.StoredSegments, a.records = wire.KindRecover, a.view, nil // frees memory for the segments
	} else if err := a.prepareDrafts(ctx, restart); err != nil {
		return err
	}
	// The new head accounts for these without referencing them. Another run needs them if this
	// one stops before the commit, and must not salvage them if it stops after.
	replaced := a.absorbed.Union(a.migrated)
	a.reportUnrecorded(a.Store.RecordSupersededIfCommitted(ctx, base, restart.Generation, replaced))
	_, err := a.Writer.Restart(ctx, a.LedgerHead, restart)
	if err == nil {
		a.reportUnrecorded(a.Store.RecordSuperseded(ctx, base, replaced)) // for a recovery that cannot read the new head
	}
	return err
}

// reportUnrecorded reports the error, if any, of recording superseded objects.
func (a *analysis) reportUnrecorded(err error) {
	if err != nil {
		a.Report.Notice("the store cannot record its superseded objects, so a repair may salvage erased documents: %v", err)
	}
}

// prepareDrafts stores the objects that the records lack, and sets restart.Drafts.
func (a *analysis) prepareDrafts(ctx context.Context, restart *commit.Restart) error {
	a.loadRecords()
	names, target := slices.Sorted(maps.Keys(a.records)), objectstore.Target{Key: a.key}
	err := a.Store.ForEach(ctx, len(names), func(ctx context.Context, i int) error {
		a.Report.Progress("reading", i, len(names))
		r := a.records[names[i]]
		if err := a.reencryptVersions(ctx, target, r); err != nil || !r.Content.Packed {
			return err
		} else if r.needsText {
			return a.Ingester.ExtractText(ctx, target, &r.Document)
		}
		return a.dropUnreadableText(r)
	})
	if err != nil {
		return err
	}
	entries := make([]reader.Entry, len(names))
	var originals []objectstore.Object
	for i, name := range names {
		if entries[i] = a.records[name].Entry; !entries[i].Content.Packed {
			originals = append(originals, ingest.ListCurrentObjects(entries[i].Document)...)
		}
	}
	a.records, a.migrated = nil, a.migrated.Plus(originals)
	restart.Drafts, err = a.conversion.Pack(ctx, target, entries, a.isIntact)
	return cmp.Or(err, a.Store.Sync(ctx, a.unsynced...))
}

// adoptLedger makes the home accept a ledger that needs no repair.
func (a *analysis) adoptLedger(ctx context.Context) error {
	if err := a.Snapshots.ResetCurrent(ctx, a.getStartState().Lazy()); err != nil {
		return err
	}
	kind := a.StartHead.Change.Kind
	found, err := a.Store.FindHead(ctx, a.copies, a.StartHead.Ref())
	if found == nil && err == nil && (kind != wire.KindRecover || a.StoreHead == nil) {
		_, err = a.Writer.PublishHead(ctx, a.StartHead, nil)
	} else if found != nil && err == nil && kind == wire.KindRepair {
		// An interrupted repair may have deleted the heads that it supersedes without a sync.
		_, _ = a.Store.SyncHead(ctx, *found) // which a read-only store may refuse
	}
	return err
}

func (a *analysis) buildOutcome() *Outcome {
	outcome := &Outcome{
		Changed:  a.needsNewHead() || !a.isStartComplete(),
		Salvaged: slices.Sorted(maps.Keys(a.salvaged)), Lost: slices.Sorted(maps.Keys(a.lost)), Unnamed: a.countUnnamed(), Notes: a.notes,
	}
	isConverted := false
	for r := range a.iterateRecords {
		isConverted = isConverted || outcome.Changed && !r.Content.Packed
		if outcome.Versions += len(r.Earlier); r.Trashed != 0 {
			outcome.Trash++
		} else {
			outcome.Documents++
		}
	}
	if isConverted {
		outcome.Notes = append(outcome.Notes, "documents are converted to the current format; their originals stay in the store, even after they are erased, until compact deletes them")
	}
	return outcome
}
