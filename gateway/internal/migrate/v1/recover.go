package v1

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/recovery"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/reencrypt"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A conversion holds the format 1 records that a recovery or an upgrade has read. It
// implements recovery.Conversion.
type conversion struct {
	*Migrator
	sources *recovery.Sources    // nil in an upgrade
	records map[[16]byte]*record // by content: the head's record, or else the latest
	notes   map[string]bool      // that have been given
}

// BeginConversion implements recovery.Migrator.
func (m *Migrator) BeginConversion(ctx context.Context, s *recovery.Sources) recovery.Conversion {
	// Release 1 copies no head to the store, so the pin may be the newest one left.
	if start := s.StartHead; isFormat1(s.Pin) && (start != s.LedgerHead || s.StoreHead == nil) &&
		(start == nil || isFormat1(start) && s.Pin.Seq > start.Seq && s.IsStored(ctx, s.Pin)) {
		s.StartHead = s.Pin
	}
	return m.newConversion(s)
}

func (m *Migrator) newConversion(sources *recovery.Sources) *conversion {
	return &conversion{m, sources, map[[16]byte]*record{}, map[string]bool{}}
}

// addNote adds a note to a recovery's outcome, or gives it as an upgrade's notice, once.
func (c *conversion) addNote(note string) {
	switch {
	case c.notes[note]:
	case c.sources != nil:
		c.sources.AddNote("%s", note)
	default:
		c.Report.Notice("%s", note)
	}
	c.notes[note] = true
}

func (c *conversion) addCurrentRecords(state *format1State) {
	for _, r := range state.records {
		c.records[r.Content.ID], r.isCurrent = r, true
	}
}

func (c *conversion) ReadState(ctx context.Context, key *keys.Key, head *wire.Head) (*recovery.MigratedState, error) {
	if !isFormat1(head) {
		return nil, nil
	}
	state, err := loadState(ctx, c.readCachedManifest, key, head)
	if err != nil {
		return nil, err
	}
	c.addCurrentRecords(state)
	return &state.MigratedState, nil
}

// ReadManifest returns the latest known record of each content that the manifest has.
func (c *conversion) ReadManifest(ctx context.Context, key *keys.Key, o objectstore.Object) (documents []document.Document, _ error) {
	records, err := readUnreferencedRecords(ctx, &c.Store.Reader, key, o)
	if err == nil && c.sources != nil && c.sources.StartHead == nil {
		c.addNote("format 1 does not date tags and removed keywords, so a document may have those of an earlier update")
	}
	for _, r := range records {
		switch known := c.records[r.Content.ID]; {
		case known == nil || !known.isCurrent && r.isLikelyLater(known):
			c.records[r.Content.ID] = r
		case known.isCurrent && (len(r.terms) != len(known.terms) || !slices.Equal(r.Tags, known.Tags)):
			c.addNote(fmt.Sprintf("a manifest that the ledger lacks gives %q other tags or keywords, which are not applied; check them", r.Name))
		}
		documents = append(documents, c.records[r.Content.ID].Document)
	}
	return documents, err
}

// ReadManifest returns the records of a format 1 manifest that no head references.
func ReadManifest(ctx context.Context, store *objectstore.Reader, key *keys.Key, o objectstore.Object) ([]document.Document, error) {
	records, err := readUnreferencedRecords(ctx, store, key, o)
	return listDocuments(records), err
}

func readUnreferencedRecords(ctx context.Context, store *objectstore.Reader, key *keys.Key, o objectstore.Object) ([]*record, error) {
	var plaintext bytes.Buffer
	if _, err := store.Decrypt(ctx, key, o, objectstore.CopyTo(&plaintext)); err != nil {
		return nil, err
	}
	m := parseManifest(plaintext.Bytes())
	if m == nil {
		return nil, errkind.Unverified("the manifest %s is malformed, or does not have format 1", o.Path())
	}
	return m.records, nil
}

// isLikelyLater orders two records of one content. Format 1 does not number its updates, so the
// later is taken to be a revision, or else to have more tags, or else fewer words.
func (r *record) isLikelyLater(other *record) bool {
	if r.isRevision != other.isRevision {
		return r.isRevision
	}
	return cmp.Or(len(r.Tags)-len(other.Tags), len(other.terms)-len(r.terms)) > 0
}

func (c *conversion) Pack(ctx context.Context, target objectstore.Target, entries []reader.Entry, isIntact func(objectstore.Object) bool) (commit.Drafts, error) {
	// A recovery records the copies of an interrupted run as superseded, so it journals none.
	return c.convertEntries(ctx, reencrypt.New(&c.Store.Uploader, target), entries, isIntact)
}
