package contract

import (
	"encoding/binary"
	"encoding/json"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A recordList is a list of numbered records that only grows.
type recordList struct {
	record  string // the kind in each record's key
	counter string // the kind in the key of their number
}

var (
	receipts    = recordList{"receipt", "receipts"}
	roleChanges = recordList{"role", "roles"}
)

func (s recordList) readLength(c *collection) uint64 {
	value := c.getValue(c.formatKey(s.counter))
	if len(value) == 8 {
		return binary.BigEndian.Uint64(value)
	}
	if value != nil {
		c.recordError(wire.Errorf(wire.Invalid, "the count of %s on the ledger is damaged", s.counter))
	}
	return 0
}

// appendRecord stores record under number, which must be the list's length.
func (s recordList) appendRecord(c *collection, number uint64, record any) {
	c.putValue(c.formatKey(s.counter), binary.BigEndian.AppendUint64(nil, number+1))
	c.putJSON(c.formatNumberedKey(s.record, number), record)
}

// readRecords returns up to count of the records numbered from first on, of the total
// that exist. If the numbers may have gaps, it skips those. A count above wire.MaxList, or
// a damaged record, fails the transaction.
func (c *collection) readRecords(kind string, first, count, total uint64, gaps bool) []any {
	if count > wire.MaxList {
		c.recordError(wire.Errorf(wire.Malformed, "asked for %d records, and the limit is %d", count, wire.MaxList))
		return nil
	}
	var keys []string
	for n := first; n < total && n-first < count; n++ {
		keys = append(keys, c.formatNumberedKey(kind, n))
	}
	records := make([]any, 0, len(keys))
	for i, value := range c.getValues(keys...) {
		if json.Valid(value) {
			records = append(records, json.RawMessage(value))
		} else if value != nil || !gaps {
			c.recordError(wire.Errorf(wire.Invalid, "%s record %d on the ledger is missing or damaged", kind, first+uint64(i)))
		}
	}
	return records
}
