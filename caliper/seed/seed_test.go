package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// embeddedCorpus loads nine copies of a text, which makes two segments.
func embeddedCorpus(t *testing.T, text string) (*corpus, gateway.Location, ledger.Ledger) {
	t.Helper()
	folder := t.TempDir()
	for i := range 9 {
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprint(i, ".txt")), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	location := gateway.Location{Ledger: filepath.Join(t.TempDir(), "ledger.db")}
	c := must(loadCorpus(t.Context(), t.TempDir(), gateway.Settings{Location: location}, folder))
	l := must(embedded.Open(location.Ledger, "owner"))
	t.Cleanup(func() {
		closeOrWarn(l)
		closeOrWarn(c)
	})
	return c, location, l
}

const prose = "The heron wades through marshes, wading past willows, otters, reeds, dragonflies and kingfishers."

func (c call) sent() ledger.Call {
	return ledger.Call{Function: c.Function, Args: c.Args, Transient: c.Transient}
}

func TestSearchRoundsExpectWhatTheContractsReply(t *testing.T) {
	c, _, l := embeddedCorpus(t, prose)
	keywords := map[string]int{"resolve": 2, "search-1": 1, "search-2": 2, "search-5": 5, "verify": 2}
	rounds := must(searchRounds(t.Context(), c, 7, 3))
	if len(rounds) != len(keywords)+1 {
		t.Fatalf("got %d rounds", len(rounds))
	}
	for _, r := range rounds {
		calls := slices.Concat(r.lanes...)
		if len(r.lanes) != 3 || len(calls) != 7 {
			t.Errorf("%s has %d calls in %d lanes", r.Label, len(calls), len(r.lanes))
		}
		for _, call := range calls {
			if r.Label == "read" {
				if call.Function != wire.FnRead || call.Transient[wire.KeyTrapdoor] != nil {
					t.Errorf("read has a call of %s, or a trapdoor", call.Function)
				}
			} else if got := len(must(wire.ParseTrapdoor(call.Transient[wire.KeyTrapdoor])).Groups); got != keywords[r.Label] {
				t.Errorf("%s has a trapdoor of %d keywords", r.Label, got)
			}
			if digest(must(l.Evaluate(t.Context(), call.Peer, call.sent()))) != call.Reply {
				t.Errorf("%s expects another reply than the contract's", r.Label)
			}
		}
	}
}

// twoPeers lists the embedded ledger as a peer of each of two organisations, and
// notes which was sent each private read.
type twoPeers struct {
	ledger.Ledger
	organisations [2]string
	sentTo        *sync.Map
}

func (l twoPeers) Info() ledger.Info {
	info := l.Ledger.Info()
	info.Peers = []ledger.Peer{{Name: "first", Organisation: l.organisations[0]}, {Name: "second", Organisation: l.organisations[1]}}
	return info
}

func (l twoPeers) Evaluate(ctx context.Context, peer int, c ledger.Call) ([]byte, error) {
	l.sentTo.Store(string(c.Transient[wire.KeyRead]), peer)
	return l.Ledger.Evaluate(ctx, 0, c)
}

// roundsOn prepares the rounds that read, on a corpus that is too large to be read whole.
func roundsOn(t *testing.T, organisations [2]string) (rounds []round, sentTo *sync.Map) {
	t.Helper()
	text := prose
	for i := range 6000 {
		text += fmt.Sprint(" w", i)
	}
	home, sentTo := t.TempDir(), new(sync.Map)
	c := must(gateway.Create(t.Context(), home, gateway.Settings{}, gateway.WrapLedger(func(l ledger.Ledger) ledger.Ledger {
		return listen(twoPeers{l, organisations, sentTo})
	})))
	defer closeOrWarn(c)
	must(c.Add(t.Context(), gateway.File{Name: "a.txt", Content: strings.NewReader(text), Size: int64(len(text))}))
	return must(searchRounds(t.Context(), &corpus{c, must(c.List(t.Context()))}, 6, 2)), sentTo
}

func TestEachHalfKeepsItsOrganisation(t *testing.T) {
	rounds, sentTo := roundsOn(t, [2]string{"Org1", "Org2"})
	var got [2]int
	for _, call := range slices.Concat(rounds[len(rounds)-1].lanes...) {
		message := call.Transient[wire.KeyRead]
		if len(must(wire.ParseRead(message)).Selections[0].Selectors) == 0 {
			t.Error("a read has no selectors")
		}
		if peer, _ := sentTo.Load(string(message)); peer != call.Peer {
			t.Errorf("a half for peer %v goes to peer %d", peer, call.Peer)
		}
		got[call.Peer]++
	}
	if got != [2]int{3, 3} {
		t.Errorf("the peers get %v halves", got)
	}
}

func TestOneOrganisationHasNoPrivateReads(t *testing.T) {
	rounds, _ := roundsOn(t, [2]string{"Org1", "Org1"})
	if last := rounds[len(rounds)-1].Label; last != "verify" {
		t.Errorf("the last round is %s", last)
	}
}

func TestCorpusWithTooFewWordsIsRefused(t *testing.T) {
	c, _, _ := embeddedCorpus(t, "heron otter")
	if _, err := searchRounds(t.Context(), c, 1, 1); err == nil || !strings.Contains(err.Error(), "too little text") {
		t.Errorf("got %v", err)
	}
}

func TestConfirmNeedsEveryCommit(t *testing.T) {
	c, location, l := embeddedCorpus(t, prose)
	work, n := t.TempDir(), 2*maxChain+1
	r, shadows, err := updateRound(t.Context(), c, l, work, "test", n, 2)
	if err != nil {
		t.Fatal(err)
	}
	if err := (&plan{Rounds: []round{r}, Shadows: shadows}).write(work); err != nil {
		t.Fatal(err)
	}
	commits := slices.Concat(r.lanes...)
	if len(commits) != n || len(shadows) != 3 {
		t.Fatalf("got %d commits of %d collections", len(commits), len(shadows))
	}
	for i, commit := range commits {
		if i == n-1 {
			if err := confirm(t.Context(), work, location); err == nil || !strings.Contains(err.Error(), "documents, not") {
				t.Errorf("with the last commit missing, got %v", err)
			}
		}
		head := must(wire.ParseUpdate(commit.Transient[wire.KeyUpdate])).Head
		if docs := head.Segments[len(head.Segments)-1].Docs; docs != 1 {
			t.Errorf("commit %d has a segment of %d documents", i, docs)
		}
		must(l.Submit(t.Context(), commit.sent()))
		if digest(must(l.Evaluate(t.Context(), 0, ledger.Call{Function: wire.FnHead, Args: commit.Args}))) != commit.Head {
			t.Errorf("commit %d expects another head than the ledger's", i)
		}
	}
	if err := confirm(t.Context(), work, location); err != nil {
		t.Error(err)
	}
}
