package main

import (
	"context"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// An exchange is a call that a peer answered.
type exchange struct {
	ledger.Call
	peer  int
	reply []byte
}

func (e exchange) call() call { return newCall(e.Call, e.peer, e.reply) }

// A transcript holds the exchanges of one operation, which may ask several peers at once.
type transcript struct {
	mu        sync.Mutex
	exchanges map[string][]exchange // by function
}

func (t *transcript) add(e exchange) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.exchanges[e.Function] = append(t.exchanges[e.Function], e)
}

// all returns a function's exchanges, in the order of their replies.
func (t *transcript) all(function string) []exchange {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.exchanges[function])
}

// last returns a function's last exchange, or the zero one.
func (t *transcript) last(function string) (e exchange) {
	if all := t.all(function); len(all) > 0 {
		e = all[len(all)-1]
	}
	return e
}

type transcriptKey struct{}

// transcribe returns a context whose evaluations a listener writes down.
func transcribe(ctx context.Context) (context.Context, *transcript) {
	t := &transcript{exchanges: map[string][]exchange{}}
	return context.WithValue(ctx, transcriptKey{}, t), t
}

type listener struct{ ledger.Ledger }

func listen(l ledger.Ledger) ledger.Ledger { return listener{l} }

// Evaluate passes the call on, and notes it in the context's transcript if any.
func (l listener) Evaluate(ctx context.Context, peer int, c ledger.Call) ([]byte, error) {
	reply, err := l.Ledger.Evaluate(ctx, peer, c)
	if t, ok := ctx.Value(transcriptKey{}).(*transcript); ok && err == nil {
		t.add(exchange{c, peer, reply})
	}
	return reply, err
}
