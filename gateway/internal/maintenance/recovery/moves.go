package recovery

import (
	"cmp"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// An owner is the document that has an object as one of its versions. The object's
// label and the earlier records keep the name that it had before a move.
type owner struct {
	name     string
	update   uint64
	expected bool // its record is not known to be replaced
}

// recordOwner records the name that d gives its versions, and reports whether that is
// the latest known for its content. Among records of one update, an expected one wins.
func (s *salvager) recordOwner(d *document.Document, expected bool) bool {
	next := owner{d.Name, d.LastUpdate(), expected}
	for _, version := range d.Versions() {
		known, ok := s.owners[version.Content.ID]
		if !ok || next.update > known.update || next.update == known.update && (expected || !known.expected) {
			s.owners[version.Content.ID] = next
		}
	}
	_, hasEntry := s.entries[d.Content.ID]
	return s.owners[d.Content.ID].name == d.Name || !hasEntry
}

// getLatestName returns the latest name of an object's document, or else the given one.
func (s *salvager) getLatestName(id [16]byte, name string) string {
	return cmp.Or(s.owners[id].name, name)
}

// applyLaterMoves gives StartHead's documents the names that later updates gave them.
// One whose new name is taken keeps the old.
func (s *salvager) applyLaterMoves() {
	moves, taken := map[string]string{}, map[string]bool{}
	for name, d := range s.records {
		if to, ok := s.owners[d.Content.ID]; ok && to.name != name && s.isLaterUpdate(to.update, s.late[d.Content.ID], d) && !taken[to.name] {
			moves[name], taken[to.name] = to.name, true
		}
	}
	for before := 0; before != len(moves); {
		before = len(moves)
		for from, to := range moves {
			if s.records[to] != nil && moves[to] == "" {
				delete(moves, from)
			}
		}
	}
	var moved []*record
	for _, from := range slices.Sorted(maps.Keys(moves)) {
		d, to := s.records[from], moves[from]
		s.AddNote("an update that no head authenticates has moved %q to %q", from, to)
		delete(s.records, from)
		// Its words are counted again, with those of the new name.
		d.Name, d.Origin, d.Followed = to, "", document.Followed{}
		d.Entry, moved = reader.Entry{Document: d.Document}, append(moved, d)
		s.salvaged[to] = true
	}
	for _, d := range moved {
		s.records[d.Name] = d
	}
}

// restoreLostNames gives the documents that an earlier recovery salvaged without a name the
// names and tags in manifests that have arrived since. One whose name is taken keeps its own.
func (s *salvager) restoreLostNames() {
	for id, e := range s.entries {
		if d := s.records[orphan.FormatFallbackName(id)]; d != nil && s.records[e.Name] == nil {
			delete(s.records, d.Name)
			// The name selects the extractor, so its text is extracted again.
			d.Name, d.Tags = e.Name, slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.Tags, e.Tags))))
			d.Entry, d.needsText = reader.Entry{Document: d.Document}, s.isIntact(objectstore.Document(d.Name, d.Content))
			s.records[d.Name], s.salvaged[d.Name] = d, true
		}
	}
}
