package contract

import (
	"cmp"
	"encoding/json"
	"iter"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
)

// A transaction is one call's access to the state. Its first error is sticky: later reads
// find nothing, later writes are skipped, and the router fails the call with that error,
// whatever the function returns.
type transaction struct {
	shim.ChaincodeStubInterface
	err error
}

// getTransaction returns the transaction that the router has put in ctx.
func getTransaction(ctx txContext) *transaction { return ctx.GetStub().(*transaction) }

// recordError keeps err, which may be nil, unless there is an earlier error.
func (t *transaction) recordError(err error) { t.err = cmp.Or(t.err, err) }

func (t *transaction) getTransient() map[string][]byte {
	data, err := t.GetTransient()
	t.recordError(err)
	return data
}

// getUnixTime returns the time of the proposal, by the caller's clock.
func (t *transaction) getUnixTime() int64 {
	timestamp, err := t.GetTxTimestamp()
	t.recordError(err)
	return timestamp.GetSeconds()
}

func (t *transaction) getValue(key string) (value []byte) {
	if t.err == nil {
		value, t.err = t.GetState(key)
	}
	return value
}

// getValues reads keys in one batch. It returns a value for each, nil if the key is missing.
func (t *transaction) getValues(keys ...string) (values [][]byte) {
	if t.err == nil {
		values, t.err = t.GetMultipleStates(keys...)
	}
	if t.err != nil {
		return make([][]byte, len(keys))
	}
	return values
}

func (t *transaction) putValue(key string, value []byte) {
	if t.err == nil {
		t.StartWriteBatch() // unless it has been started
		t.err = t.PutState(key, value)
	}
}

func (t *transaction) putJSON(key string, v any) {
	value, err := json.Marshal(v) // sorts map keys, so every peer writes the same bytes
	t.recordError(err)
	t.putValue(key, value)
}

func (t *transaction) deleteKeys(keys ...string) {
	for _, key := range keys {
		if t.err == nil {
			t.StartWriteBatch()
			t.err = t.DelState(key)
		}
	}
}

// queryRange yields the keys from start up to end, in order, with their values. A peer
// truncates the query at a limit of its own, without saying so.
func (t *transaction) queryRange(start, end string) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		records, err := t.GetStateByRange(start, end)
		if t.recordError(err); err != nil {
			return
		}
		defer records.Close() //nolint:errcheck // the peer closes it with the transaction
		for t.err == nil && records.HasNext() {
			record, err := records.Next()
			if t.recordError(err); err != nil || !yield(record.GetKey(), record.GetValue()) {
				return
			}
		}
	}
}

// scanRange is queryRange without truncation: it queries again until it gets nothing.
func (t *transaction) scanRange(start, end string) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for queried, next := "", start; next != queried; {
			queried = next
			for key, value := range t.queryRange(queried, end) {
				if !yield(key, value) {
					return
				}
				next = key + " " // which sorts before every character of a key
			}
		}
	}
}

// hasKeyInRange reports whether there is a key from start up to end. If there is none,
// the transaction conflicts with any that writes one first.
func (t *transaction) hasKeyInRange(start, end string) bool {
	for range t.queryRange(start, end) {
		return true
	}
	return false
}

// prefixRange returns the range of the keys that start with prefix and a slash.
func prefixRange(prefix string) (start, end string) { return prefix + "/", prefix + "0" }
