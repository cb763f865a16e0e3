// Package format defines the bytes of a manifest: its catalog, which is a sequence of
// columns in compressed blocks, and its forward index. docs/stored-formats.md describes them.
package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// Version is the first byte of a catalog.
const Version = 2

// ErrMalformed is wrapped by the errors about a manifest's bytes.
var ErrMalformed = errors.New("the manifest is malformed")

// Malformedf returns an error that wraps ErrMalformed.
func Malformedf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// NoSlot is the root of a posting list that has no cells in a segment, only a lower document count.
const NoSlot = math.MaxUint32

// A Catalog holds a segment's vocabulary and records, which never reach the ledger.
//
// In a catalog from Open, the first group of columns is in memory. The others are read
// through a Cursor, or with At once LoadRecords or LoadVocabulary has succeeded.
type Catalog struct {
	Totals         Numbers // indexed by the Total constants
	Revised        Numbers // the ids of the first records; the other records are new documents
	Removed        Numbers // tombstones
	Trashed        Numbers // the new documents that are in the trash, counted from 0, ascending
	ForwardObjects Column  // the objects of the forward index

	Names    Strings
	ByName   Numbers // the records in the order of their names
	Records  Strings
	Lengths  Numbers
	TermEnds Numbers // each record's range of the forward index

	Words     Strings // sorted entries, as AppendWordEntry makes them
	WordDocs  Numbers // the change in each word's document count
	Labels    Strings // sorted
	LabelDocs Numbers // the change in each label's document count
	Roots     Numbers // the root slot of each posting list, by label or by word
	Sizes     Numbers // the cell count of each posting list
	FormEnds  Numbers // each label's range of Forms
	Forms     Numbers // words

	Filter      Column  // a Bloom filter of Signatures
	BucketEnds  Numbers // ranges of Signatures, by their top BucketBits
	Signatures  Numbers // of the plain words, sorted
	SignedWords Numbers // the word of each signature
	CommonWords Numbers // the plain words that are common, counting the earlier segments too
	Vectors     Column  // the uni-gram vectors of CommonWords, by ascending size
	PageDigests Column  // of the pages of cells

	records, vocabulary columnGroup
}

// The indexes of Catalog.Totals. The totals save reading whole columns.
const (
	TotalLongestRun = iota // the highest page count of a posting list
	TotalTerms             // in the forward index
	TotalLengthLow         // the sum of the new documents' lengths
	TotalLengthHigh
	TotalCount
)

// groupColumns returns the columns in their stored order.
func (c *Catalog) groupColumns() (eager, records, vocabulary []*Column) {
	eager = []*Column{&c.Totals.Column, &c.Revised.Column, &c.Removed.Column, &c.Trashed.Column, &c.ForwardObjects}
	records = []*Column{
		&c.Names.Column, &c.Names.Ends.Column, &c.ByName.Column, &c.Records.Column, &c.Records.Ends.Column, &c.Lengths.Column, &c.TermEnds.Column,
	}
	vocabulary = []*Column{
		&c.Words.Column, &c.Words.Ends.Column, &c.WordDocs.Column,
		&c.Labels.Column, &c.Labels.Ends.Column, &c.LabelDocs.Column, &c.Roots.Column, &c.Sizes.Column, &c.FormEnds.Column, &c.Forms.Column,
		&c.Filter, &c.BucketEnds.Column, &c.Signatures.Column, &c.SignedWords.Column, &c.CommonWords.Column, &c.Vectors,
		&c.Words.sparseIndex, &c.Labels.sparseIndex, &c.PageDigests,
	}
	return eager, records, vocabulary
}

// Columns returns all columns in their stored order.
func (c *Catalog) Columns() []*Column { return slices.Concat(c.groupColumns()) }

// AddedCount returns how many ids the segment assigns.
func (c *Catalog) AddedCount() int { return c.Records.Len() - c.Revised.Len() }

// TermCount returns the number of terms in the forward index.
func (c *Catalog) TermCount() int { return int(c.Totals.At(TotalTerms)) }

// LongestRun returns the highest page count of a posting list.
func (c *Catalog) LongestRun() int { return int(c.Totals.At(TotalLongestRun)) }

// TotalLength returns the sum of the new documents' lengths.
func (c *Catalog) TotalLength() uint64 {
	return uint64(c.Totals.At(TotalLengthHigh))<<32 | uint64(c.Totals.At(TotalLengthLow))
}

// PageRange returns the pages that hold size cells from slot root on. It may be empty.
func PageRange(root, size uint32) (first, end uint32) {
	if root == NoSlot || size == 0 {
		return 0, 0
	}
	return root / wire.CellsPerPage, (root+size-1)/wire.CellsPerPage + 1
}

// AppendWordEntry appends an entry of Catalog.Words: the folded word, then NUL and
// the word as written if that differs.
func AppendWordEntry(dst []byte, word string) []byte {
	if folded := tokenizer.Fold(word); folded != word {
		dst = append(append(dst, folded...), 0)
	}
	return append(dst, word...)
}

// WrittenWord returns the word of an entry as documents write it.
func WrittenWord(entry []byte) []byte { return entry[bytes.IndexByte(entry, 0)+1:] }

// FoldedWord returns the folded word of an entry.
func FoldedWord(entry []byte) []byte {
	folded, _, _ := bytes.Cut(entry, []byte{0})
	return folded
}

// LoadRecords reads and validates the columns from Names to TermEnds.
func (c *Catalog) LoadRecords() error {
	return c.records.load("record", func() bool {
		count := c.Records.Len()
		return c.Records.Ends.areEnds(len(c.Records.Data), minRecordSize) && c.Names.isValid() &&
			c.ByName.AreBelow(count) && c.TermEnds.areEnds(c.TermCount(), 0)
	})
}

// LoadVocabulary reads and validates the columns from Words on.
func (c *Catalog) LoadVocabulary() error {
	return c.vocabulary.load("vocabulary", func() bool {
		words, labels, signed := c.Words.Len(), c.Labels.Len(), c.SignedWords.Len()
		return c.Words.isValid() && c.WordDocs.Len() == words && c.Labels.isValid() && c.LabelDocs.Len() == labels &&
			(c.Roots.Len() == labels || c.Roots.Len() == words) && c.Sizes.Len() == c.Roots.Len() &&
			c.FormEnds.Len() == labels && c.FormEnds.areEnds(c.Forms.Len(), 0) && c.Forms.AreBelow(words) &&
			c.BucketEnds.Len() == 1<<BucketBits(signed) && c.BucketEnds.areEnds(signed, 0) &&
			c.Signatures.Len() == signed && c.SignedWords.AreBelow(words) &&
			c.CommonWords.AreBelow(words) && len(c.Vectors.Data) == VectorSize*c.CommonWords.Len()
	})
}

// hasValidShape reports whether the columns' lengths agree, and the eager columns are in range.
func (c *Catalog) hasValidShape() bool {
	count := c.Records.Len()
	return c.Totals.Len() == TotalCount && len(c.ForwardObjects.Data) == objectSize*c.ForwardObjectCount() &&
		c.Revised.Len() <= count && c.Lengths.Len() == count && c.Names.Len() == count && c.ByName.Len() == count &&
		c.TermEnds.Len() == count && c.Trashed.AreBelow(c.AddedCount()) && len(c.Filter.Data) == computeFilterSize(c.SignedWords.Len())
}

// alignSize returns the space that a column of size bytes takes.
func alignSize(size int) int { return (size + 3) &^ 3 }

// encodeDirectory returns what precedes the columns: Version and each one's length, in 4 bytes each.
func (c *Catalog) encodeDirectory() []byte {
	directory := le.AppendUint32(nil, Version)
	for _, column := range c.Columns() {
		directory = le.AppendUint32(directory, uint32(len(column.Data)))
	}
	return directory
}

// Size returns the size of the directory and the columns, before compression.
func (c *Catalog) Size() int {
	size := len(c.encodeDirectory())
	for _, column := range c.Columns() {
		size += alignSize(len(column.Data))
	}
	return size
}

// Open reads the start of the encoded catalog in source, which has size bytes. It
// reads the rest from source on demand.
func Open(source io.ReaderAt, size int64) (*Catalog, error) {
	p, err := openPager(source, size)
	if err != nil {
		return nil, err
	}
	c := new(Catalog)
	offset := len(c.encodeDirectory())
	if offset > len(p.buffer) {
		return nil, Malformedf("%d bytes cannot hold the column directory", len(p.buffer))
	} else if err := p.readRange(0, offset); err != nil {
		return nil, err
	}
	eager, records, vocabulary := c.groupColumns()
	groups, lengths := []*columnGroup{new(columnGroup), &c.records, &c.vocabulary}, p.buffer[4:offset]
	for i, columns := range [][]*Column{eager, records, vocabulary} {
		groups[i].pager, groups[i].start = p, offset
		for _, column := range columns {
			length := int(le.Uint32(lengths))
			if alignSize(length) > len(p.buffer)-offset {
				return nil, Malformedf("a column of %d bytes at offset %d exceeds the catalog's %d bytes", length, offset, len(p.buffer))
			}
			*column = Column{Data: slices.Clip(p.buffer[offset:][:length]), group: groups[i], offset: offset}
			offset, lengths = offset+alignSize(length), lengths[4:]
		}
		groups[i].end = offset
	}
	if err := groups[0].load("leading", func() bool { return true }); err != nil {
		return nil, err
	} else if !c.hasValidShape() {
		return nil, Malformedf("the column lengths disagree for %d records and %d words", c.Records.Len(), c.Words.Len())
	}
	return c, nil
}
