package format

import (
	"encoding/binary"
	"slices"
	"sync/atomic"
)

var le = binary.LittleEndian

// A columnGroup is a range of columns that are loaded and validated together.
type columnGroup struct {
	pager      *pager // nil in a catalog that was built in memory
	start, end int    // in pager.buffer
	isLoaded   atomic.Bool
}

func (g *columnGroup) load(name string, isValid func() bool) error {
	if g.pager == nil || g.isLoaded.Load() {
		return nil
	}
	if err := g.pager.readRange(g.start, g.end); err != nil {
		return err
	} else if !isValid() {
		return Malformedf("its %s columns have an index out of range", name)
	}
	g.isLoaded.Store(true)
	return nil
}

// A Column is a range of a catalog's bytes. It is read in place, without parsing.
type Column struct {
	Data   []byte       // of a stored catalog, only its length is valid before it is loaded
	group  *columnGroup // nil in a catalog that was built in memory
	offset int          // of Data in the pager's buffer
}

// getLoaded returns Data, or nil if the column has yet to be loaded.
func (c *Column) getLoaded() []byte {
	if c.group != nil && !c.group.isLoaded.Load() {
		return nil
	}
	return c.Data
}

// Grow reserves size more bytes, which lowers the peak memory of a large segment.
func (c *Column) Grow(size int) { c.Data = slices.Grow(c.Data, size) }

// Numbers is a column of 32-bit integers.
type Numbers struct{ Column }

// Len returns the number of integers.
func (n *Numbers) Len() int { return len(n.Data) / 4 }

// At returns an integer of a loaded column.
func (n *Numbers) At(index int) uint32 { return le.Uint32(n.getLoaded()[4*index:]) }

// Append adds an integer.
func (n *Numbers) Append(value uint32) { n.Data = le.AppendUint32(n.Data, value) }

// RangeAt reads a loaded column as the ends of consecutive ranges, and returns one range.
func (n *Numbers) RangeAt(index int) (start, end int) {
	if index > 0 {
		start = int(n.At(index - 1))
	}
	return start, int(n.At(index))
}

// areEnds reports whether the integers end consecutive ranges over total items, each of
// at least minLength.
func (n *Numbers) areEnds(total, minLength int) bool {
	var last int64
	for rest := n.Data; len(rest) >= 4; rest = rest[4:] {
		end := int64(le.Uint32(rest))
		if end < last+int64(minLength) {
			return false
		}
		last = end
	}
	return last == int64(total)
}

// AreBelow reports whether every integer is less than limit.
func (n *Numbers) AreBelow(limit int) bool {
	for rest := n.Data; len(rest) >= 4; rest = rest[4:] {
		if int64(le.Uint32(rest)) >= int64(limit) {
			return false
		}
	}
	return true
}

// Strings is a column of byte strings.
type Strings struct {
	Column
	Ends Numbers

	// A sorted column has the SortKey of every sparseInterval-th string, so that a
	// binary search reads few blocks.
	sparseIndex Column
}

const sparseInterval = 32

// SortKey returns the first 8 bytes of s as an integer that sorts as they do.
func SortKey(s []byte) uint64 {
	var prefix [8]byte
	copy(prefix[:], s)
	return binary.BigEndian.Uint64(prefix[:])
}

// Len returns the number of strings.
func (s *Strings) Len() int { return s.Ends.Len() }

// At returns a string of a loaded column.
func (s *Strings) At(index int) []byte {
	start, end := s.Ends.RangeAt(index)
	return s.Data[start:end]
}

// Append adds a string.
func (s *Strings) Append(value []byte) {
	s.Data = append(s.Data, value...)
	s.Ends.Append(uint32(len(s.Data)))
}

// BuildSparseIndex completes a sorted column.
func (s *Strings) BuildSparseIndex() {
	for i := 0; i < s.Len(); i += sparseInterval {
		s.sparseIndex.Data = binary.BigEndian.AppendUint64(s.sparseIndex.Data, SortKey(s.At(i)))
	}
}

func (s *Strings) isValid() bool { return s.Ends.areEnds(len(s.Data), 0) }
