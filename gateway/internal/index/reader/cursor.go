package reader

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// A Cursor makes the lookups of one call of LazyView.Read. A lookup that cannot read a
// block returns a zero value, and Read then fails. It is safe for concurrent use.
type Cursor struct {
	*LazyView
	columns format.Cursor
}

// Read calls use with a cursor, which is valid until use returns. If a lookup has failed,
// Read returns that error, whatever use returns, and the caller must discard use's results.
func (v *LazyView) Read(use func(*Cursor) error) error {
	c := &Cursor{LazyView: v}
	err := use(c)
	return cmp.Or(c.Err(), err)
}

// Err returns the error of the first lookup that failed. Check it before an action that
// cannot be discarded, such as a request to a peer.
func (c *Cursor) Err() error { return c.columns.Err() }

// ReadDocument is Cursor.Document for a single lookup.
func (v *LazyView) ReadDocument(id wire.DocID) (document.Document, error) {
	c := Cursor{LazyView: v}
	return c.Document(id), c.Err()
}

// ReadEntry is Cursor.Entry for a single lookup.
func (v *LazyView) ReadEntry(id wire.DocID) (Entry, error) {
	c := Cursor{LazyView: v}
	return c.Entry(id), c.Err()
}

// FindDocument is Cursor.Find for a single lookup.
func (v *LazyView) FindDocument(name string) (id wire.DocID, found bool, err error) {
	c := Cursor{LazyView: v}
	id, found = c.Find(name)
	return id, found, c.Err()
}

// ReadFollowedDirectories is Cursor.FollowedDirectories for a single lookup.
func (v *LazyView) ReadFollowedDirectories() ([]document.Followed, error) {
	c := Cursor{LazyView: v}
	return c.FollowedDirectories(), c.Err()
}

// Document returns the current record of id, which is below End.
func (c *Cursor) Document(id wire.DocID) document.Document {
	m, record := c.locateCurrent(id)
	return m.readDocument(&c.columns, record)
}

// Entry is Document with the location of the document's terms.
func (c *Cursor) Entry(id wire.DocID) Entry {
	m, record := c.locateCurrent(id)
	return m.readEntry(&c.columns, record)
}

// Name returns Document(id).Name without decoding the record. The caller must not modify it.
func (c *Cursor) Name(id wire.DocID) []byte {
	m, record := c.locateOriginal(id)
	return c.columns.ReadString(&m.catalog.Names, record)
}

// readLength returns Document(id).Length without decoding the record.
func (c *Cursor) readLength(id wire.DocID) uint32 {
	m, record := c.locateOriginal(id)
	return c.columns.ReadNumber(&m.catalog.Lengths, record)
}

// ReadLengths fills lengths with Document.Length of each of ids, which ascend.
func (c *Cursor) ReadLengths(lengths []float64, ids []wire.DocID) {
	for i, s := range c.Segments {
		count, _ := slices.BinarySearch(ids, c.ends[i])
		column := &s.Manifest.catalog.Lengths
		offset := column.Len() - int(c.ends[i])
		if count <= 4*len(column.Data)/format.BlockSize {
			for n, id := range ids[:count] {
				lengths[n] = float64(c.columns.ReadNumber(column, offset+int(id)))
			}
		} else if all := c.columns.ReadBytes(&column.Column, 0, len(column.Data)); all != nil { // nearly every block is needed
			for n, id := range ids[:count] {
				lengths[n] = float64(binary.LittleEndian.Uint32(all[4*(offset+int(id)):]))
			}
		}
		lengths, ids = lengths[count:], ids[count:]
	}
}

// MeanLength returns the mean Document.Length of the live documents outside the trash.
func (c *Cursor) MeanLength() float64 {
	return memoize(c, &c.meanLength, func() float64 {
		var total uint64
		for _, s := range c.Segments {
			total += s.Manifest.catalog.TotalLength()
		}
		for _, id := range slices.Concat(c.Tombstones, c.Trash) {
			total -= uint64(c.readLength(id))
		}
		return max(1, float64(total)/float64(max(1, c.Docs())))
	})
}

// memoize returns the value in cache, or computes it. It caches no result of a failed lookup.
func memoize[T any](c *Cursor, cache *atomic.Pointer[T], compute func() T) T {
	if cached := cache.Load(); cached != nil {
		return *cached
	}
	value := compute()
	if c.Err() == nil {
		cache.Store(&value)
	}
	return value
}

// scanNames yields, in name order, each record of c.Segments[segment] whose name starts with prefix.
func (c *Cursor) scanNames(segment int, prefix []byte) iter.Seq2[int, []byte] {
	return func(yield func(record int, name []byte) bool) {
		catalog := c.Segments[segment].Manifest.catalog
		readRecord := func(n int) int { return int(c.columns.ReadNumber(&catalog.ByName, n)) }
		readName := func(n int) []byte { return c.columns.ReadString(&catalog.Names, readRecord(n)) }
		n := sort.Search(catalog.ByName.Len(), func(n int) bool { return bytes.Compare(readName(n), prefix) >= 0 })
		for n < catalog.ByName.Len() && bytes.HasPrefix(readName(n), prefix) && c.Err() == nil && yield(readRecord(n), readName(n)) {
			n++
		}
	}
}

// Find returns the live document with this name, which may be in the trash.
func (c *Cursor) Find(name string) (wire.DocID, bool) {
	for i, s := range slices.Backward(c.Segments) {
		for record, first := range c.scanNames(i, []byte(name)) {
			if len(first) == len(name) && record >= s.Manifest.catalog.Revised.Len() {
				id := c.getRecordID(i, record)
				return id, c.IsLive(id)
			}
			break
		}
	}
	return 0, false
}

// FindByPrefix yields the live documents whose names start with prefix, those in the
// trash too, in no order. It uses each catalog's name index, and so reads no record.
func (c *Cursor) FindByPrefix(prefix string) iter.Seq[wire.DocID] {
	return func(yield func(wire.DocID) bool) {
		for i, s := range c.Segments {
			for record := range c.scanNames(i, []byte(prefix)) {
				if id := c.getRecordID(i, record); record >= s.Manifest.catalog.Revised.Len() && c.IsLive(id) && !yield(id) {
					return
				}
			}
		}
	}
}
