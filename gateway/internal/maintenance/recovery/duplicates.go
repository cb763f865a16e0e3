package recovery

import (
	"bytes"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// addUniqueCandidates adds the candidates that are under another key or have no name, unless
// they duplicate another candidate. An interrupted rekey or upgrade leaves such
// duplicates.
func (s *salvager) addUniqueCandidates() {
	namesByHash := map[wire.Digest][]string{}
	for _, candidates := range s.candidates {
		for _, c := range candidates {
			namesByHash[c.Hash] = append(namesByHash[c.Hash], c.Name)
			for _, move := range c.Moves {
				namesByHash[c.Hash] = append(namesByHash[c.Hash], move.From)
			}
		}
	}
	slices.SortFunc(s.possibleDuplicates, func(a, b candidate) int {
		switch {
		case a.unlabelled == b.unlabelled:
			return bytes.Compare(a.Content.ID[:], b.Content.ID[:])
		case a.unlabelled:
			return 1 // a duplicate that has a name takes precedence
		}
		return -1
	})
	for _, c := range s.possibleDuplicates {
		names := namesByHash[c.Hash]
		if slices.Contains(names, c.Name) || c.unlabelled && c.key != nil && len(names) > 0 || s.sourceKeys[c.Content.ID] != nil {
			continue
		}
		if s.candidates[c.Name] = append(s.candidates[c.Name], c); c.key != nil {
			s.sourceKeys[c.Content.ID] = c.key
		}
		if s.raiseMaxSeq(c.seq); !c.unlabelled {
			namesByHash[c.Hash] = append(names, c.Name)
		}
	}
}

// replaceDamaged gives the candidate's object to each version of d that has the same content
// in a missing or damaged object, and reports whether there was one.
func (s *salvager) replaceDamaged(d *record, c candidate) (replaced bool) {
	replace := func(version *document.Version) bool {
		if version.Hash != c.Hash || s.isIntact(objectstore.Document(d.Name, version.Content)) {
			return false
		}
		version.Content, version.Checkpoints, replaced = c.Content, c.Checkpoints, true
		return true
	}
	for i := range d.Earlier {
		replace(&d.Earlier[i])
	}
	if replace(&d.Version) {
		d.Text, d.needsText = document.Object{}, true
	}
	return replaced
}

// absorbDuplicates records the candidates that were skipped for an intact version with the
// same content. A compaction would otherwise ask for another repair to salvage them.
func (s *salvager) absorbDuplicates() {
	hashes, referenced := map[wire.Digest]bool{}, map[[16]byte]bool{}
	for _, d := range s.records {
		for _, version := range d.Versions() {
			referenced[version.Content.ID] = true
			hashes[version.Hash] = hashes[version.Hash] || s.isIntact(objectstore.Document(d.Name, version.Content))
		}
	}
	var duplicates []objectstore.Object
	for _, c := range slices.Concat(append(slices.Collect(maps.Values(s.candidates)), s.possibleDuplicates)...) {
		if hashes[c.Hash] && !referenced[c.Content.ID] {
			duplicates = append(duplicates, objectstore.Document(c.Name, c.Content))
		}
	}
	s.absorbed = s.absorbed.Plus(duplicates)
}
