package contract

import (
	"errors"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var errInjected = errors.New("injected state failure")

// A failingStub fails one state operation: the one with the index failAt.
type failingStub struct {
	*stub
	failAt, operationCount int
	lateWrites             int // after the failure
}

func (s *failingStub) countOperation() error {
	if s.operationCount++; s.operationCount-1 == s.failAt {
		return errInjected
	}
	return nil
}

func (s *failingStub) GetState(key string) ([]byte, error) {
	return must(s.stub.GetState(key)), s.countOperation()
}

func (s *failingStub) GetMultipleStates(keys ...string) ([][]byte, error) {
	if err := s.countOperation(); err != nil {
		return nil, err
	}
	return s.stub.GetMultipleStates(keys...)
}

func (s *failingStub) GetStateByRange(start, end string) (shim.StateQueryIteratorInterface, error) {
	if err := s.countOperation(); err != nil {
		return nil, err
	}
	return s.stub.GetStateByRange(start, end)
}

func (s *failingStub) PutState(string, []byte) error {
	if s.operationCount > s.failAt {
		s.lateWrites++
	}
	return s.countOperation()
}

func (s *failingStub) DelState(key string) error { return s.PutState(key, nil) }

func TestAnyStateFailureFailsTheCall(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	transient := newCheckData(trapdoor, x.search(trapdoor))
	position := string(x.call(wire.FnNote, transient, "").requireOK())
	transient[wire.KeyHead] = encodeFirstHead("diary")
	transient[wire.KeyUpdate] = (&wire.Update{Head: x.nextSigned()}).Marshal()
	transient[wire.KeyPart] = (&wire.Part{Base: x.head().Seq, Pages: [][]byte{[]byte("page")}}).Marshal()
	for _, args := range [][]string{
		{wire.FnCreate, "diary"},
		{wire.FnStage, notes},
		{wire.FnCommit, notes},
		{wire.FnSweep, notes},
		{wire.FnLog, notes, "0", "1"},
		{wire.FnAbandon, notes, x.head().Digest().String()},
		{wire.FnPurge, notes, "tx"},
		{wire.FnDeletion, notes},
		{wire.FnSearch, notes},
		{wire.FnCheck, notes},
		{wire.FnRecord, notes},
		{wire.FnNote, notes, position},
		{wire.FnLast, notes},
		{wire.FnReceipt, notes, position},
		{wire.FnReceipts, notes, "0", "5"},
		{wire.FnGrant, notes, bob, "owner"},
	} {
		for failAt := 0; ; failAt++ {
			s := &failingStub{stub: &stub{args: args, transient: transient, creator: x.creator, txID: "tx", state: x.state}, failAt: failAt}
			response := chaincode.Invoke(s)
			if s.operationCount <= failAt {
				reply{t, s.stub, response}.requireOK()
				break
			}
			if response.GetStatus() == shim.OK || response.GetMessage() != errInjected.Error() || s.lateWrites > 0 {
				t.Errorf("%s, with operation %d failing: got %v and %d later writes, expected the failure and none", args[0], failAt, response, s.lateWrites)
			}
		}
	}
}
