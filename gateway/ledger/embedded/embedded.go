// Package embedded runs the chaincode in process, over a bbolt file.
//
// It keeps Fabric's rules: a transaction does not see its own writes, commits
// whole or not at all, and loses if a key that it read has changed. It does not
// authenticate anyone: whoever can open the file can claim any identity.
package embedded

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	bolt "go.etcd.io/bbolt"

	"github.com/verifuzzy/verifuzzy/chaincode/contract"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const (
	msp      = "local"
	peerName = "embedded"
)

var chaincode = contract.NewWithCache(contract.DefaultCacheSize)

type embedded struct {
	file     *file
	identity string
	creator  []byte
}

// Open returns the ledger in the file at path, as seen by the member
// "local/name". Any number of processes may use the file; they take turns.
func Open(path, name string) (ledger.Ledger, error) {
	creator, err := serializeIdentity(name)
	if err != nil {
		return nil, err
	}
	return &embedded{newFile(path), msp + "/" + name, creator}, nil
}

func (e *embedded) Info() ledger.Info {
	return ledger.Info{Identity: e.identity, Peers: []ledger.Peer{{Name: peerName, Organisation: msp}}}
}

func (e *embedded) Evaluate(ctx context.Context, _ int, call ledger.Call) ([]byte, error) {
	s := e.newStub(call)
	result, err := e.invoke(ctx, s)
	return result, s.wrapError("evaluate", err)
}

func (e *embedded) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	s := e.newStub(call)
	s.reads, s.submitted = map[string]version{}, true
	result, err := e.invoke(ctx, s)
	if err != nil {
		return nil, s.wrapError("endorse", err)
	}
	return result, s.wrapError("commit", e.file.update(ctx, s.commit))
}

func (e *embedded) Close() error { return e.file.close() }

func (e *embedded) newStub(call ledger.Call) *stub {
	var id [16]byte
	_, _ = rand.Read(id[:]) // never fails
	return &stub{call: call, creator: e.creator, channel: e.file.path, txID: hex.EncodeToString(id[:])}
}

// invoke runs the call over a snapshot of the state.
func (e *embedded) invoke(ctx context.Context, s *stub) (result []byte, err error) {
	create := s.submitted && s.call.Function == wire.FnCreate
	err = e.file.view(ctx, create, func(state *bolt.Bucket) error {
		s.state = state
		response := chaincode.Invoke(s)
		if response.GetStatus() == shim.OK {
			result = response.GetPayload()
			return nil
		}
		if refusal := wire.ParseError(response.GetMessage()); refusal != nil {
			return refusal
		}
		return errors.New(response.GetMessage())
	})
	if s.call.Function != wire.FnSearch && s.call.Function != wire.FnCheck { // searches come back to the same pages
		e.file.mapped.Add(int64(s.bytes))
	}
	return result, err
}

func (s *stub) wrapError(stage string, err error) error {
	if err == nil {
		return nil
	}
	return &ledger.Error{Stage: stage, TxID: s.txID, Peer: peerName, Err: err}
}
