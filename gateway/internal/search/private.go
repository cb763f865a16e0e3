package search

import (
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/pir"
)

// A privateProtocol reads the pages of the trapdoor's terms without revealing which, and
// walks them locally. The trapdoor never leaves the gateway.
type privateProtocol struct {
	*attempt
	pages   *pir.Pages
	verdict Verdict
}

func (p *privateProtocol) walkIndex(ctx context.Context) (err error) {
	if typed, ok := p.plan.FindPhrase(false); ok && !p.canReadTexts() {
		return errkind.Errorf(errkind.ErrNeedsDocuments, "only the documents' texts can confirm %q, and a private search reads none unless it is given --snippets; the store then sees which are read", typed)
	}
	if err := p.readPages(ctx); err != nil {
		return err
	}
	if p.walk, err = evbtree.Search(p.plan.Trapdoor, p.pages, p.getCellKey); err != nil {
		return err
	}
	p.outcome = p.walk.Outcome(p.catalog.Tombstones)
	return nil
}

// readPages reads in rounds from two organisations, or else whole segments: if those
// cost less, or no two organisations answer. Of the query, the
// choice depends only on the padded round count.
func (p *privateProtocol) readPages(ctx context.Context) (err error) {
	loader := pir.Loader{Cache: &p.pageCache, Ledger: p.Ledger, Repository: p.Snapshots.Repository}
	if !p.hasPeers() || p.Ledger.HasTwoOrganisations() {
		schedule := pir.NewSchedule(p.snapshot.Head, p.snapshot.View, p.plan.ListRuns())
		if err := p.catalog.Err(); err != nil {
			return err
		}
		if schedule.Bytes() <= loader.EstimateCost(p.snapshot.Head) {
			if err := p.readRounds(ctx, schedule); !ledgerclient.IsPeerFailure(err) {
				return err
			}
		}
	}
	if err := p.confirmHead(ctx); err != nil {
		return err
	}
	if p.pages, err = loader.Load(ctx, p.snapshot.Head, p.snapshot.View); err != nil {
		return err
	}
	if p.verdict.PeersSaw = "that a search was made"; len(p.pages.Calls) > 0 {
		p.verdict.PeersSaw += " and whole segments were fetched, as for a broad query or from one organisation"
	}
	p.recordCalls(p.pages.Calls...)
	return nil
}

func (p *privateProtocol) readRounds(ctx context.Context, schedule *pir.Schedule) (err error) {
	reader := pir.Reader{Ledger: p.Ledger, View: p.snapshot.View, CheckFreshness: p.checkFreshness}
	if p.pages, err = reader.Read(ctx, schedule); err != nil {
		return err
	}
	p.verdict.Rounds, p.verdict.Independent = schedule.Rounds, p.hasPeers()
	if p.verdict.PeersSaw = "that a search was made, in one round"; schedule.Rounds > 1 {
		p.verdict.PeersSaw = fmt.Sprintf("that a search was made, in %d rounds", schedule.Rounds)
	}
	if slices.ContainsFunc(p.pages.Calls, func(c pir.Call) bool { return len(c.Sample) > 0 }) {
		p.verdict.PeersSaw += " of random bytes"
	}
	p.recordCalls(p.pages.Calls...)
	return nil
}

// confirmHead is the freshness check of a search that makes no round: it asks every peer
// for its head.
func (p *privateProtocol) confirmHead(ctx context.Context) error {
	latest, err := p.Ledger.FetchHead(ctx, p.snapshot.Head, 0)
	if err != nil {
		return err
	}
	others, stale := p.Ledger.PeersOfOtherOrganisations(latest.Peers[0]), error(nil)
	for _, peer := range latest.Peers {
		p.verdict.Independent = p.verdict.Independent || slices.Contains(others, peer)
		p.recordCalls(pir.Call{Peer: peer, Function: wire.FnHead, Received: len(latest.Marshal())})
		stale = cmp.Or(stale, p.checkFreshness(peer, latest.Seq))
	}
	if !p.verdict.Independent {
		p.verdict.Caveat = p.formatCaveat(latest.Peers[0], latest.Failure, "alone vouches that no update is newer")
	}
	return stale
}

func (p *privateProtocol) recordCalls(calls ...pir.Call) {
	for _, c := range calls {
		p.calls = append(p.calls, Call{p.Ledger.PeerName(c.Peer), c.Function, c.Sent, c.Received, hex.EncodeToString(c.Sample)})
	}
}

func (*privateProtocol) announceReads(context.Context, []wire.DocID) {}

func (*privateProtocol) close() {}

func (p *privateProtocol) buildVerdict(context.Context) (Verdict, error) {
	var peers []string
	for _, c := range p.calls {
		if !slices.Contains(peers, c.Peer) {
			peers = append(peers, c.Peer)
		}
	}
	v := p.verdict
	v.SearchedBy, v.VerifiedBy, v.Private = strings.Join(peers, " and "), "this gateway", true
	v.PeersSaw = p.describePeerLeakage(v.PeersSaw + ", and nothing of its words or its results")
	return v, nil
}
