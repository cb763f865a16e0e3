package format

import (
	"bytes"
	"encoding/binary"
	"sort"
	"sync/atomic"
)

// A Cursor reads from columns that may not be loaded, fetching the blocks that it reaches.
// Like bufio.Scanner, it keeps its first error. A read that fails returns a zero value,
// and no block is fetched afterwards. It is safe for concurrent use.
type Cursor struct{ err atomic.Pointer[error] }

// Err returns the first error.
func (c *Cursor) Err() error {
	if err := c.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Fail records err, unless there is an error already.
func (c *Cursor) Fail(err error) { c.err.CompareAndSwap(nil, &err) }

// ReadBytes returns column.Data[start:end], or nil after an error.
func (c *Cursor) ReadBytes(column *Column, start, end int) []byte {
	if c.err.Load() != nil {
		return nil
	}
	if start < 0 || start > end || end > len(column.Data) {
		c.Fail(Malformedf("bytes %d to %d are outside a column of %d bytes", start, end, len(column.Data)))
		return nil
	}
	if g := column.group; g != nil && !g.isLoaded.Load() {
		if err := g.pager.readRange(column.offset+start, column.offset+end); err != nil {
			c.Fail(err)
			return nil
		}
	}
	return column.Data[start:end]
}

// ReadNumber returns the integer at index.
func (c *Cursor) ReadNumber(column *Numbers, index int) uint32 {
	if data := column.getLoaded(); uint(index) < uint(len(data)/4) {
		return le.Uint32(data[4*index:])
	} else if data = c.ReadBytes(&column.Column, 4*index, 4*index+4); data != nil {
		return le.Uint32(data)
	}
	return 0
}

// ReadDelta returns the integer at index as a signed one.
func (c *Cursor) ReadDelta(column *Numbers, index int) int {
	return int(int32(c.ReadNumber(column, index)))
}

// ReadRange reads a column as the ends of consecutive ranges over total items, and
// returns the range at index.
func (c *Cursor) ReadRange(ends *Numbers, index, total int) (start, end int) {
	if data := ends.getLoaded(); 0 < index && index < len(data)/4 {
		return int(le.Uint32(data[4*index-4:])), int(le.Uint32(data[4*index:]))
	} else if index == 0 {
		end = int(c.ReadNumber(ends, 0))
	} else if data = c.ReadBytes(&ends.Column, 4*index-4, 4*index+4); data != nil {
		start, end = int(le.Uint32(data)), int(le.Uint32(data[4:]))
	}
	if start > end || end > total {
		c.Fail(Malformedf("range %d, from %d to %d, is outside %d items", index, start, end, total))
		return 0, 0
	}
	return start, end
}

// ReadString returns the string at index.
func (c *Cursor) ReadString(column *Strings, index int) []byte {
	start, end := c.ReadRange(&column.Ends, index, len(column.Data))
	if data := column.getLoaded(); data != nil {
		return data[start:end]
	}
	return c.ReadBytes(&column.Column, start, end)
}

// SeekString returns the first index of a sorted column whose string is not below key.
func (c *Cursor) SeekString(column *Strings, key []byte) int {
	sparse, sortKey := c.ReadBytes(&column.sparseIndex, 0, len(column.sparseIndex.Data)), SortKey(key)
	keyAt := func(i int) uint64 { return binary.BigEndian.Uint64(sparse[8*i:]) }
	count := len(sparse) / 8
	below := sort.Search(count, func(i int) bool { return keyAt(i) >= sortKey })
	above, end := below, column.Len()
	if below < count && keyAt(below) == sortKey {
		above += sort.Search(count-below, func(i int) bool { return keyAt(below+i) > sortKey })
	}
	if above < count {
		end = min(end, above*sparseInterval)
	}
	first := min(end, max(0, below-1)*sparseInterval)
	return first + sort.Search(end-first, func(i int) bool { return bytes.Compare(c.ReadString(column, first+i), key) >= 0 })
}

// FindString returns the index of key in a sorted column.
func (c *Cursor) FindString(column *Strings, key []byte) (index int, found bool) {
	index = c.SeekString(column, key)
	return index, index < column.Len() && bytes.Equal(c.ReadString(column, index), key)
}
