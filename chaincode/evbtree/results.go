package evbtree

import (
	"cmp"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An Outcome is what a walk found.
type Outcome struct {
	Results []wire.DocID // ascending
	Deleted []wire.DocID // matches that a tombstone removed

	walk     *Walk
	matches  *bitmap   // of Results
	postings [][]Entry // once they are asked for
}

// Outcome evaluates the trapdoor over the entries that the walk read, and
// filters by DL: the newest entry for a document wins, and tombstones, which
// must be ascending, remove whole documents.
func (w *Walk) Outcome(tombstones []wire.DocID) *Outcome {
	o := &Outcome{walk: w}
	addTerm := func(group *bitmap, term int) {
		if w.hasRemovals { // only then does it matter which entry is the newest
			group.addEntries(o.Postings()[term], false)
		} else {
			w.visitSteps(term, func(_ int, s *Step) { group.addEntries(s.Entries, true) })
		}
	}
	matches := w.intersectGroups(addTerm)
	for term := w.termCount - len(w.trapdoor.Exclude); term < w.termCount; term++ {
		for _, e := range o.Postings()[term] {
			if !e.Removed {
				matches.remove(e.Doc)
			}
		}
	}
	for _, id := range tombstones {
		if matches.remove(id) {
			o.Deleted = append(o.Deleted, id)
		}
	}
	o.matches, o.Results = matches, matches.appendIDs(w.results.allocate(w.entryCount))
	return o
}

// Postings returns, for each term, the newest entry of each document that the
// walk read, ascending. It is complete for the results.
func (o *Outcome) Postings() [][]Entry {
	if w := o.walk; o.postings == nil {
		o.postings = make([][]Entry, w.termCount)
		buffer := w.codec.entries.allocate(w.entryCount)
		for term := range o.postings {
			postings := w.collectPostings(buffer, term, func(dst, entries []Entry) []Entry { return append(dst, entries...) })
			o.postings[term], buffer = slices.Clip(postings), postings[len(postings):]
		}
	}
	return o.postings
}

// collectPostings fills postings, which must be empty, with those of a term's entries that
// appendEntries selects.
func (w *Walk) collectPostings(postings []Entry, term int, appendEntries func(dst, entries []Entry) []Entry) []Entry {
	isRevised := false
	w.visitSteps(term, func(_ int, s *Step) {
		// The oldest version comes first, so ids ascend unless a document was revised.
		n := len(postings)
		postings = appendEntries(postings, s.Entries)
		isRevised = isRevised || 0 < n && n < len(postings) && postings[n-1].Doc >= postings[n].Doc
	})
	if !isRevised {
		return postings
	}
	slices.Reverse(postings)
	slices.SortStableFunc(postings, func(a, b Entry) int { return cmp.Compare(a.Doc, b.Doc) })
	return slices.CompactFunc(postings, func(a, b Entry) bool { return a.Doc == b.Doc })
}

// A Match says that one of a list of documents has a term.
type Match struct {
	Row    uint32 // its index in the list
	Weight uint8
}

// MatchResults is MatchAmong for the results.
func (o *Outcome) MatchResults(term int) []Match {
	w := o.walk
	w.selected = w.collectPostings(w.selected[:0], term, o.matches.appendMembers)
	w.matched = w.matched[:0]
	for _, e := range w.selected {
		if !e.Removed {
			w.matched = append(w.matched, Match{o.matches.getRank(e.Doc), e.Weight})
		}
	}
	return w.matched
}

// MatchAmong returns those of ids, which are ascending, that have a term, as far as the walk
// read their entries. The next call overwrites the returned slice.
func (o *Outcome) MatchAmong(ids []wire.DocID, term int) []Match {
	matched, row := o.walk.matched[:0], 0
	for _, e := range o.Postings()[term] {
		n, isFound := slices.BinarySearch(ids[row:], e.Doc)
		if row += n; row == len(ids) {
			break
		} else if isFound && !e.Removed {
			matched = append(matched, Match{uint32(row), e.Weight})
		}
	}
	o.walk.matched = matched
	return matched
}

// Find returns a document's entry in one term's postings.
func Find(postings []Entry, id wire.DocID) (Entry, bool) {
	i, ok := slices.BinarySearchFunc(postings, id, func(e Entry, id wire.DocID) int { return cmp.Compare(e.Doc, id) })
	if !ok {
		return Entry{}, false
	}
	return postings[i], true
}
