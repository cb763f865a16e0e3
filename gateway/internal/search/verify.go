package search

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// checkAnswer is the gateway's own verification, which trusts no peer. The manifests
// say where each keyword's newest root is, and each authenticated cell says which
// cells come next, so the walk over the proof cannot miss anything.
func (p *tokenProtocol) checkAnswer() (err error) {
	answer := p.answer
	if p.walk, err = evbtree.Replay(p.plan.Trapdoor, answer.Proof, p.getCellKey, nil); err != nil {
		return err
	}
	p.outcome = p.walk.Outcome(p.catalog.Tombstones)
	if err := p.outcome.Confirm(answer.Results); err != nil {
		return err
	}
	if len(answer.Results) <= int(p.plan.Trapdoor.DigestLimit) && len(answer.Digests) != len(answer.Results) {
		return wire.Errorf(wire.Invalid, "the digests of the results were withheld: %d of %d were sent", len(answer.Digests), len(answer.Results))
	}
	for i, digests := range answer.Digests {
		if d := p.catalog.Document(answer.Results[i]); digests != d.Digests() {
			return wire.Errorf(wire.Invalid, "the ledger's digest of %q was altered", d.Name)
		}
	}
	return nil
}

// maxInlineAnswer is the size above which an answer is sent to the verify contract as its hash.
const maxInlineAnswer = 2 << 10

// verifyOnLedger sends the answer and the digests to the verify contract. If a hash is
// refused, it sends the whole answer, so that the contract can report the cause.
func (p *tokenProtocol) verifyOnLedger(ctx context.Context) (Verdict, error) {
	newCall := func() ledger.Call {
		return p.Ledger.NewVerifyCall(wire.FnCheck, p.sent, p.received, p.digests)
	}
	if p.IsEmbedded || len(p.received) <= maxInlineAnswer {
		return p.callVerifyContract(ctx, newCall())
	}
	hashed, hash := p.Ledger.NewCall(wire.FnCheck, wire.KeyTrapdoor, p.sent), wire.HashAnswer(p.received)
	hashed.Transient[wire.KeyHash], hashed.Transient[wire.KeyFetched] = hash[:], wire.MarshalFetched(p.digests)
	verdict, err := p.callVerifyContract(ctx, hashed)
	if errkind.IsVerification(err) { // the refusal is final, even if another peer now answers
		if _, reason := p.callVerifyContract(ctx, newCall()); errkind.IsVerification(reason) {
			err = reason
		}
	}
	return verdict, err
}

// formatCaveat says why only the organisation of peer answered, given the failure of the
// others, and what the consequence is. It is empty on the embedded ledger.
func (s *Searcher) formatCaveat(peer int, failure error, consequence string) string {
	switch organisation := s.Ledger.Info().Peers[peer].Organisation; {
	case !s.hasPeers():
		return ""
	case !s.Ledger.HasTwoOrganisations():
		return fmt.Sprintf("the profile lists only %s, so it %s", organisation, consequence)
	case failure == nil:
		return fmt.Sprintf("only %s has caught up, so it %s", organisation, consequence)
	case errors.Is(failure, ledger.ErrMisconfigured):
		return fmt.Sprintf("%s %s, since %s", organisation, consequence, ledgerclient.DescribeCause(failure))
	default:
		return fmt.Sprintf("only %s could be reached, so it %s", organisation, consequence)
	}
}

// callVerifyContract calls the verify contract, on another organisation's peer if one can be reached.
func (p *tokenProtocol) callVerifyContract(ctx context.Context, call ledger.Call) (Verdict, error) {
	verdict := Verdict{SearchedBy: p.Ledger.PeerName(p.peer)}

	var reply []byte
	peer, err := p.peer, error(nil)
	if others := p.Ledger.PeersOfOtherOrganisations(p.peer); len(others) > 0 {
		reply, peer, err = p.Ledger.EvaluateOptional(ctx, call, others)
		verdict.Independent = !ledgerclient.IsPeerFailure(err)
	}
	if !verdict.Independent {
		verdict.Caveat = p.formatCaveat(p.peer, err, "verified its own answer")
		reply, peer, err = p.Ledger.Evaluate(ctx, call, p.Ledger.PeersOfSameOrganisation(p.peer))
	}
	if refused, ok := errors.AsType[*errkind.VerificationError](err); ok {
		refused.Reason = "the verify contract refused the answer: " + refused.Reason
	}
	if err != nil {
		return verdict, err
	}
	var accepted wire.Verdict
	if err := json.Unmarshal(reply, &accepted); err != nil {
		return verdict, errkind.BadReply(err, p.Ledger.PeerName(peer))
	}
	verdict.VerifiedBy = p.Ledger.PeerName(peer)
	sent := 0
	for _, key := range []string{wire.KeyTrapdoor, wire.KeyAnswer, wire.KeyHash, wire.KeyFetched} {
		sent += len(call.Transient[key])
	}
	p.calls = append(p.calls, Call{Peer: verdict.VerifiedBy, Function: wire.FnCheck, SentBytes: sent, ReceivedBytes: len(reply)})
	return verdict, p.checkFreshness(peer, accepted.Latest)
}

// recordReceipt has the verification endorsed and committed, and returns its transaction.
func (p *tokenProtocol) recordReceipt(ctx context.Context) (string, error) {
	if err := p.catalog.Err(); err != nil {
		return "", err
	}
	tx, err := p.Ledger.SubmitReceipt(ctx, p.Ledger.NewVerifyCall(wire.FnNote, p.sent, p.received, p.digests))
	if err != nil {
		return "", fmt.Errorf("recording the verification: %w", err)
	}
	return tx, nil
}
