package product

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A trace follows a collection's evaluations.
type trace struct {
	mu sync.Mutex
	traffic
}

// traffic is what passed since it was last taken. Its bytes are those of arguments,
// transient data and replies, without the network's own envelopes.
type traffic struct {
	search         searchCall // the last
	sent, received int        // to and from all peers
	stored         int        // read from the store, if that is traced
}

type searchCall struct {
	start, end time.Time
	received   int
}

func (t *trace) ledger() gateway.Option {
	return gateway.WrapLedger(func(l ledger.Ledger) ledger.Ledger { return tracedLedger{l, t} })
}

func (t *trace) store() gateway.Option {
	return gateway.WrapStore(func(s store.Store) store.Store { return tracedStore{s, t} })
}

// take returns the traffic, and forgets it.
func (t *trace) take() (taken traffic) {
	t.mu.Lock()
	defer t.mu.Unlock()
	taken, t.traffic = t.traffic, traffic{}
	return taken
}

func (t *trace) countStored(n int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stored += n
}

type tracedLedger struct {
	ledger.Ledger
	trace *trace
}

func (l tracedLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	start := time.Now()
	reply, err := l.Ledger.Evaluate(ctx, peer, call)
	end, t := time.Now(), l.trace
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.received += len(reply); call.Function == wire.FnSearch {
		t.search = searchCall{start, end, len(reply)}
	}
	for _, arg := range call.Args {
		t.sent += len(arg)
	}
	for _, value := range call.Transient {
		t.sent += len(value)
	}
	return reply, err
}

type tracedStore struct {
	store.Store
	trace *trace
}

func (s tracedStore) Get(ctx context.Context, name string) (io.ReadCloser, error) {
	object, err := s.Store.Get(ctx, name)
	if err != nil {
		return nil, err
	}
	return tracedObject{object, s.trace}, nil
}

func (s tracedStore) List(ctx context.Context, dir string) ([]string, error) {
	names, err := s.Store.List(ctx, dir)
	for _, name := range names {
		s.trace.countStored(len(name))
	}
	return names, err
}

type tracedObject struct {
	io.ReadCloser
	trace *trace
}

func (o tracedObject) Read(p []byte) (int, error) {
	n, err := o.ReadCloser.Read(p)
	o.trace.countStored(n)
	return n, err
}
