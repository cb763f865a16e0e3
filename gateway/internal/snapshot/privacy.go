package snapshot

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// PrivacyLease is how long a gateway may make tokens after it last verified
// that the collection is not private. The switch to private waits as long.
const PrivacyLease = time.Second

// IsPrivate reports whether no token may be made for the collection: head says so, or
// this home has ever seen a head that did.
func (m *Manager) IsPrivate(head *wire.Head) bool { return head.Private() || m.Keyring.Private() }

// GetCurrentForTokens is GetCurrent for a search that sends tokens or reads documents unless
// the collection is private.
func (m *Manager) GetCurrentForTokens(ctx context.Context) (*Lazy, error) {
	if m.isPrivacyKnown() {
		return m.GetCurrent(ctx)
	}
	return m.refreshPrivacy(ctx)
}

func (m *Manager) isPrivacyKnown() bool {
	last := m.privacyCheckedAt.Load()
	return m.Keyring.Private() || last != nil && time.Since(*last) < PrivacyLease
}

// refreshPrivacy asks the ledger whether the collection has become private, and also
// the store, since all the peers together could hide the switch.
func (m *Manager) refreshPrivacy(ctx context.Context) (*Lazy, error) {
	requestedAt := time.Now()
	var copies []objectstore.HeadCopy
	var listing sync.WaitGroup
	listing.Go(func() { copies, _ = m.Store.Heads(ctx) }) // a search needs no store, and no peer can make it fail
	l, err := m.RefreshLazy(ctx, 0)
	if listing.Wait(); err != nil {
		return nil, err
	}
	for _, c := range copies {
		if c.HeadRef == l.Ref() || m.IsPrivate(l.Head) {
			continue
		}
		head, err := m.Store.ReadHead(ctx, c)
		if err != nil || !head.Private() {
			continue
		}
		if _, err := m.Keyring.Verify(head); err == nil {
			m.recordPrivate(ctx)
		} else if errors.Is(err, errkind.ErrRekeyed) && c.Seq > l.Head.Seq {
			return nil, errkind.Errorf(errkind.ErrRekeyed, "the store has a later head than the ledger shows, which says that the collection is private and is under another key: the collection was moved to a new key, or that head was forged")
		}
	}
	m.privacyCheckedAt.Store(&requestedAt)
	return l, nil
}

func (m *Manager) recordPrivate(ctx context.Context) {
	if err := m.Keyring.NotePrivate(ctx); err != nil {
		m.Report.Notice("the key file cannot record that the collection is private: %v", err)
	}
}
