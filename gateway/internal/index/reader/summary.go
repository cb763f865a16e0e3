package reader

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

// A SummaryCache stores one catalog's encoded summary between processes. A manifest
// uses its source as one if that implements it.
type SummaryCache interface {
	LoadSummary() []byte // nil if there is none, or it is damaged
	SaveSummary([]byte)
}

// A summary indexes the records of a catalog by the properties that have no column, so
// that a search or a small update need not read every record.
type summary struct {
	mu      sync.Mutex
	isReady bool

	incomplete format.Numbers // the records that are not fully indexed
	runEnds    format.Numbers // the ends of the runs of records from the same followed directory
}

// minCachedRecords is the record count from which a summary is cached.
const minCachedRecords = 1024

// loadSummary returns the catalog's summary, which is empty after an error.
func (c *Cursor) loadSummary(m *Manifest) *summary {
	s, recordCount := &m.summary, m.catalog.Records.Len()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isReady {
		return s
	}
	cache, isCached := m.source.(SummaryCache)
	isCached = isCached && recordCount >= minCachedRecords
	if !isCached || !s.unmarshal(cache.LoadSummary(), recordCount) {
		if err := s.scanRecords(m); err != nil {
			c.columns.Fail(err)
			return new(summary)
		} else if isCached {
			cache.SaveSummary(s.marshal())
		}
	}
	s.isReady = true
	return s
}

func (s *summary) scanRecords(m *Manifest) error {
	entries, err := m.ReadEntries(0)
	if err != nil {
		return err
	}
	var previous document.Followed
	var record uint32
	for _, e := range entries {
		if e.IncompleteReason() != "" {
			s.incomplete.Append(record)
		}
		if record > 0 && e.Followed.Directory() != previous {
			s.runEnds.Append(record)
		}
		previous, record = e.Followed.Directory(), record+1
	}
	if record > 0 {
		s.runEnds.Append(record)
	}
	return nil
}

func (s *summary) marshal() []byte {
	return slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(s.incomplete.Len())), s.incomplete.Data, s.runEnds.Data)
}

// unmarshal fills s, unless data is no summary of recordCount records.
func (s *summary) unmarshal(data []byte, recordCount int) bool {
	all := format.Numbers{Data: data}
	if all.Len() == 0 || int64(all.At(0)) >= int64(all.Len()) {
		return false
	}
	split := 4 + 4*int(all.At(0))
	incomplete, runEnds := format.Numbers{Data: data[4:split]}, format.Numbers{Data: data[split:]}
	if !incomplete.AreBelow(recordCount) || !runEnds.AreBelow(recordCount+1) {
		return false
	}
	s.incomplete, s.runEnds = incomplete, runEnds
	return true
}

// isCurrentRecord reports whether a record of v.Segments[segment] is the current one of a live document.
func (v *LazyView) isCurrentRecord(segment, record int) bool {
	id := v.getRecordID(segment, record)
	m, _ := v.locateCurrent(id)
	return m == v.Segments[segment].Manifest && v.IsLive(id)
}

// IncompleteIDs returns the live documents outside the trash that have an
// IncompleteReason, ascending. The caller must not modify the slice.
func (c *Cursor) IncompleteIDs() []wire.DocID {
	return memoize(c, &c.incompleteIDs, func() (ids []wire.DocID) {
		for segment, s := range c.Segments {
			records := &c.loadSummary(s.Manifest).incomplete
			for i := range records.Len() {
				record := int(records.At(i))
				if id := c.getRecordID(segment, record); c.isCurrentRecord(segment, record) && !c.InTrash(id) {
					ids = append(ids, id)
				}
			}
		}
		slices.Sort(ids)
		return ids
	})
}

// FollowedDirectories returns each distinct Followed.Directory of the live documents, those
// in the trash too, oldest first.
func (c *Cursor) FollowedDirectories() (directories []document.Followed) {
	seen := map[document.Followed]bool{{}: true}
	for segment, s := range c.Segments {
		runEnds := &c.loadSummary(s.Manifest).runEnds
		for run := range runEnds.Len() {
			for record, end := runEnds.RangeAt(run); record < end; record++ {
				if !c.isCurrentRecord(segment, record) {
					continue
				}
				if directory := c.columns.ReadDocument(s.Manifest.catalog, record).Followed.Directory(); !seen[directory] {
					directories, seen[directory] = append(directories, directory), true
				}
				break
			}
		}
	}
	return directories
}
