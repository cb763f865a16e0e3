package recovery

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// isLaterUpdate reports whether the update numbered seq is later than StartHead's record d.
// late says that StartHead does not include that update.
func (s *salvager) isLaterUpdate(seq uint64, late bool, d *record) bool {
	return (seq >= s.StartHead.Seq || late) && seq > d.LastUpdate()
}

// applyLaterRecords gives StartHead's documents the tags and the trash status that later
// updates gave them.
func (s *salvager) applyLaterRecords() {
	for name, d := range s.records {
		if e, ok := s.entries[d.Content.ID]; ok && e.Name == name && s.isLaterUpdate(e.LastUpdate(), s.late[e.Content.ID], d) {
			e.Earlier = slices.DeleteFunc(d.Earlier, func(old document.Version) bool { return !s.listing.Has(objectstore.Document(name, old.Content)) })
			d.Entry, s.salvaged[name] = e, true
		}
	}
}

// insertVersions makes the candidates of one name versions of its document, oldest first.
func (s *salvager) insertVersions(name string, candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.seq, b.seq), a.time.Compare(b.time), bytes.Compare(a.Content.ID[:], b.Content.ID[:]))
	})
	original := s.records[name]
	for _, c := range candidates {
		d := s.records[name]
		isListed := d != nil && s.listing.Has(objectstore.Document(name, d.Content))
		switch {
		case d != nil && s.replaceDamaged(d, c):
			s.salvaged[name] = true
		case isListed && d.Hash == c.Hash && (d == original && d.Trashed == 0 || d != original && !c.HasTerms()):
			continue
		case isListed && d == original && !s.isLaterUpdate(c.seq, orphan.IsLate(s.StartHead, objectstore.Document(name, c.Content), c.seq), d):
			s.keepAsEarlierVersion(d, &c.record)
		default:
			s.records[name] = s.inheritHistory(d, c.record, isListed)
		}
		s.unsynced = append(s.unsynced, objectstore.Document(name, c.Content))
		if c.HasOwnText() {
			s.unsynced = append(s.unsynced, objectstore.Document(name, c.Text))
		}
		if _, expected := s.expected[name]; s.view != nil || !expected || s.expected[name].Content != c.Content && c.seq >= new(s.expected[name]).LastUpdate() {
			s.salvaged[name] = true
		}
	}
}

// inheritHistory returns next as the successor of old, which may be nil.
func (s *salvager) inheritHistory(old *record, next record, isListed bool) *record {
	next.Earlier = nil
	if old == nil {
		if before, ok := s.expected[next.Name]; ok && !next.HasTerms() {
			next.Tags, next.Updates = before.Tags, before.Updates
		}
		return &next
	}
	if next.Earlier = old.Earlier; !next.HasTerms() {
		next.Tags, next.Updates = old.Tags, old.Updates
	}
	if isListed && old.Hash != next.Hash {
		s.keepAsEarlierVersion(&next, old)
	}
	return &next
}

// keepAsEarlierVersion keeps other's content as an earlier version of d.
func (s *salvager) keepAsEarlierVersion(d, other *record) {
	version := other.Version
	version.Replaced = cmp.Or(s.replaced[version.Content.ID], time.Now().Unix())
	d.Earlier = append(slices.Clip(d.Earlier), version)
}
