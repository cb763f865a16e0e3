package embedded

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/ledger/queryresult"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A version numbers the transaction that last wrote a key, and precedes the
// key's value in the file. A missing key has version zero.
type version uint64

const versionSize = 8

func splitVersion(stored []byte) (version, []byte) {
	if len(stored) <= versionSize {
		return 0, nil
	}
	return version(binary.BigEndian.Uint64(stored)), stored[versionSize:]
}

// A stub is what the chaincode sees of one transaction: the part of Fabric's
// interface that the contracts use.
type stub struct {
	shim.ChaincodeStubInterface

	call      ledger.Call
	creator   []byte
	txID      string
	channel   string // the file's path, which keeps the chaincode's cache of one file from another
	submitted bool
	state     *bolt.Bucket // only while the chaincode runs

	bytes  int // read and written
	reads  map[string]version
	scans  []*scan
	writes map[string][]byte // empty for a deletion
}

func (s *stub) GetFunctionAndParameters() (string, []string) { return s.call.Function, s.call.Args }

func (s *stub) GetTransient() (map[string][]byte, error) { return s.call.Transient, nil }

func (s *stub) GetCreator() ([]byte, error) { return s.creator, nil }

func (s *stub) GetSignedProposal() (*peer.SignedProposal, error) { return nil, nil }

func (s *stub) GetChannelID() string { return s.channel }

func (s *stub) GetTxID() string { return s.txID }

func (s *stub) GetTxTimestamp() (*timestamppb.Timestamp, error) { return timestamppb.Now(), nil }

func (s *stub) StartWriteBatch() {}

func (s *stub) GetState(key string) ([]byte, error) {
	v, value := splitVersion(s.state.Get([]byte(key)))
	if s.bytes += len(value); s.submitted {
		s.reads[key] = v
	}
	return value, nil
}

func (s *stub) GetMultipleStates(keys ...string) (values [][]byte, err error) {
	values = make([][]byte, len(keys))
	for i, key := range keys {
		values[i], _ = s.GetState(key)
	}
	return values, nil
}

func (s *stub) PutState(key string, value []byte) error {
	if key == "" {
		return errors.New("key must not be an empty string")
	}
	if s.writes == nil {
		s.writes = map[string][]byte{}
	}
	s.bytes += max(len(value), wire.PageSize) // a deletion reads its page
	s.writes[key] = append(make([]byte, versionSize, versionSize+len(value)), value...)
	return nil
}

func (s *stub) DelState(key string) error { return s.PutState(key, nil) }

func (s *stub) GetStateByRange(start, end string) (shim.StateQueryIteratorInterface, error) {
	r := &scan{start: []byte(start), end: []byte(end)}
	r.rest, r.versions = r.run(s.state)
	s.scans = append(s.scans, r)
	return r, nil
}

// commit applies the writes, unless something that was read has changed.
func (s *stub) commit(state *bolt.Bucket) error {
	for key, was := range s.reads {
		if now, _ := splitVersion(state.Get([]byte(key))); now != was {
			return ledger.ErrConflict
		}
	}
	for _, r := range s.scans {
		if _, now := r.run(state); !maps.Equal(now, r.versions) {
			return ledger.ErrConflict
		}
	}
	next, err := state.NextSequence()
	state.FillPercent = 1 // pages are written once, in order
	for _, key := range slices.Sorted(maps.Keys(s.writes)) {
		if err != nil {
			break
		}
		if stored := s.writes[key]; len(stored) == versionSize {
			err = state.Delete([]byte(key))
		} else {
			binary.BigEndian.PutUint64(stored, next)
			err = state.Put([]byte(key), stored)
		}
	}
	return err
}

// A scan is a range query and what it found.
type scan struct {
	start, end []byte
	versions   map[string]version
	rest       []*queryresult.KV
}

func (r *scan) run(state *bolt.Bucket) (found []*queryresult.KV, versions map[string]version) {
	versions = map[string]version{}
	c := state.Cursor()
	for key, stored := c.Seek(r.start); key != nil && bytes.Compare(key, r.end) < 0; key, stored = c.Next() {
		kv := &queryresult.KV{Key: string(key)}
		versions[kv.Key], kv.Value = splitVersion(stored)
		found = append(found, kv)
	}
	return found, versions
}

func (r *scan) HasNext() bool { return len(r.rest) > 0 }

func (r *scan) Next() (kv *queryresult.KV, err error) {
	kv, r.rest = r.rest[0], r.rest[1:]
	return kv, nil
}

func (r *scan) Close() error { return nil }
