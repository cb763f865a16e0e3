package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Sources is what the ledger, the home and the store hold of a collection.
type Sources struct {
	*Repairer

	LedgerHead *wire.Head // nil if the ledger lacks the collection
	Pin        *wire.Head // nil unless it is authentic
	StoreHead  *wire.Head // the newest of storeHeads, or nil
	StartHead  *wire.Head // to start from, or nil

	maxSeq            uint64 // the highest known number of a head
	notes             []string
	listing           objectstore.Listing
	copies            []objectstore.HeadCopy
	storeHeads        []*wire.Head           // of the copies that are intact and authentic
	damagedCopies     []objectstore.HeadCopy // that are not intact
	isLedgerAuthentic bool                   // LedgerHead is a state that a member made
	ledgerHasCopies   bool                   // the ledger's history includes every one of copies
}

// AddNote adds a note to the outcome.
func (s *Sources) AddNote(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func (r *Repairer) readSources(ctx context.Context, options Options) (*Sources, error) {
	s := &Sources{Repairer: r}
	// The ledger is read before the store, so that an update in between fails the commit.
	err := s.readLedger(ctx, options)
	if err == nil {
		err = s.readStore(ctx)
	}
	if err == nil {
		err = s.selectStartHead(ctx)
	}
	for _, head := range append([]*wire.Head{s.LedgerHead, s.Pin}, s.storeHeads...) {
		if head != nil {
			s.maxSeq = max(s.maxSeq, head.Seq)
		}
	}
	for _, c := range s.damagedCopies {
		s.raiseMaxSeq(c.Seq)
	}
	return s, err
}

// raiseMaxSeq accounts for the number of an unauthenticated head, if it is plausible.
func (s *Sources) raiseMaxSeq(seq uint64) {
	const maxGap = 1 << 24
	if seq < s.maxSeq+maxGap {
		s.maxSeq = max(s.maxSeq, seq)
	}
}

// readLedger reads the ledger's head, which may be forged, and the home's pin.
func (s *Sources) readLedger(ctx context.Context, options Options) error {
	if pin, _ := s.Snapshots.GetKnownHead(); pin != nil {
		if _, err := s.Migrator.VerifyHead(pin); err == nil {
			s.Pin = pin
		}
	}
	shown, err := s.Ledger.FetchHead(ctx, nil, 0)
	switch isAbsent := errors.Is(err, errkind.ErrNoCollection) || errors.Is(err, fs.ErrNotExist); {
	case isAbsent && options.Create:
		return nil
	case isAbsent:
		return errkind.Errorf(errkind.ErrNoCollection, "there is no ledger with collection %s to repair; a recovery makes one from the store: %v", s.Ledger.Name(), err)
	case err != nil:
		return err
	}
	if !shown.Confirmed {
		if err := s.Ledger.ConfirmHead(ctx, shown.Ref()); err != nil {
			return err
		}
	}
	s.LedgerHead = shown.Head
	if _, err = s.Migrator.VerifyHead(s.LedgerHead); errkind.IsVerification(err) {
		s.AddNote("the ledger's head %d was not made with the key, and is passed over", s.LedgerHead.Seq)
		return nil
	} else if errors.Is(err, errkind.ErrRekeyed) && options.Create && options.Replace {
		s.AddNote("the ledger's head %d is under a key that this key file lacks, and is passed over", s.LedgerHead.Seq)
		return nil
	}
	s.isLedgerAuthentic = !s.isNewLedger()
	return err
}

// isNewLedger reports whether the ledger has never held a state of the collection.
func (s *Sources) isNewLedger() bool {
	return s.LedgerHead == nil || s.LedgerHead.Change.Kind == wire.KindRecovering
}

func (s *Sources) readStore(ctx context.Context) (err error) {
	if s.copies, err = s.Store.Heads(ctx); err != nil {
		return err
	}
	if s.listing, err = s.Store.List(ctx); err != nil {
		return err
	}
	if len(s.copies)+len(s.listing) == 0 && (!s.isLedgerAuthentic || len(s.LedgerHead.Segments) > 0) {
		return errkind.Errorf(errkind.ErrNoCollection, "the store holds nothing of collection %s; name the directory that has %s in it", s.Ledger.Name(), s.Store.Directory())
	}
	for _, c := range s.copies {
		head, err := s.Store.ReadHead(ctx, c)
		switch {
		case s.Keyring.FindIndex(c.Key) < 0:
		case errkind.IsVerification(err):
			s.damagedCopies = append(s.damagedCopies, c)
		case err != nil:
			return err
		default:
			if _, err := s.Migrator.VerifyHead(head); err != nil {
				s.AddNote("the store's head %d was not made with the key, and is passed over", c.Seq)
			} else {
				s.storeHeads = append(s.storeHeads, head)
			}
		}
	}
	if s.promoteNewKey(); len(s.storeHeads) > 0 {
		// Whoever kept a retired key could have put a head with any number there.
		s.StoreHead = slices.MaxFunc(s.storeHeads, func(a, b *wire.Head) int {
			return cmp.Or(s.Keyring.FindIndex(a.Key)-s.Keyring.FindIndex(b.Key), cmp.Compare(a.Seq, b.Seq))
		})
	}
	for _, c := range s.copies {
		if s.Keyring.FindIndex(c.Key) < 0 && (s.StoreHead == nil || c.Seq >= s.StoreHead.Seq) {
			return errkind.Errorf(errkind.ErrRekeyed, "the store's newest head is under a key that this key file lacks; use a key file from after the last rekey, or from before the next (the head is %s)", c.Name)
		}
	}
	return nil
}

// promoteNewKey makes a key that is new to the home its current one, if the latest
// authentic head is under it.
func (s *Sources) promoteNewKey() {
	heads := slices.Clone(s.storeHeads)
	if s.Pin != nil {
		heads = slices.Insert(heads, 0, s.Pin)
	}
	if s.isLedgerAuthentic {
		heads = append(heads, s.LedgerHead)
	}
	if len(heads) > 0 {
		s.Keyring.Promote(slices.MaxFunc(heads, func(a, b *wire.Head) int { return cmp.Compare(a.Seq, b.Seq) }).Key)
	}
}

// selectStartHead selects the store's newest head, or the ledger's if that follows from it
// and the store has its objects.
func (s *Sources) selectStartHead(ctx context.Context) error {
	if s.StartHead = s.StoreHead; !s.isLedgerAuthentic {
		return nil
	}
	s.ledgerHasCopies = true
	followsStore := true
	for _, c := range s.copies {
		if isIncluded, err := s.Ledger.IncludesHead(ctx, s.LedgerHead, c.HeadRef); err != nil {
			return err
		} else if !isIncluded {
			s.ledgerHasCopies, followsStore = false, followsStore && (s.StoreHead == nil || c.HeadRef != s.StoreHead.Ref())
		}
	}
	if followsStore && (s.StoreHead == nil || s.StoreHead.Ref() == s.LedgerHead.Ref() || s.IsStored(ctx, s.LedgerHead)) {
		s.StartHead = s.LedgerHead
	}
	return nil
}

// IsStored reports whether the store lists a head's manifests or, where the local
// repository has those, all its documents.
func (s *Sources) IsStored(ctx context.Context, head *wire.Head) bool {
	if !slices.ContainsFunc(head.Segments, func(segment wire.Segment) bool { return !s.listing.Has(objectstore.Manifest(segment)) }) {
		return true
	}
	state, err := s.loadState(ctx, head)
	return err == nil && s.listsDocuments(state)
}

func (s *Sources) listsDocuments(state *snapshot.Snapshot) bool {
	for o := range state.Objects() {
		if o.IsDocument() && !s.listing.Has(o) {
			return false
		}
	}
	return true
}

// loadState returns the state at an authentic head.
func (s *Sources) loadState(ctx context.Context, head *wire.Head) (*snapshot.Snapshot, error) {
	lazy, err := s.Snapshots.Open(ctx, head, s.Keyring.All()[s.Keyring.FindIndex(head.Key)])
	if err != nil {
		return nil, err
	}
	return lazy.Load()
}

// findLaterHead returns the newer of the ledger's head and the pin if StartHead does not
// reach it, or nil.
func (s *Sources) findLaterHead() *wire.Head {
	later := s.Pin
	if s.isLedgerAuthentic && (later == nil || s.LedgerHead.Seq >= later.Seq) {
		later = s.LedgerHead
	}
	if later == nil || s.StartHead != nil && (later.Seq < s.StartHead.Seq || later.Ref() == s.StartHead.Ref()) {
		return nil
	}
	return later
}

// selectBase returns the newest head that the state to commit accounts for.
func (s *Sources) selectBase() wire.HeadRef {
	base := wire.HeadRef{Seq: s.maxSeq + 1}
	if s.StartHead != nil {
		base = s.StartHead.Ref()
	}
	for _, c := range s.damagedCopies {
		if c.Seq > base.Seq && c.Seq <= s.maxSeq {
			base = c.HeadRef
		}
	}
	return base
}

// hasCompetingCopy reports whether one of copies is of neither StartHead nor an earlier head.
func (s *Sources) hasCompetingCopy(copies []objectstore.HeadCopy) bool {
	return slices.ContainsFunc(copies, func(c objectstore.HeadCopy) bool { return c.Seq >= s.StartHead.Seq && c.HeadRef != s.StartHead.Ref() })
}

// selectFlags returns the flags of StartHead, or else of the pin. A collection that any
// source shows to be private stays so.
func (s *Sources) selectFlags() (flags wire.Flags) {
	if head := cmp.Or(s.StartHead, s.Pin); head != nil {
		flags = head.Signed.Flags
	}
	if s.isPrivate() {
		flags |= wire.Private
	}
	return flags
}

func (s *Sources) isPrivate() bool {
	return s.Keyring.Private() || s.LedgerHead != nil && s.LedgerHead.Private() || slices.ContainsFunc(s.storeHeads, (*wire.Head).Private)
}
