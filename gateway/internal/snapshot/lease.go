package snapshot

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// An observation is a head that the ledger had at some moment after requestedAt.
type observation struct {
	head        *wire.Head
	requestedAt time.Time
	isRenewing  atomic.Bool
}

// ErrNewGeneration says that a compaction or a rekey has ended the generation that
// objects were being stored for, and may have deleted them.
var ErrNewGeneration = errors.New("the collection was compacted or rekeyed again and again during the upload")

// Lease returns how long a writer may store objects after it last saw the ledger's
// head. A rekey waits as long, and so outlasts every upload under the old key. Only
// the duration matters: the members' clocks need not agree.
func (m *Manager) Lease() time.Duration {
	if m.Ledger.Info().MaxLag == 0 {
		return 20 * time.Millisecond // one copy of the ledger, on this machine
	}
	return time.Second
}

// NewTarget returns how to encrypt objects for an update of base. Storing them fails once
// the ledger has moved to another generation.
func (m *Manager) NewTarget(base *wire.Head, key *keys.Key) objectstore.Target {
	return objectstore.Target{Key: key, Lineage: objectstore.LineageOf(base), Guard: func(ctx context.Context) error {
		head, err := m.getLeasedHead(ctx)
		if err == nil && head.Seq > base.Seq && head.Generation != base.Generation {
			return ErrNewGeneration
		}
		return err
	}}
}

// getLeasedHead returns a head that the ledger had within the lease. It retries during a short outage.
func (m *Manager) getLeasedHead(ctx context.Context) (*wire.Head, error) {
	// One caller renews the lease in its last eighth, so that the others need not wait.
	if o := m.observed.Load(); o != nil {
		if remaining := m.Lease() - time.Since(o.requestedAt); remaining > m.Lease()/8 || remaining > 0 && o.isRenewing.Swap(true) {
			return o.head, ctx.Err()
		}
	}
	if err := m.leaseMu.Lock(ctx); err != nil {
		return nil, err
	}
	defer m.leaseMu.Unlock()
	if o := m.observed.Load(); o != nil && time.Since(o.requestedAt) < m.Lease()*7/8 {
		return o.head, nil
	}
	for deadline := time.Now().Add(m.Ledger.Info().MaxLag); ; {
		shown, _, err := m.fetchHead(ctx, 0)
		if !errors.Is(err, ledger.ErrUnavailable) || !time.Now().Before(deadline) {
			return shown.Head, err
		}
		if err := fsutil.Sleep(ctx, m.Lease()); err != nil {
			return nil, err
		}
	}
}
