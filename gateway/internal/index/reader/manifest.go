package reader

import (
	"cmp"
	"fmt"
	"io"
	"iter"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// A Manifest is a segment's catalog, which a search needs, and its forward index, which
// only updates and audits read.
type Manifest struct {
	catalog     *format.Catalog
	source      io.ReaderAt // of the encoded catalog
	fetch       FetchFunc
	maxKeywords int // the collection's limit, or 0

	summary      summary
	forwardCache forwardCache
}

// NewManifest joins a catalog to its forward index. source holds the encoded catalog.
func NewManifest(catalog *format.Catalog, source io.ReaderAt, fetch FetchFunc) *Manifest {
	return &Manifest{catalog: catalog, source: source, fetch: fetch}
}

// OpenManifest opens the encoded catalog in source, which has size bytes and must stay readable.
func OpenManifest(source io.ReaderAt, size int64, fetch FetchFunc) (*Manifest, error) {
	catalog, err := format.Open(source, size)
	if err != nil {
		return nil, err
	}
	return NewManifest(catalog, source, fetch), nil
}

// SetMaxKeywords sets the collection's keyword limit. Call it before any record is read.
func (m *Manifest) SetMaxKeywords(limit int) { m.maxKeywords = limit }

// Source returns the encoded catalog, or nil if the manifest is not stored.
func (m *Manifest) Source() io.ReaderAt { return m.source }

// ReadAll reads and validates the whole catalog.
func (m *Manifest) ReadAll() error {
	return cmp.Or(m.catalog.LoadRecords(), m.catalog.LoadVocabulary())
}

// ListForwardObjects returns the objects of the forward index.
func (m *Manifest) ListForwardObjects() []document.Object { return m.catalog.ListForwardObjects() }

// LongestRun returns the highest page count of a posting list.
func (m *Manifest) LongestRun() int { return m.catalog.LongestRun() }

// ListTombstones returns the ids that the segment deletes.
func (m *Manifest) ListTombstones() []wire.DocID {
	ids := make([]wire.DocID, m.catalog.Removed.Len())
	for i := range ids {
		ids[i] = wire.DocID(m.catalog.Removed.At(i))
	}
	return ids
}

// ReadPageDigest returns the digest of a page of cells.
func (m *Manifest) ReadPageDigest(page int) (digest wire.Digest, err error) {
	var c format.Cursor
	copy(digest[:], c.ReadBytes(&m.catalog.PageDigests, len(digest)*page, len(digest)*(page+1)))
	return digest, c.Err()
}

// ReadEntries loads the records, and returns an iterator over them and their ids.
// firstID is the first id that the segment assigns.
func (m *Manifest) ReadEntries(firstID wire.DocID) (iter.Seq2[wire.DocID, Entry], error) {
	if err := m.catalog.LoadRecords(); err != nil {
		return nil, err
	}
	return func(yield func(wire.DocID, Entry) bool) {
		var loaded format.Cursor
		for record := range m.catalog.Records.Len() {
			if !yield(m.getRecordID(firstID, record), m.readEntry(&loaded, record)) {
				return
			}
		}
	}, nil
}

func (m *Manifest) getRecordID(firstID wire.DocID, record int) wire.DocID {
	if record < m.catalog.Revised.Len() {
		return wire.DocID(m.catalog.Revised.At(record))
	}
	return firstID + wire.DocID(record-m.catalog.Revised.Len())
}

func (m *Manifest) readEntry(c *format.Cursor, record int) Entry {
	start, end := c.ReadRange(&m.catalog.TermEnds, record, m.catalog.TermCount())
	return Entry{m.readDocument(c, record), m, start, end}
}

// readDocument decodes a record, and infers Unindexed from its term count if it lacks that field.
func (m *Manifest) readDocument(c *format.Cursor, record int) document.Document {
	d := c.ReadDocument(m.catalog, record)
	countTerms := func() int {
		start, end := c.ReadRange(&m.catalog.TermEnds, record, m.catalog.TermCount())
		return end - start
	}
	if d.Unindexed == "" && d.Text.Size > tokenizer.MaxWords && countTerms() > tokenizer.MaxWords {
		d.Unindexed = document.WordLimitReason
	}
	// A record that reaches the keyword limit may have lost nothing.
	if m.maxKeywords > 0 && !d.IsLimitChecked {
		d.IsLimitChecked = true
		if d.Unindexed == "" && d.Text.Size > 0 && countTerms()+len(d.RemovedStems) >= m.maxKeywords {
			d.Unindexed = fmt.Sprintf("some of its words may not be indexed, since the collection's keyword limit is %d", m.maxKeywords)
		}
	}
	return d
}
