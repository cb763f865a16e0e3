package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func TestConcurrentReceiptsLeaveNoInvalidTransaction(t *testing.T) {
	const searches = 50
	network := fabrictest.New(t, 2, fabrictest.SlowBlocks)
	t.Chdir(t.TempDir())
	members := []*shell{newNamedShell(t, "--fabric", network.Profile(1, 1)).add("a", "word")}
	for _, user := range [][2]int{{2, 1}, {1, 2}} {
		members[0].run(exitOK, "grant", fmt.Sprintf("Org%dMSP/User%d@org%[1]d.example.com", user[0], user[1]), "reader")
		members = append(members, members[0].inNewHome().run(exitOK, "join", members[0].path("key"),
			"--fabric", network.Profile(user[0], user[1]), "--store", members[0].path("store")))
	}
	c, err := gateway.Open(t.Context(), members[0].home)
	members[0].requireNoError(err)
	defer func() { members[0].requireNoError(c.Close()) }()

	var earlier []string
	atOnce := func(how string, search func(i int) (*gateway.Results, error)) {
		before, made := network.Tally(t), make([]string, searches)
		var all sync.WaitGroup
		for i := range searches {
			all.Go(func() {
				if results, err := search(i); err != nil {
					t.Errorf("%s: %v", how, err)
				} else {
					made[i] = results.Verdict.Receipt
				}
			})
		}
		all.Wait()
		tally := network.Tally(t).Since(before)
		if t.Logf("%s: %+v", how, tally); tally.Invalid > 0 || tally.Transactions != searches {
			t.Errorf("%s: want %d transactions, all valid", how, searches)
		}

		// The first two members ask different peers.
		listed := members[0].receipts()
		if !slices.Equal(listed, members[1].receipts()) {
			t.Errorf("%s: the peers' lists differ", how)
		}
		if slices.Sort(made); len(listed) < len(earlier) || !slices.Equal(listed[:len(earlier)], earlier) ||
			!slices.Equal(slices.Sorted(slices.Values(listed[len(earlier):])), made) {
			t.Errorf("%s: the log has %.8q, want %.8q and then %.8q", how, listed, earlier, made)
		}
		earlier = listed
	}
	atOnce("one process", func(int) (*gateway.Results, error) {
		return c.Search(t.Context(), "word", gateway.SearchOptions{Record: true})
	})
	atOnce("a process each, of three members", func(i int) (results *gateway.Results, _ error) {
		out, err := members[i%len(members)].process("search", "--record", "--json", "word").CombinedOutput()
		if err != nil {
			return nil, fmt.Errorf("%w: %s", err, out)
		}
		err = json.Unmarshal(out[slices.Index(out, '{'):], &results)
		return results, err
	})
}

// receipts returns the transactions of the receipts in the log.
func (s *shell) receipts() (all []string) {
	var log gateway.Log
	s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, "log", "--json").stdout), &log))
	for _, r := range log.Receipts {
		all = append(all, r.Transaction)
	}
	return all
}
