package document

import (
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// The sizes at which a draft is full. They bound the memory of an update.
const (
	MaxDraftTerms   = 32 << 20 // word-document pairs
	MaxDraftWords   = 3 << 20
	MaxDraftRecords = 250_000
)

// A Record is a document with its term frequencies.
type Record struct {
	Document
	Terms []TermFrequency
}

// IndexedTerms returns the terms that have postings, which is none in the trash.
func (r *Record) IndexedTerms() []TermFrequency {
	if r.Trashed != 0 {
		return nil
	}
	return r.Terms
}

// A Revision replaces the terms, tags or earlier versions of a document in an earlier
// segment. It changes neither the content nor whether the document is in the trash.
type Revision struct {
	ID wire.DocID
	Record
}

// A Draft is the content of a segment that has yet to be built.
type Draft struct {
	Words   *tokenizer.Dictionary // numbers the word of every TermFrequency
	Added   []*Record
	Revised []Revision   // by ascending id
	Removed []wire.DocID // ascending
}

// NewDraft returns an empty draft.
func NewDraft() *Draft { return &Draft{Words: new(tokenizer.Dictionary)} }

// IsEmpty reports whether the draft changes nothing.
func (d *Draft) IsEmpty() bool { return d.RecordCount()+len(d.Removed) == 0 }

// RecordCount returns the number of revised and added records.
func (d *Draft) RecordCount() int { return len(d.Revised) + len(d.Added) }

// RecordAt returns the record at index. The revised records come first, as their ids are lower.
func (d *Draft) RecordAt(index int) *Record {
	if index < len(d.Revised) {
		return &d.Revised[index].Record
	}
	return d.Added[index-len(d.Revised)]
}
