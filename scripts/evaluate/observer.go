package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// An exchange is a call that a peer answered.
type exchange struct {
	ledger.Call
	reply []byte
}

// A recorder presents the embedded ledger as a peer of each of two organisations,
// and notes the calls that each one gets.
type recorder struct {
	ledger.Ledger

	mu    sync.Mutex
	calls [2][]exchange
}

// errWholeFetch ends a search that fetches whole segments. Otherwise they would be cached,
// and later searches would show a peer nothing to measure.
var errWholeFetch = errors.New("the search fetches whole segments")

func (r *recorder) wrapLedger() gateway.Option {
	return gateway.WrapLedger(func(l ledger.Ledger) ledger.Ledger {
		r.Ledger = l
		return r
	})
}

func (r *recorder) Info() ledger.Info {
	info := r.Ledger.Info()
	info.Peers = []ledger.Peer{{Name: "first", Organisation: "Org1"}, {Name: "second", Organisation: "Org2"}}
	return info
}

func (r *recorder) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	if call.Function == wire.FnPages {
		return nil, errWholeFetch
	}
	reply, err := r.Ledger.Evaluate(ctx, 0, call)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls[peer] = append(r.calls[peer], exchange{call, slices.Clone(reply)})
	return reply, err
}

func (r *recorder) takeCalls() (calls [2][]exchange) {
	r.mu.Lock()
	defer r.mu.Unlock()
	calls, r.calls = r.calls, [2][]exchange{}
	return calls
}

// search returns the calls that each organisation gets for one search.
func (r *recorder) search(ctx context.Context, c *gateway.Collection, word string, options gateway.SearchOptions) ([2][]exchange, error) {
	r.takeCalls()
	_, err := c.Search(ctx, word, options)
	return r.takeCalls(), err
}

// A peerState is a peer's own pages of cells, by segment. It holds no key.
type peerState [][][]byte

// readState returns what a peer stores for a collection's head.
func readState(ctx context.Context, peer ledger.Ledger, name string, head *wire.Head) (peerState, error) {
	state := make(peerState, len(head.Segments))
	for i, s := range head.Segments {
		for first := 0; first < int(s.CellPages); first += wire.MaxPages {
			count := min(wire.MaxPages, int(s.CellPages)-first)
			reply, err := peer.Evaluate(ctx, 0, ledger.Call{Function: wire.FnPages, Args: []string{name, s.Salt.String(), strconv.Itoa(first), strconv.Itoa(count)}})
			if err != nil {
				return nil, err
			}
			pages, err := wire.ParsePages(reply)
			if err != nil {
				return nil, err
			}
			state[i] = append(state[i], pages...)
		}
	}
	return state, nil
}

// Cells makes the state an evbtree.Source.
func (s peerState) Cells(proof []wire.ProofCell, steps []evbtree.Step) ([]wire.ProofCell, error) {
	for i := range steps {
		at := steps[i].CellAddress
		page := s[at.Segment][at.Slot/wire.CellsPerPage]
		proof = append(proof, wire.ProofCell{CellAddress: at, Cell: wire.Cell(page[at.Slot%wire.CellsPerPage*wire.CellSize:])})
	}
	return proof, nil
}

// openPostingLists returns the documents in the lists of a trapdoor's tokens.
func (s peerState) openPostingLists(t *wire.Trapdoor) ([]wire.DocID, error) {
	if len(t.Terms()) == 0 {
		return nil, nil
	}
	walk, err := evbtree.Search(&wire.Trapdoor{Head: t.Head, Groups: [][]wire.Term{t.Terms()}}, s, nil)
	if err != nil {
		return nil, err
	}
	return walk.Outcome(nil).Results, nil
}

// collectTokenLists searches for each word with tokens, and returns the lists that the first
// organisation can then open.
func (r *recorder) collectTokenLists(ctx context.Context, c *gateway.Collection, words []string) (lists [][]wire.DocID, err error) {
	var state peerState
	for _, word := range words {
		calls, err := r.search(ctx, c, word, gateway.SearchOptions{Token: true, NoSnippets: true})
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(calls[0], func(e exchange) bool { return e.Transient[wire.KeyTrapdoor] != nil })
		if i < 0 {
			return nil, errors.New("a token search sent the first organisation no trapdoor")
		}
		trapdoor, err := wire.ParseTrapdoor(calls[0][i].Transient[wire.KeyTrapdoor])
		if err == nil && state == nil {
			state, err = readState(ctx, r.Ledger, calls[0][i].Args[0], trapdoor.Head)
		}
		if err != nil {
			return nil, err
		}
		list, err := state.openPostingLists(trapdoor)
		if err != nil {
			return nil, err
		}
		lists = append(lists, list)
	}
	return lists, nil
}

// compareExchanges orders calls that may have overlapped, so that like is compared with like.
func compareExchanges(a, b exchange) int {
	key := func(e exchange) string {
		if e.Function == wire.FnRead {
			return ""
		}
		return e.Function
	}
	return cmp.Compare(key(a), key(b))
}
