package builder

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// A posting packs a record's index (27 bits), a removal bit and a weight (4 bits).
type posting uint32

const (
	postingRemoved posting = 1 << 4
	recordShift            = 5
)

// A multimap gives each word of the draft its labels, or its posting lists.
type multimap struct {
	ends   []uint32 // each word's range of values; nil if it has one, at its own number
	values []uint32
}

func (m multimap) getValues(word uint32) []uint32 {
	if m.ends == nil {
		return m.values[word : word+1]
	}
	return m.values[m.ends[word]:m.ends[word+1]]
}

// countLists returns the number of posting lists.
func (s *Segment) countLists() int {
	if s.isByForm {
		return s.catalog.Words.Len()
	}
	return s.catalog.Labels.Len()
}

// getList returns the posting list at index.
func (s *Segment) getList(index int) reader.PostingList {
	if s.isByForm {
		return reader.PostingList{Name: string(format.WrittenWord(s.catalog.Words.At(index))), IsForm: true}
	}
	return reader.PostingList{Name: string(s.catalog.Labels.At(index))}
}

// A listCounter sums one document's terms by posting list.
type listCounter struct {
	listsByWord multimap
	counts      []uint8  // by posting list, as the low byte of a TermFrequency; zero if absent
	lists       []uint32 // whose counts are not zero
}

func (c *listCounter) countTerms(terms []document.TermFrequency) {
	for _, list := range c.lists {
		c.counts[list] = 0
	}
	c.lists = c.lists[:0]
	for _, t := range terms {
		for _, list := range c.listsByWord.getValues(t.Word()) {
			sum := document.TermFrequency(c.counts[list])
			if sum == 0 {
				c.lists = append(c.lists, list)
			}
			c.counts[list] = uint8(sum.AddCount(max(1, t.Count())).WithHeading(sum.InHeading() || t.InHeading()))
		}
	}
}

func (c *listCounter) getWeight(list uint32) uint8 {
	return document.TermFrequency(c.counts[list]).Weight()
}

// visitPostings visits the segment's postings by ascending id: all of a new document, and
// those of a revised one that are added, removed or of another weight.
func (s *Segment) visitPostings(visit func(list uint32, p posting)) {
	lists := multimap{values: s.wordIndex}
	if !s.isByForm { // otherwise buildLabels is still running
		lists = s.labels
	}
	current := listCounter{listsByWord: lists, counts: make([]uint8, s.countLists())}
	old := listCounter{listsByWord: lists, counts: make([]uint8, s.countLists())}
	for n := range s.draft.RecordCount() {
		var oldTerms []document.TermFrequency
		record, terms := posting(n<<recordShift), s.draft.RecordAt(n).IndexedTerms()
		if n < len(s.draft.Revised) {
			oldTerms = s.oldTerms[n]
		} else if s.isByForm { // each term is a posting
			for _, t := range terms {
				visit(s.wordIndex[t.Word()], record|posting(t.Weight()))
			}
			continue
		}
		current.countTerms(terms)
		old.countTerms(oldTerms)
		for _, list := range current.lists {
			if weight := current.getWeight(list); old.counts[list] == 0 || weight != old.getWeight(list) {
				visit(list, record|posting(weight))
			}
		}
		for _, list := range old.lists {
			if current.counts[list] == 0 {
				visit(list, record|postingRemoved)
			}
		}
	}
}

// invertTerms turns the terms of each document into the postings of each list.
func (s *Segment) invertTerms() {
	s.postingEnds = make([]uint32, s.countLists()+1)
	s.visitPostings(func(list uint32, _ posting) { s.postingEnds[list+1]++ })
	next := accumulateSizes(s.postingEnds)
	s.postings = make([]posting, s.postingEnds[s.countLists()])
	s.visitPostings(func(list uint32, p posting) {
		s.postings[next[list]] = p
		next[list]++
	})
}

// countLabelDocs fills the catalog's LabelDocs.
func (s *Segment) countLabelDocs() {
	type count struct{ docs, lastRecord int32 }
	counts, record := make([]count, s.catalog.Labels.Len()), int32(0)
	countDocs := func(terms []document.TermFrequency, delta int32) {
		record++
		for _, t := range terms {
			for _, label := range s.labels.getValues(t.Word()) {
				if c := &counts[label]; c.lastRecord != record {
					*c = count{c.docs + delta, record}
				}
			}
		}
	}
	for n := range s.draft.RecordCount() {
		countDocs(s.draft.RecordAt(n).IndexedTerms(), 1)
	}
	for _, terms := range s.oldTerms {
		countDocs(terms, -1)
	}
	s.catalog.LabelDocs.Grow(4 * len(counts))
	for _, c := range counts {
		s.catalog.LabelDocs.Append(uint32(c.docs))
	}
}

// decodePostings returns the tree entries of a posting list, reusing buffer.
func (s *Segment) decodePostings(buffer []evbtree.Entry, list int) []evbtree.Entry {
	postings := s.postings[s.postingEnds[list]:s.postingEnds[list+1]]
	entries := slices.Grow(buffer[:0], len(postings))
	revised, firstID := s.draft.Revised, s.base.End()
	for _, p := range postings {
		e := evbtree.Entry{Weight: uint8(p & evbtree.MaxWeight), Removed: p&postingRemoved != 0}
		if n := int(p >> recordShift); n < len(revised) {
			e.Doc = revised[n].ID
		} else {
			e.Doc = firstID + wire.DocID(n-len(revised))
		}
		entries = append(entries, e)
	}
	return entries
}
