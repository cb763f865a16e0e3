package contract

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// verify checks another peer's answer against this peer's state.
type verify struct{ contractapi.Contract }

// GetEvaluateTransactions marks the functions that change nothing.
func (*verify) GetEvaluateTransactions() []string {
	return []string{"Check", "Last", "Receipt", "Receipts", "Ping"}
}

// Ping returns the version of the messages. Anyone may call it.
func (*verify) Ping(txContext) string { return strconv.Itoa(wire.Format) }

// Check accepts an answer if it is complete and the fetched ciphertexts are the
// stored ones, and otherwise fails with the reason.
func (*verify) Check(ctx txContext, name string) (string, error) {
	s, t, fetched, err := newCheck(ctx, name)
	if err != nil {
		return "", err
	}
	if data := s.getTransient(); len(data[wire.KeyHash]) > 0 && len(data[wire.KeyAnswer]) == 0 {
		err = s.checkHash(t, data[wire.KeyHash], fetched)
	} else {
		_, err = s.checkAnswer(ctx, t, fetched)
	}
	if err != nil {
		return "", err
	}
	return toJSON(wire.Verdict{Latest: s.head.Seq})
}

// newCheck is newPageReader for a call that also has the digests of fetched ciphertexts.
func newCheck(ctx txContext, name string) (*pageReader, *wire.Trapdoor, []wire.Fetched, error) {
	s, t, err := newPageReader(ctx, name)
	if err != nil {
		return nil, nil, nil, err
	}
	fetched, err := parseTransient(ctx, wire.KeyFetched, wire.ParseFetched)
	return s, t, fetched, err
}

// checkHash accepts only the very answer that this peer would give, and cannot say what
// is wrong with another.
func (s *pageReader) checkHash(t *wire.Trapdoor, hash []byte, fetched []wire.Fetched) error {
	s.prefetchCells(t.Prefetch...)
	s.prefetchDigests(fetched)
	if err := s.authorizeSearch(); err != nil {
		return err
	}
	own, err := s.answerTrapdoor(t)
	if err != nil {
		return err
	}
	if expected := wire.HashAnswer(own); !bytes.Equal(hash, expected[:]) {
		return wire.Errorf(wire.Invalid, "the answer is not the one that this peer gives at head %d", s.searched.Seq)
	}
	return s.checkCorrect(new(wire.Answer), fetched)
}

// checkAnswer checks the answer that the call has, and returns the number of its results.
func (s *pageReader) checkAnswer(ctx txContext, t *wire.Trapdoor, fetched []wire.Fetched) (results int, err error) {
	answer, err := parseTransient(ctx, wire.KeyAnswer, wire.ParseAnswer)
	if err != nil {
		return 0, err
	}
	defer answer.Release()
	// The proof and the fetched digests say which pages to prefetch.
	for i := range answer.Proof {
		s.prefetchCells(answer.Proof[i].CellAddress)
	}
	s.prefetchDigests(fetched)
	if err := s.authorizeSearch(); err != nil {
		return 0, err
	}
	if err := s.checkComplete(t, answer); err != nil {
		return 0, err
	}
	return len(answer.Results), s.checkCorrect(answer, fetched)
}

// checkComplete replays the proof against state, and compares the results.
func (s *pageReader) checkComplete(t *wire.Trapdoor, answer *wire.Answer) error {
	walk, err := evbtree.Replay(t, answer.Proof, nil, s)
	if err != nil {
		return err
	}
	defer walk.Release()
	tombstones, err := s.readTombstones()
	if err != nil {
		return err
	}
	return walk.Outcome(tombstones).Confirm(answer.Results)
}

// checkCorrect compares the answer's digests, and those of the fetched
// ciphertexts, with the stored ones.
func (s *pageReader) checkCorrect(answer *wire.Answer, fetched []wire.Fetched) error {
	ids := slices.Clone(answer.Results[:len(answer.Digests)])
	for _, f := range fetched {
		ids = append(ids, f.Doc)
	}
	stored, err := s.readDigests(ids)
	if err != nil {
		return err
	}
	for i, d := range answer.Digests {
		if d != stored[i] {
			return wire.Errorf(wire.Invalid, "the answer's digest of document %d is not the ledger's", ids[i])
		}
	}
	for i, d := range stored[len(answer.Digests):] {
		if f := fetched[i]; f.Digest != d.Content && f.Digest != d.Text {
			return wire.Errorf(wire.Invalid, "the ciphertext of document %d does not match its digest on the ledger", f.Doc)
		}
	}
	return nil
}
