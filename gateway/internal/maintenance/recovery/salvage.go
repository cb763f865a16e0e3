package recovery

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A candidate is a document's object that decrypts, and that StartHead does not reference.
type candidate struct {
	record
	seq        uint64 // the number of the update that it is likely to be from
	time       time.Time
	key        *keys.Key // that decrypts it, if it is to be encrypted again
	unlabelled bool      // neither a label nor a record names it
}

// A salvager reads all that the store holds under any of the home's keys.
type salvager struct {
	*analysis
	entries        map[[16]byte]reader.Entry // the newest that has each object as its content
	owners         map[[16]byte]owner        // by a version's object, the name that it had last
	texts          map[[16]byte]bool         // the objects that records have as their texts
	expected       map[string]reader.Entry   // by name, the newest record that is not known to be erased
	replaced       map[[16]byte]int64        // when each object that a record has as an earlier version became one
	late           map[[16]byte]bool         // the contents that have a record of an update which StartHead does not include
	unreferenced   objectstore.Listing       // by StartHead, and not superseded
	isManifestLost bool                      // some manifest is unreadable, so a record may not be the latest

	mu                 sync.Mutex
	candidates         map[string][]candidate
	possibleDuplicates []candidate // under another key, or without a name
	unreadablePaths    []string
}

// salvageDocuments adds to a.records every document that decrypts.
func (a *analysis) salvageDocuments(ctx context.Context) error {
	a.loadRecords()
	s := &salvager{
		analysis: a, late: map[[16]byte]bool{}, isManifestLost: a.view == nil, candidates: map[string][]candidate{}, owners: map[[16]byte]owner{},
		entries: map[[16]byte]reader.Entry{}, texts: map[[16]byte]bool{}, expected: map[string]reader.Entry{}, replaced: map[[16]byte]int64{},
	}
	referenced := a.migrated.All()
	if a.view != nil {
		referenced = a.getStartState().Objects()
	}
	s.unreferenced = a.listing.Subtract(a.superseded).Minus(referenced)
	objects := s.unreferenced.Objects()
	if err := s.readManifests(ctx, objects); err != nil {
		return err
	}
	objects = slices.DeleteFunc(objects, func(o objectstore.Object) bool {
		return !o.IsDocument() || s.texts[o.ID] || a.redundant.Has(o)
	})
	err := a.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		a.Report.Progress("salvaging", i, len(objects))
		return s.readObject(ctx, objects[i])
	})
	if err != nil {
		return err
	}
	if err := s.readDivergentHeads(ctx); err != nil {
		return err
	}
	s.restoreLostNames()
	s.applyLaterMoves()
	s.addUniqueCandidates()
	s.applyLaterRecords()
	for _, name := range slices.Sorted(maps.Keys(s.candidates)) {
		s.insertVersions(name, s.candidates[name])
	}
	s.absorbDuplicates()
	s.reportLosses()
	if s.isManifestLost {
		for _, d := range s.records {
			d.Followed.Exclude = "" // that manifest may have had later patterns, so sync must ask
		}
	}
	return nil
}

// readManifests reads the records of StartHead's manifests, if some are unreadable, and of
// the unreferenced ones.
func (s *salvager) readManifests(ctx context.Context, objects []objectstore.Object) error {
	if s.view == nil {
		if err := s.addStartEntries(); err != nil {
			return err
		}
	}
	if later := s.findLaterHead(); later != nil && later.Key == s.key.ID() {
		s.addCachedEntries(ctx, later)
	}
	for _, o := range objects {
		if !o.IsManifest() || s.StartHead != nil && s.StartHead.HasSegment(o.ID) {
			continue
		}
		entries, err := s.Orphans.ReadManifest(ctx, s.key, o)
		if errkind.IsVerification(err) {
			if err := s.readMigratedManifest(ctx, o); err != nil {
				return err
			}
			continue
		} else if err != nil {
			return err
		}
		for _, e := range entries {
			if s.addEntry(e, s.StartHead == nil); s.StartHead != nil && orphan.IsLate(s.StartHead, o, e.LastUpdate()) {
				s.late[e.Content.ID] = true
			}
		}
	}
	return nil
}

// readMigratedManifest reads a manifest that is damaged, or has an earlier format.
func (s *salvager) readMigratedManifest(ctx context.Context, o objectstore.Object) error {
	documents, err := s.conversion.ReadManifest(ctx, s.key, o)
	if errkind.IsVerification(err) {
		s.isManifestLost, err = true, nil
	}
	for _, d := range documents {
		s.addEntry(reader.Entry{Document: d}, s.StartHead == nil)
	}
	s.absorbTexts(documents, s.unreferenced)
	return err
}

// addCachedEntries adds the records of a head whose manifests only the home may have.
func (s *salvager) addCachedEntries(ctx context.Context, head *wire.Head) {
	state, err := s.loadState(ctx, head)
	if err != nil {
		s.isManifestLost = true
		return
	}
	for id := range state.View.IDs() {
		s.addEntry(state.View.Entry(id), false)
	}
}

func (s *salvager) addStartEntries() error {
	erased := map[wire.DocID]bool{}
	for _, part := range s.parts {
		if part.Manifest != nil {
			for _, id := range part.Manifest.ListTombstones() {
				erased[id] = true
			}
		}
	}
	first := wire.DocID(0)
	for _, part := range s.parts {
		if part.Manifest != nil {
			entries, err := part.Manifest.ReadEntries(first)
			if err != nil {
				return err
			}
			for id, e := range entries {
				s.addEntry(e, !erased[id])
			}
		}
		first += wire.DocID(part.Docs)
	}
	return nil
}

// addEntry adds a manifest's record, unless a later one of the same content is known.
// isExpected says that it is not known to be erased.
func (s *salvager) addEntry(e reader.Entry, isExpected bool) {
	isLater := func(known reader.Entry, ok bool) bool {
		return !ok || cmp.Or(cmp.Compare(e.LastUpdate(), known.LastUpdate()), cmp.Compare(e.Added, known.Added)) >= 0
	}
	if known, ok := s.entries[e.Content.ID]; s.recordOwner(&e.Document, isExpected) && (known.Name != e.Name || isLater(known, ok)) {
		s.entries[e.Content.ID] = e
	}
	if known, ok := s.expected[e.Name]; isExpected && isLater(known, ok) {
		s.expected[e.Name] = e
	}
	for _, version := range e.Earlier {
		s.replaced[version.Content.ID] = version.Replaced
	}
	if e.HasOwnText() {
		s.texts[e.Text.ID] = true
	}
	s.raiseMaxSeq(e.LastUpdate())
}

// readObject reads one object to its end, and records it as a candidate if it is a document's content.
func (s *salvager) readObject(ctx context.Context, o objectstore.Object) error {
	d, err := s.Orphans.Decrypt(ctx, o)
	entry, known := s.entries[o.ID]
	if known && err == nil && d.Digest != entry.Content.Digest || errkind.IsVerification(err) {
		s.recordUnreadable(o, s.getLatestName(o.ID, d.Name))
		return nil
	} else if err != nil {
		return err
	}
	c := candidate{record: record{Entry: entry}, seq: entry.LastUpdate(), time: d.Added}
	switch {
	case d.IsText():
		return nil
	case *d.Key != *s.key:
		// It is encrypted again, so its text is extracted again too.
		c.needsText, c.key = true, d.Key
		if !known {
			c.fillFromObject(o, d)
		}
	case known && entry.HasOwnText() && !s.unreferenced.Has(objectstore.Document(entry.Name, entry.Text)):
		// An earlier salvage may have taken an unlabelled text for a document. Erasing
		// either of two documents that share an object would damage the other.
		c.needsText = true
	case known && entry.HasOwnText():
		if err := s.Store.Verify(ctx, objectstore.Document(entry.Name, entry.Text)); errkind.IsVerification(err) {
			c.needsText = true
		} else if err != nil {
			return err
		}
	case known:
	default:
		c.fillFromObject(o, d)
	}
	if c.Name = s.getLatestName(o.ID, c.Name); !d.Present {
		c.time = time.Unix(c.Added, 0)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.key != nil || c.unlabelled {
		s.possibleDuplicates = append(s.possibleDuplicates, c)
		return nil
	}
	s.raiseMaxSeq(c.seq)
	s.candidates[c.Name] = append(s.candidates[c.Name], c)
	return nil
}

// fillFromObject fills in a candidate that has no record from its object alone.
func (c *candidate) fillFromObject(o objectstore.Object, d orphan.Decrypted) {
	c.Name, c.seq, c.needsText = cmp.Or(snapshot.CleanName(d.Name), orphan.FormatFallbackName(o.ID)), d.Seq+1, true
	c.Version = document.Version{
		Added: max(0, d.Added.Unix()), Hash: d.Sum(), Checkpoints: d.Checkpoints, Modified: d.Modified, Mode: d.Mode,
		Content: o.ToRecord(d.Size, d.Digest),
	}
	c.unlabelled = !d.Present
}

// recordUnreadable records an object that does not decrypt to its end.
func (s *salvager) recordUnreadable(o objectstore.Object, name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if name != "" && s.view == nil {
		s.lost[name] = true
	} else {
		s.unreadablePaths = append(s.unreadablePaths, o.Path())
	}
}

func (s *salvager) reportLosses() {
	hasLosses := false
	for name, e := range s.expected {
		for _, version := range e.Versions() {
			name := s.getLatestName(version.Content.ID, name)
			d := s.records[name]
			if s.superseded.Has(objectstore.Document(name, version.Content)) {
				continue
			}
			if d == nil || !d.hasContent(version.Hash) {
				s.lost[name], hasLosses = true, true
			}
		}
	}
	if hasLosses {
		s.AddNote("an update whose manifest or head is missing may have erased some of the lost documents on purpose")
	}
	slices.Sort(s.unreadablePaths)
	for _, path := range s.unreadablePaths {
		s.AddNote("the object %s does not open, and nothing says what it held", path)
	}
}
