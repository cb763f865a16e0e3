package admin

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// MakePrivate makes the collection private permanently, and returns once no gateway
// makes a token for it any more.
func (a *Administrator) MakePrivate(ctx context.Context) error {
	state, err := a.Writer.Begin(ctx, wire.Owner, "making it private")
	if err != nil {
		return err
	}
	_, err = a.Writer.Write(ctx, state, func(state *snapshot.Snapshot) (*commit.Change, error) {
		if state.Head.Private() {
			return nil, nil
		}
		signed := *state.Head.Signed
		signed.Flags |= wire.Private
		return &commit.Change{Change: wire.Change{Kind: wire.KindPrivate}, Signed: &signed}, nil
	})
	if err != nil {
		return err
	}
	return fsutil.Sleep(ctx, snapshot.PrivacyLease)
}
