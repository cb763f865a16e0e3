package search

import (
	"context"
	"slices"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// digestLimit is the number of results up to which the search contract returns
// their digests. Past it, only those of the fetched ciphertexts are compared.
const digestLimit = 16

// minConcurrentAnswer is the size from which verifying an answer in this process takes longer
// than waking another core.
const minConcurrentAnswer = 32 << 10

// A tokenProtocol sends the trapdoor to one peer, and its answer to another.
type tokenProtocol struct {
	*attempt
	sent     []byte // the encoded trapdoor
	received []byte // the encoded answer
	answer   *wire.Answer
	peer     int            // that answered
	digests  []wire.Fetched // of the texts that are read, for the verify contract

	// The verify contract runs concurrently with the gateway, as soon as digests is known.
	isVerifying  bool
	verification sync.WaitGroup
	verdict      Verdict
	verifyErr    error
}

func (p *tokenProtocol) walkIndex(ctx context.Context) error {
	if err := p.callSearchContract(ctx); err != nil {
		return err
	}
	_, hasPhrase := p.plan.FindPhrase(true)
	// A peer must not learn which results pass a filter, so no digest is sent.
	if p.options.NoSnippets && !hasPhrase || p.plan.Root.HasFilter() {
		p.startVerification(ctx, nil)
	}
	if err := p.checkAnswer(); err != nil {
		return errkind.Classify(err, p.Ledger.PeerName(p.peer))
	}
	if hasPhrase {
		// The tokens do not reveal which results have the phrase, so all digests are sent.
		p.startVerification(ctx, p.outcome.Results)
	}
	return nil
}

// callSearchContract sends the trapdoor, and sets p.answer.
func (p *tokenProtocol) callSearchContract(ctx context.Context) (err error) {
	if !p.IsEmbedded { // it saves round trips to a peer
		p.plan.Trapdoor.Prefetch = p.plan.ListPrefetchCells()
	}
	if !p.options.NoSnippets && !p.plan.Root.HasFilter() {
		p.plan.Trapdoor.DigestLimit = digestLimit
	}
	if err := p.catalog.Err(); err != nil {
		return err
	}
	p.sent = p.plan.Trapdoor.Marshal()
	if p.received, p.peer, err = p.Ledger.Evaluate(ctx, p.Ledger.NewCall(wire.FnSearch, wire.KeyTrapdoor, p.sent), p.Ledger.Peers()); err != nil {
		return err
	}
	p.calls = append(p.calls, Call{Peer: p.Ledger.PeerName(p.peer), Function: wire.FnSearch, SentBytes: len(p.sent), ReceivedBytes: len(p.received)})
	if p.answer, err = wire.ParseAnswer(p.received); err != nil {
		return errkind.BadReply(err, p.Ledger.PeerName(p.peer))
	}
	return p.checkFreshness(p.peer, p.answer.Latest)
}

func (p *tokenProtocol) announceReads(ctx context.Context, ids []wire.DocID) {
	p.startVerification(ctx, ids)
}

// startVerification calls the verify contract, once, with the digests of the texts of ids.
// Those are the digests of the fetched ciphertexts, since readTexts fails on any other.
// They are sorted by id, which hides their rank.
func (p *tokenProtocol) startVerification(ctx context.Context, ids []wire.DocID) {
	if p.isVerifying {
		return
	}
	for _, id := range slices.Sorted(slices.Values(ids)) {
		if d := p.catalog.Document(id); d.Text.Size > 0 {
			p.digests = append(p.digests, wire.Fetched{Doc: id, Digest: d.Text.Digest})
		}
	}
	if p.isVerifying, p.verifyErr = true, p.catalog.Err(); p.verifyErr != nil {
		return
	}
	verify := func() { p.verdict, p.verifyErr = p.verifyOnLedger(ctx) }
	if p.IsEmbedded && len(p.received) < minConcurrentAnswer {
		verify()
	} else {
		p.verification.Go(verify)
	}
}

func (p *tokenProtocol) close() {
	if p.verification.Wait(); p.answer != nil {
		p.answer.Release()
	}
}

func (p *tokenProtocol) buildVerdict(ctx context.Context) (_ Verdict, err error) {
	p.startVerification(ctx, nil)
	if p.verification.Wait(); p.verifyErr != nil {
		return Verdict{}, p.verifyErr
	}
	if p.options.Record {
		p.verdict.Receipt, err = p.recordReceipt(ctx)
	}
	leakage := "a code for each word, which is the same when it is searched again, and the numbers of the documents that have it"
	if _, hasPhrase := p.plan.FindPhrase(true); len(p.walk.Steps) == 0 {
		leakage = "that a search was made, and no code for any word"
	} else if len(p.digests) > 0 && !hasPhrase {
		leakage += "; and which of them were opened, but not in what order"
	}
	p.verdict.PeersSaw = p.describePeerLeakage(leakage)
	return p.verdict, err
}
