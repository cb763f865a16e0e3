package contract

import (
	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// search answers trapdoors and private reads. It changes no state.
type search struct {
	contractapi.Contract
	cache *pageCache
}

// GetEvaluateTransactions marks the functions that change nothing.
func (*search) GetEvaluateTransactions() []string { return []string{"Resolve", "Search", "Read"} }

// Resolve follows BR, and returns every version of each term of the trapdoor.
func (*search) Resolve(ctx txContext, name string) (string, error) {
	s, t, err := beginSearch(ctx, name)
	if err != nil {
		return "", err
	}
	walk, err := evbtree.Resolve(t, s, nil)
	if err != nil {
		return "", err
	}
	return string(wire.MarshalHistories(walk.Histories())), nil
}

// Search returns the trapdoor's results, their digests and the auxiliary proof.
func (*search) Search(ctx txContext, name string) (string, error) {
	s, t, err := beginSearch(ctx, name)
	if err != nil {
		return "", err
	}
	answer, err := s.answerTrapdoor(t)
	return string(answer), err
}

// answerTrapdoor returns the encoded answer to a trapdoor.
func (s *pageReader) answerTrapdoor(t *wire.Trapdoor) ([]byte, error) {
	walk, err := evbtree.Search(t, s, nil)
	if err != nil {
		return nil, err
	}
	defer walk.Release()
	tombstones, err := s.readTombstones()
	if err != nil {
		return nil, err
	}
	answer := wire.Answer{Latest: s.head.Seq, Results: walk.Outcome(tombstones).Results, Proof: walk.Proof}
	if len(answer.Results) <= int(min(t.DigestLimit, wire.MaxFetched)) {
		if answer.Digests, err = s.readDigests(answer.Results); err != nil {
			return nil, err
		}
	}
	return answer.Marshal(), nil
}

func beginSearch(ctx txContext, name string) (*pageReader, *wire.Trapdoor, error) {
	s, t, err := newPageReader(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	s.prefetchCells(t.Prefetch...)
	return s, t, s.authorizeSearch()
}
