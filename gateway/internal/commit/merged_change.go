package commit

import (
	"cmp"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// These sizes bound the memory that a shared commit adds. They count the word-document
// pairs of the records that are written, and of those that they replace. Tests lower them.
var (
	maxMergeableSize = 1 << 20 // of one change
	fullCommitSize   = 4 << 20 // from which a commit takes no more changes
)

const recordOverhead = 64 // what a record counts for besides its words

// A mergedChange combines several changes of one snapshot into one segment.
type mergedChange struct {
	base    *snapshot.Lazy
	summary wire.Change
	garbage []objectstore.Object
	draft   *document.Draft
	names   map[string]bool // of the changed documents
	size    int
}

func newMergedChange(base *snapshot.Lazy) *mergedChange {
	return &mergedChange{base: base, draft: document.NewDraft(), names: map[string]bool{}}
}

// add merges change without modifying it, and reports whether it could.
func (m *mergedChange) add(change *Change) bool {
	draft := getOnlyDraft(change)
	if draft == nil {
		return false
	}
	// Path locks keep names apart. If that failed, a segment could name a document twice.
	names, size, err := m.measureDraft(draft)
	if err != nil || size > maxMergeableSize || slices.ContainsFunc(names, func(name string) bool { return m.names[name] }) {
		return false
	}
	for _, name := range names {
		m.names[name] = true
	}
	m.size += size
	m.summary = wire.Change{Kind: change.Kind, Added: m.summary.Added + change.Added, Removed: m.summary.Removed + change.Removed}
	m.garbage = append(m.garbage, change.Garbage...)
	for _, record := range draft.Added {
		m.draft.Added = append(m.draft.Added, new(m.renumberWords(*record, draft)))
	}
	for _, revision := range draft.Revised {
		m.draft.Revised = append(m.draft.Revised, document.Revision{ID: revision.ID, Record: m.renumberWords(revision.Record, draft)})
	}
	m.draft.Removed = append(m.draft.Removed, draft.Removed...)
	return true
}

// getOnlyDraft returns the draft of change, or nil if change does more than add one segment.
func getOnlyDraft(change *Change) (only *document.Draft) {
	if change.Drafts == nil || change.Replace > 0 || change.Key != nil || change.Signed != nil {
		return nil
	}
	for draft, err := range change.Drafts {
		if err != nil || only != nil {
			return nil
		}
		only = draft
	}
	return only
}

// measureDraft returns the names of the documents that draft changes, and its size.
func (m *mergedChange) measureDraft(draft *document.Draft) (names []string, size int, _ error) {
	replaced := slices.Clone(draft.Removed)
	for _, record := range draft.Added {
		names, size = append(names, record.Name), size+recordOverhead+len(record.Terms)
	}
	for i := range draft.Revised {
		replaced, size = append(replaced, draft.Revised[i].ID), size+recordOverhead+len(draft.Revised[i].Terms)
	}
	for _, id := range replaced {
		old, err := m.base.View.ReadEntry(id)
		if err != nil {
			return nil, 0, err
		}
		names, size = append(names, old.Name), size+recordOverhead+old.TermCount()
	}
	return names, size, nil
}

// renumberWords returns record, which belongs to source, with the word numbers of m.draft.
func (m *mergedChange) renumberWords(record document.Record, source *document.Draft) document.Record {
	record.Terms = slices.Clone(record.Terms)
	for i, term := range record.Terms {
		record.Terms[i] = term.WithWord(m.draft.Words.Add(source.Words.At(term.Word())))
	}
	return record
}

// toChange returns the merged change, or nil if it is empty.
func (m *mergedChange) toChange() *Change {
	if m.draft.IsEmpty() {
		return nil
	}
	slices.Sort(m.draft.Removed)
	slices.SortFunc(m.draft.Revised, func(a, b document.Revision) int { return cmp.Compare(a.ID, b.ID) })
	change := NewChange(m.summary, m.draft)
	change.Garbage = m.garbage
	return change
}
