// Package builder turns a draft into a segment: pages for the ledger, and a manifest for the store.
package builder

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Segment is a draft that has been laid out. The same base, draft, key and salt
// always give the same pages, which is how an audit knows what to expect.
type Segment struct {
	wire.Segment // the caller sets Manifest, the digest of the stored catalog

	catalog *format.Catalog
	encoded []byte // catalog, once it is encoded
	keys    *keys.Segment

	base     *reader.LazyView
	draft    *document.Draft
	oldTerms [][]document.TermFrequency // base's, for each revised and then each removed document

	wordIndex []uint32 // from the draft's word numbers to the catalog's
	labels    multimap // from the draft's word numbers to labels
	isByForm  bool     // each word has a posting list, and not each label

	postingEnds []uint32 // each posting list's range of postings
	postings    []posting

	tokens       []wire.Token       // by posting list
	earlierRoots []wire.CellAddress // by posting list: its root in base, or format.NoSlot
	slotOrder    []uint32           // the posting lists that have cells, by slot
	cellCount    int
}

// The limits of one segment, beside document.MaxWords.
const (
	maxRecords = 1 << 27 // that a posting can number
	maxTerms   = math.MaxUint32 / 16
)

// smallVocabulary is the word count up to which an addition does not load the earlier
// vocabularies. It lists all its words as common, and a search checks their counts.
const smallVocabulary = 2048

// Build is the paper's IndexGen and Update: it lays out the segment that applies draft to base.
func Build(base *reader.LazyView, draft *document.Draft, matcher *fuzzy.Matcher, key *keys.Key, salt wire.Salt) (*Segment, error) {
	s := &Segment{
		Salt: salt, Docs: uint32(len(draft.Added)), Tombstones: uint32(len(draft.Removed)),
		catalog: new(format.Catalog), keys: key.Segment(salt), base: base, draft: draft, isByForm: matcher.IsLexicon(),
	}
	if err := s.readOldTerms(); err != nil {
		return nil, err
	}
	termCount := 0
	for n := range draft.RecordCount() {
		termCount += len(draft.RecordAt(n).Terms)
	}
	if draft.Words.Len() > document.MaxWords || draft.RecordCount() > maxRecords || termCount > maxTerms {
		return nil, fmt.Errorf("a segment of %d distinct words, %d documents and %d word-document pairs would be too large: the limits are %d, %d and %d",
			draft.Words.Len(), draft.RecordCount(), termCount, document.MaxWords, maxRecords, maxTerms)
	}
	isSmall := draft.Words.Len() <= smallVocabulary && len(s.oldTerms) == 0
	if !isSmall {
		if err := base.LoadVocabulary(); err != nil {
			return nil, err
		}
	}
	err := base.Read(func(c *reader.Cursor) error {
		var inverting, others sync.WaitGroup
		draftNumbers := s.buildWords()
		others.Go(s.buildRecords)
		if s.isByForm {
			inverting.Go(s.invertTerms) // it needs no labels
		}
		if s.buildLabels(c, draftNumbers, matcher, isSmall); !s.isByForm {
			s.invertTerms()
		}
		others.Go(s.countLabelDocs)
		s.findEarlierRoots(c)
		inverting.Wait()
		s.assignSlots()
		others.Wait()
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.buildTotals(termCount)
	return s, nil
}

// Rebuild lays view.Segments[index] out again. Its manifest and the key determine every byte of its pages.
func Rebuild(view *reader.LazyView, index int, matcher *fuzzy.Matcher, key *keys.Key) (*Segment, error) {
	draft, err := view.Prefix(index + 1).Merge(index)
	if err != nil {
		return nil, err
	}
	return Build(view.Prefix(index), draft, matcher, key, view.Segments[index].Salt)
}

func (s *Segment) readOldTerms() error {
	ids := make([]wire.DocID, len(s.draft.Revised))
	for i, r := range s.draft.Revised {
		ids[i] = r.ID
	}
	for _, id := range append(ids, s.draft.Removed...) {
		old, err := s.base.ReadRecord(id, s.draft.Words)
		if err != nil {
			return err
		}
		s.oldTerms = append(s.oldTerms, old.IndexedTerms())
	}
	return nil
}

// buildRecords fills the catalog's columns about documents.
func (s *Segment) buildRecords() {
	const typicalRecordSize = 160
	catalog, termCount := s.catalog, 0
	var encoded []byte
	order := make([]uint32, s.draft.RecordCount())
	catalog.Records.Grow(len(order) * typicalRecordSize)
	for n := range order {
		r := s.draft.RecordAt(n)
		encoded, termCount = format.AppendRecord(encoded[:0], &r.Document), termCount+len(r.Terms)
		catalog.Names.Append([]byte(r.Name))
		catalog.Records.Append(encoded)
		catalog.Lengths.Append(r.Length)
		catalog.TermEnds.Append(uint32(termCount))
		order[n] = uint32(n)
	}
	slices.SortFunc(order, func(a, b uint32) int { return bytes.Compare(catalog.Names.At(int(a)), catalog.Names.At(int(b))) })
	for _, n := range order {
		catalog.ByName.Append(n)
	}
	for _, r := range s.draft.Revised {
		catalog.Revised.Append(uint32(r.ID))
	}
	for i, r := range s.draft.Added {
		if r.Trashed != 0 {
			catalog.Trashed.Append(uint32(i))
		}
	}
	for _, id := range s.draft.Removed {
		catalog.Removed.Append(uint32(id))
	}
}

// buildTotals fills the catalog's totals and sparse indexes.
func (s *Segment) buildTotals(termCount int) {
	var longestRun uint32
	for list := range s.catalog.Roots.Len() {
		first, end := format.PageRange(s.catalog.Roots.At(list), s.catalog.Sizes.At(list))
		longestRun = max(longestRun, end-first)
	}
	var length uint64
	for _, r := range s.draft.Added {
		length += uint64(r.Length)
	}
	for _, total := range [format.TotalCount]uint32{longestRun, uint32(termCount), uint32(length), uint32(length >> 32)} {
		s.catalog.Totals.Append(total)
	}
	s.catalog.Words.BuildSparseIndex()
	s.catalog.Labels.BuildSparseIndex()
}

// ForwardObjectCount returns how many objects the forward index has.
func (s *Segment) ForwardObjectCount() int { return s.catalog.ForwardObjectCount() }

// EncodeForwardObject returns the plaintext of the forward index's object at index.
func (s *Segment) EncodeForwardObject(index int) []byte {
	start, end, ends := index*format.TermsPerObject, min((index+1)*format.TermsPerObject, s.catalog.TermCount()), &s.catalog.TermEnds
	terms := make([]document.TermFrequency, 0, end-start)
	for n := sort.Search(ends.Len(), func(n int) bool { return int(ends.At(n)) > start }); start < end; n++ {
		recordStart, recordEnd := ends.RangeAt(n)
		for _, t := range s.draft.RecordAt(n).Terms[start-recordStart : min(recordEnd, end)-recordStart] {
			terms = append(terms, t.WithWord(s.wordIndex[t.Word()]))
		}
		start = recordEnd
	}
	return format.EncodeTerms(terms)
}

// SetForwardObjects records in the catalog where the forward index is stored.
func (s *Segment) SetForwardObjects(objects []document.Object) { s.catalog.AddForwardObjects(objects) }

// EncodeCatalog returns the catalog's plaintext. Every page must have been made, and the
// forward objects set. The caller must not modify it.
func (s *Segment) EncodeCatalog() []byte {
	if s.encoded == nil {
		s.encoded = s.catalog.Encode()
	}
	return s.encoded
}

// ManifestSizeBound estimates the most bytes that the forward index, the catalog and one
// local copy of the catalog can take.
func (s *Segment) ManifestSizeBound() int64 {
	return 2*int64(s.catalog.Size()) + 4*int64(s.catalog.TermCount())
}

// Open returns the segment for a view. source holds the result of EncodeCatalog, and fetch
// reads the forward index.
func (s *Segment) Open(source io.ReaderAt, fetch reader.FetchFunc) reader.Segment {
	return reader.Segment{Segment: s.Segment, Manifest: reader.NewManifest(s.catalog, source, fetch), Keys: s.keys}
}

// OpenVocabulary returns the segment as a base for later ones that change none of its
// documents. It frees the names and records, which take most memory, and has no source.
func (s *Segment) OpenVocabulary() reader.Segment {
	s.catalog.Names, s.catalog.ByName, s.catalog.Records.Data = format.Strings{}, format.Numbers{}, nil
	return s.Open(nil, nil)
}
