package simulation_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// faultyLedger presents an embedded ledger as two organisations' peers, and injects a process's faults.
type faultyLedger struct {
	ledger.Ledger
	process *process
}

func (l faultyLedger) Info() ledger.Info {
	info := l.Ledger.Info()
	info.Peers = []ledger.Peer{{Name: "one", Organisation: "One"}, {Name: "two", Organisation: "Two"}}
	return info
}

func (l faultyLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	p := l.process
	if p.hasCrashed() {
		return nil, errCrashed
	}
	p.mu.Lock()
	misreportedHead := p.misreportedHead
	p.mu.Unlock()
	if misreportedHead != nil && (p.faultyPeers[peer] || p.disabledRule == ruleVerifyCommit) {
		asked := call.Function == wire.FnLog && call.Args[1] == fmt.Sprint(misreportedHead.Seq) && call.Args[2] == "1"
		switch {
		case asked && p.statusFault == falseSuccess:
			return json.Marshal([]wire.Entry{misreportedHead.Entry()})
		case asked:
			return nil, wire.Errorf(wire.Behind, "not yet")
		case call.Function == wire.FnHead && p.statusFault == falseSuccess:
			return misreportedHead.Marshal(), nil
		}
	}
	return l.Ledger.Evaluate(ctx, 0, call)
}

func (l faultyLedger) Submit(ctx context.Context, call ledger.Call) (reply []byte, err error) {
	p := l.process
	submit := func() error {
		return p.runWrite(func() (err error) {
			reply, err = l.Ledger.Submit(ctx, call)
			return err
		})
	}
	l.submitDelayedCall(ctx)
	if call.Function != wire.FnCommit || p.hasCrashed() {
		err = submit()
		return reply, err
	}
	if concurrentUpdate := p.concurrentUpdate; concurrentUpdate != nil && p.concurrentFirst {
		p.concurrentUpdate = nil
		concurrentUpdate()
	} else if concurrentUpdate != nil {
		p.concurrentUpdate = nil
		defer concurrentUpdate()
	}
	p.mu.Lock()
	statusFault := p.statusFault
	if p.misreportedHead != nil {
		statusFault = noStatusFault
	} else if statusFault != noStatusFault {
		p.misreportedHead = Must(wire.ParseUpdate(call.Transient[wire.KeyUpdate])).Head
	}
	if statusFault == delayedCommit {
		p.delayedCall = &call
	}
	p.mu.Unlock()
	switch statusFault {
	case falseSuccess:
		return nil, nil
	case falseConflict:
		return nil, cmp.Or(submit(), ledger.ErrConflict)
	case delayedCommit:
		return nil, ledger.ErrConflict
	case falseOutage:
		return nil, cmp.Or(submit(), ledger.ErrUnavailable)
	}
	err = submit()
	return reply, err
}

func (l faultyLedger) submitDelayedCall(ctx context.Context) {
	l.process.mu.Lock()
	defer l.process.mu.Unlock()
	if delayedCall := l.process.delayedCall; delayedCall != nil {
		l.process.delayedCall = nil
		_, _ = l.Ledger.Submit(ctx, *delayedCall)
	}
}

func (l faultyLedger) Close() error {
	l.submitDelayedCall(context.Background())
	return l.Ledger.Close()
}
