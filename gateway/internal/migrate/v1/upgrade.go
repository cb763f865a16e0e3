package v1

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/compact"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/reencrypt"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// Upgrade converts a format 1 collection to format 2 with the given flags, on the same ledger
// and store. Of a format 2 collection, it only deletes what an interrupted upgrade may have left.
func (m *Migrator) Upgrade(ctx context.Context, flags wire.Flags, dryRun bool) (*compact.Plan, error) {
	if err := m.Writer.RequireWritable(); err != nil {
		return nil, err
	}
	head, err := m.fetchHead(ctx)
	for attempt := 1; err == nil && isFormat1(head); attempt++ {
		plan, failure := m.upgradeHead(ctx, head, flags, dryRun)
		if !commit.IsConflict(failure) && !errkind.IsVerification(failure) {
			return plan, failure
		}
		// An earlier release or another upgrade may have moved the head, and deleted objects that were being read.
		previous := head
		head, err = m.fetchHead(ctx)
		if err != nil || attempt == ledgerclient.MaxConflicts || !commit.IsConflict(failure) && head.Ref() == previous.Ref() {
			return nil, failure
		}
	}
	if err != nil {
		return nil, err
	}
	plan, err := m.PlanCompact(ctx)
	switch {
	case err != nil:
		return nil, err
	case plan.Orphans == 0:
		return new(compact.Plan), nil
	case dryRun:
		return plan, nil
	}
	return plan, m.Compact(ctx)
}

// fetchHead returns the ledger's head, if this member may upgrade the collection.
func (m *Migrator) fetchHead(ctx context.Context) (*wire.Head, error) {
	// For a damaged pin, the store's heads stand in, which upgradeHead compares with the ledger.
	pin, err := m.Snapshots.GetKnownHead()
	if err != nil && !errors.Is(err, localstate.ErrPinDamaged) {
		return nil, err
	}
	shown, err := m.Ledger.FetchHead(ctx, pin, 0)
	switch {
	case errors.Is(err, errkind.ErrNoCollection), errors.Is(err, fs.ErrNotExist), errors.Is(err, errkind.ErrOutOfStep) && isFormat1(pin):
		return nil, suggestRecover(err)
	case err != nil:
		return nil, err
	case isFormat1(shown.Head) && pin != nil && !isFormat1(pin):
		return nil, errkind.Unverified("the ledger's head %d has format 1, after head %d of format 2", shown.Seq, pin.Seq)
	}
	if err := m.Ledger.RequireRole(ctx, wire.Owner, "an upgrade"); err != nil {
		return nil, err
	}
	return shown.Head, m.Ledger.CheckVersion(ctx)
}

func suggestRecover(err error) error {
	return fmt.Errorf("%w; nothing is deleted, and recover can convert what the store holds to format 2", err)
}

// upgradeHead replaces a format 1 head, and fails with a conflict if the ledger has moved on.
func (m *Migrator) upgradeHead(ctx context.Context, head *wire.Head, flags wire.Flags, dryRun bool) (*compact.Plan, error) {
	state, key, listing, err := m.checkUpgrade(ctx, head)
	if errkind.IsVerification(err) || errors.Is(err, errkind.ErrDenied) {
		return nil, suggestRecover(err)
	} else if err != nil {
		return nil, err
	}
	plan := &compact.Plan{Rewritten: len(state.records), Objects: len(listing)}
	if dryRun {
		return plan, nil
	}
	unlock, err := m.Writer.Lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	restart := &commit.Restart{Seq: head.Seq + 1, Generation: head.Generation + 1}
	restart.Kind, restart.Key, restart.Signed = wire.KindUpgrade, key, &wire.Signed{Flags: flags}
	c, entries := m.newConversion(nil), make([]reader.Entry, len(state.records))
	var texts []objectstore.Object
	for i, r := range state.records {
		if c.records[r.Content.ID], entries[i].Document = r, r.Document; r.HasOwnText() {
			texts = append(texts, objectstore.Document(r.Name, r.Text))
		}
	}
	copier := reencrypt.Open(&m.Store.Uploader, m.Repository, objectstore.Target{Key: key}, head.Generation)
	restart.Drafts, err = c.convertEntries(ctx, copier, entries, nil)
	if copier.Close(); errkind.IsVerification(err) && !errors.Is(err, objectstore.ErrCorruptWrite) {
		return nil, suggestRecover(err)
	} else if err != nil {
		return nil, err
	}
	// If the deletion is interrupted, nothing else shows that an original text, which has no
	// label, is no document. The list counts only for heads with a zero base, such as the next one.
	if err := m.Store.RecordSuperseded(ctx, wire.HeadRef{}, objectstore.Listing{}.Plus(texts)); err != nil {
		return nil, err
	}
	result, err := m.Writer.Restart(ctx, head, restart)
	if err != nil {
		return nil, err
	}
	orphans, err := m.Orphans.Classify(ctx, result.Snapshot, listing.Subtract(state.Objects))
	if err == nil {
		err = m.DeleteGarbage(ctx, result, head, listing.Filter(state.Objects.Has), orphans)
	}
	if err != nil {
		return nil, err
	}
	return plan, m.FinishRewrite(ctx, result)
}

// checkUpgrade returns the state at head, its key and the store's listing. It fails unless
// the store has all of that state, and no acknowledged document besides.
func (m *Migrator) checkUpgrade(ctx context.Context, head *wire.Head) (state *format1State, key *keys.Key, listing objectstore.Listing, err error) {
	if key, err = m.VerifyHead(head); err == nil {
		err = cmp.Or(m.Keyring.RequireInUse(head.Key), m.Ledger.ConfirmHead(ctx, head.Ref()))
	}
	if err == nil && head.Change.Kind == wire.KindRecovering {
		err = errkind.OutOfStep("a recovery onto this ledger was interrupted at head %d", head.Seq)
	}
	if err == nil {
		_, err = m.Snapshots.CheckStore(ctx, &m.Store.Reader, head)
	}
	if err == nil {
		state, err = loadState(ctx, m.readCachedManifest, key, head)
	}
	if err == nil {
		listing, err = m.Store.List(ctx)
	}
	if err == nil && len(state.Objects) > 0 && !slices.ContainsFunc(state.Objects.Objects(), listing.Has) {
		err = errkind.Errorf(errkind.ErrNoCollection, "the store holds nothing of collection %s; is it the right location, and is its drive mounted?", m.Ledger.Name())
	}
	if err != nil {
		return nil, nil, nil, err
	}
	var unlisted []objectstore.Object
	for _, r := range state.records {
		unlisted = append(unlisted, slices.DeleteFunc(objectstore.ObjectsOf(&r.Document), listing.Has)...)
	}
	return state, key, listing, cmp.Or(state.damage, m.checkNoOtherDocuments(ctx, head, key, state, listing), m.Store.RequireAll(ctx, unlisted))
}

// checkNoOtherDocuments fails if a manifest names a stored document that state lacks, and that
// may have been acknowledged. After a recovery, any may have been. Before one, the ledger has seen
// every update, unless it is an old copy; of release 1's updates, only the manifests show that.
func (m *Migrator) checkNoOtherDocuments(ctx context.Context, head *wire.Head, key *keys.Key, state *format1State, listing objectstore.Listing) error {
	wasRecovered, err := m.Orphans.WasRecovered(ctx, head)
	if err != nil {
		return err
	}
	known, unreferenced := map[string]wire.Digest{}, listing.Subtract(state.Objects)
	for _, d := range state.Documents {
		known[d.Name] = d.Hash
	}
	c := m.newConversion(nil)
	c.addCurrentRecords(state)
	for o := range unreferenced.Filter(objectstore.Object.IsManifest).All() {
		if !wasRecovered && isMarkedSalt(key, o.ID) {
			continue
		}
		documents, err := c.ReadManifest(ctx, key, o)
		if _, isMissing := errors.AsType[*objectstore.MissingError](err); isMissing || err != nil && !errkind.IsVerification(err) {
			return err
		}
		for _, d := range documents {
			if known[d.Name] != d.Hash && unreferenced.Has(objectstore.Document(d.Name, d.Content)) {
				return errkind.OutOfStep("the store holds %q, which the ledger lacks at update %d, so the ledger may be an old copy", d.Name, head.Seq)
			}
		}
	}
	return nil
}
