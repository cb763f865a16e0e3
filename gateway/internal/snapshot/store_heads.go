package snapshot

import (
	"context"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// CheckStore returns the copies of heads that store holds, and fails unless the
// history of head includes every one of them. A ledger that lacks one is an old
// copy or a fork, and must change nothing in that store.
func (m *Manager) CheckStore(ctx context.Context, store *objectstore.Reader, head *wire.Head) ([]objectstore.HeadCopy, error) {
	copies, err := store.Heads(ctx)
	if err != nil {
		return nil, err
	}
	for _, c := range slices.Backward(copies) {
		var isIncluded bool
		if c.Seq <= head.Seq {
			isIncluded, err = m.Ledger.IncludesHead(ctx, head, c.HeadRef)
		} else {
			isIncluded, err = m.Ledger.HasLogPath(ctx, head, c.HeadRef)
		}
		if err != nil {
			return nil, err
		}
		if !isIncluded {
			return nil, errkind.OutOfStep("the store has update %d, and this ledger, at update %d, lacks it: the ledger is an old copy or a fork, so nothing in the store is changed; use the ledger that has it or, if that is lost, repair this one from the store", c.Seq, head.Seq)
		}
	}
	return copies, nil
}
