package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// maxChain is the most commits that one collection gets. Its segments are never
// merged, and a longer chain would make heads larger than any in real use.
const maxChain = 10

// A shadow is an embedded collection whose commits Caliper repeats on Fabric.
type shadow struct {
	Name    string `json:"name"`
	Commits int    `json:"commits"`
}

func (s shadow) home(work string) string { return filepath.Join(work, "shadows", s.Name) }

// updateRound prepares n commits, and creates their empty collections on target.
// A collection belongs to one lane, since each commit builds on the one before.
func updateRound(ctx context.Context, c *corpus, target ledger.Ledger, work, prefix string, n, lanes int) (round, []shadow, error) {
	r := round{"commit", wire.FnCommit + " of single-document segments", n, make([][]call, min(lanes, n))}
	var shadows []shadow
	for lane := range r.lanes {
		for left := (n - lane + lanes - 1) / lanes; left > 0; left -= maxChain {
			s := shadow{fmt.Sprintf("%s-%d", prefix, len(shadows)+1), min(left, maxChain)}
			captured, err := s.grow(ctx, c, work, rand.New(rand.NewPCG(0, uint64(len(shadows)))))
			if err != nil {
				return r, nil, err
			}
			if _, err := target.Submit(ctx, captured.create); err != nil {
				return r, nil, err
			}
			r.lanes[lane], shadows = append(r.lanes[lane], captured.commits...), append(shadows, s)
		}
	}
	return r, shadows, nil
}

// grow creates the shadow and adds documents of the corpus, one at a time.
func (s shadow) grow(ctx context.Context, from *corpus, work string, random *rand.Rand) (*chain, error) {
	captured := new(chain)
	wrap := func(l ledger.Ledger) ledger.Ledger {
		captured.Ledger = l
		return captured
	}
	c, err := gateway.Create(ctx, s.home(work), gateway.Settings{Name: s.Name}, gateway.WrapLedger(wrap))
	if err != nil {
		return nil, err
	}
	defer closeOrWarn(c)
	for misses := 0; len(captured.commits) < s.Commits; {
		if misses == maxDraws {
			return nil, fmt.Errorf("none of %d documents drawn has text and fits one transaction", maxDraws)
		}
		name, words, err := from.draw(ctx, random, 1)
		if err != nil {
			return nil, err
		}
		if misses++; len(words) == 0 {
			continue
		}
		var content bytes.Buffer
		if err := from.Get(ctx, name, &content); err != nil {
			return nil, err
		}
		name = fmt.Sprintf("%d/%s", len(captured.commits)+1, filepath.Base(name))
		_, err = c.Add(ctx, gateway.File{Name: name, Content: bytes.NewReader(content.Bytes()), Size: int64(content.Len())})
		if err == nil {
			misses = 0
		} else if !errors.Is(err, errNotPlain) {
			return nil, err
		}
	}
	return captured, nil
}

var errNotPlain = errors.New("the benchmark takes only additions that fit one transaction")

// A chain is a ledger that keeps the calls which built a collection. It refuses
// merges, which the gateway then puts off, and segments that need staging.
type chain struct {
	ledger.Ledger
	create  ledger.Call
	commits []call
}

// Submit passes on and keeps a Create or a plain addition.
func (c *chain) Submit(ctx context.Context, sent ledger.Call) ([]byte, error) {
	if sent.Function == wire.FnCreate {
		c.create = sent
		return c.Ledger.Submit(ctx, sent)
	}
	if sent.Function != wire.FnCommit {
		return nil, errNotPlain
	}
	update, err := wire.ParseUpdate(sent.Transient[wire.KeyUpdate])
	if err != nil {
		return nil, err
	}
	if update.Head.Change.Kind != wire.KindAdd {
		return nil, errNotPlain
	}
	reply, err := c.Ledger.Submit(ctx, sent)
	if err == nil {
		commit := newCall(sent, 0, reply)
		commit.Head = digest(update.Head.Marshal())
		c.commits = append(c.commits, commit)
	}
	return reply, err
}
