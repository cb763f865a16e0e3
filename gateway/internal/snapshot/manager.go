package snapshot

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
)

// A Manager keeps the newest snapshot that this process has verified.
//
// It uses a head that one organisation shows, or one peer could hide updates. It
// pins only a head that two have shown, or one peer could get a head pinned that was
// never committed.
type Manager struct {
	MaxKeywords int // the collection's limit, or 0

	Ledger     *ledgerclient.Client
	Store      *objectstore.Reader
	Keyring    *keyring.Keyring
	Repository localstate.Repository
	Report     report.Reporter

	pinReader        localstate.PinReader
	current          atomic.Pointer[Lazy]
	confirmed        atomic.Pointer[wire.Head] // also if it could not be pinned
	observed         atomic.Pointer[observation]
	privacyCheckedAt atomic.Pointer[time.Time] // when the collection was last seen not to be private
	currentMu        fsutil.Mutex              // held to change current and confirmed
	leaseMu          fsutil.Mutex              // held to renew observed
	background       sync.WaitGroup
}

// Close releases the catalogs' files. No other call may be running.
func (m *Manager) Close() {
	m.background.Wait()
	if current := m.current.Load(); current != nil {
		for _, segment := range current.View.Segments {
			segment.Manifest.Source().(*catalogFile).close()
		}
	}
}

// PrefetchVocabulary reads the whole vocabulary of l in the background, for a process that
// searches more than once. A lookup that needs a block that fails here reports the error.
func (m *Manager) PrefetchVocabulary(l *Lazy) {
	l.prefetch.Do(func() { m.background.Go(func() { _ = l.View.LoadVocabulary() }) })
}

// GetKnownHead returns the newest head that this home has confirmed, or nil. Beside an error,
// the home may have confirmed a newer one.
func (m *Manager) GetKnownHead() (*wire.Head, error) {
	head, err := m.pinReader.Pinned(m.Repository)
	if confirmed := m.confirmed.Load(); confirmed != nil && (head == nil || head.Seq <= confirmed.Seq) {
		head = confirmed
	}
	return head, errkind.Classify(err, "")
}

// PeekCurrent returns the newest snapshot that this process has, or nil. It makes no request.
func (m *Manager) PeekCurrent() *Lazy { return m.current.Load() }

// GetCurrent returns the newest snapshot that this home knows, without asking the ledger
// if it can. The caller must detect whether the ledger has a later head.
func (m *Manager) GetCurrent(ctx context.Context) (*Lazy, error) {
	head, err := m.GetKnownHead()
	if current := m.current.Load(); err == nil && head != nil && (current == nil || current.Head.Seq <= head.Seq) {
		if current != nil && current.Head == head {
			return current, nil
		}
		if key, err := m.Keyring.Authenticate(head, nil); err == nil {
			if l, err := m.advanceTo(ctx, ledgerclient.LedgerHead{Head: head, Confirmed: true}, key); err == nil {
				return l, nil
			}
		}
	}
	return m.RefreshLazy(ctx, 0)
}

// Refresh is RefreshLazy followed by Lazy.Load.
func (m *Manager) Refresh(ctx context.Context, minSeq uint64) (*Snapshot, error) {
	for {
		l, err := m.RefreshLazy(ctx, minSeq)
		if err != nil {
			return nil, err
		}
		s, err := l.Load()
		if err == nil {
			return s, nil
		} else if err := m.requireManifestReplaced(ctx, l.Head, err); err != nil {
			return nil, err
		}
	}
}

// RefreshLazy returns the snapshot at the ledger's head, whose sequence number is at least minSeq.
func (m *Manager) RefreshLazy(ctx context.Context, minSeq uint64) (*Lazy, error) {
	for {
		shown, key, err := m.fetchHead(ctx, minSeq)
		if err != nil {
			return nil, err
		}
		l, err := m.advanceTo(ctx, shown, key)
		if err == nil {
			return l, nil
		} else if err := m.requireManifestReplaced(ctx, shown.Head, err); err != nil {
			return nil, err
		}
	}
}

// fetchHead returns the ledger's head and its key, once the head is authentic and
// descends from the pinned one.
func (m *Manager) fetchHead(ctx context.Context, minSeq uint64) (shown ledgerclient.LedgerHead, key *keys.Key, err error) {
	// The pin is read first, or another process's update would look like a rollback.
	known, err := m.GetKnownHead()
	isPinDamaged := errors.Is(err, localstate.ErrPinDamaged)
	if err != nil && !isPinDamaged {
		return shown, nil, err
	}
	if known == nil && !m.Keyring.Unsaved() && m.current.Load() == nil {
		m.Report.Notice("the local repository is missing or damaged; rebuilding it from the ledger and the store")
	}
	requestedAt := time.Now()
	if shown, err = m.Ledger.FetchHead(ctx, known, minSeq); err != nil {
		return shown, nil, err
	}
	if current := m.current.Load(); current != nil && known != nil && current.Ref() == shown.Ref() && known.Ref() == shown.Ref() {
		key = current.Key
	} else if key, err = m.Keyring.Authenticate(shown.Head, known); err != nil {
		if newer, _ := m.GetKnownHead(); newer != nil && newer.Seq > shown.Seq {
			return m.fetchHead(ctx, minSeq) // a rekey in this home has just retired its key
		}
		return shown, nil, err
	}
	if shown.Change.Kind == wire.KindRecovering {
		return shown, nil, errkind.OutOfStep("a recovery onto this ledger was interrupted, and must be run again")
	}
	if isPinDamaged {
		// The store's heads substitute for it. A power failure can damage a pin, so that alone is no error.
		if _, err := m.CheckStore(ctx, m.Store, shown.Head); err != nil {
			return shown, nil, fmt.Errorf("%w, so the ledger is compared with the store: %w", localstate.ErrPinDamaged, err)
		}
	}
	m.observed.Store(&observation{head: shown.Head, requestedAt: requestedAt})
	return shown, key, nil
}

// advanceTo makes an authentic head the current snapshot, or returns a later one that is confirmed.
func (m *Manager) advanceTo(ctx context.Context, shown ledgerclient.LedgerHead, key *keys.Key) (l *Lazy, err error) {
	isUpToDate := func() bool {
		l = m.current.Load()
		return l != nil && l.Head == m.confirmed.Load() && l.Head.Seq >= shown.Seq
	}
	if isUpToDate() {
		return l, nil
	}
	if err := m.currentMu.Lock(ctx); err != nil {
		return nil, err
	}
	defer m.currentMu.Unlock()
	if isUpToDate() {
		return l, nil
	}
	if l == nil || l.Ref() != shown.Ref() {
		if l, err = m.Open(ctx, shown.Head, key); err != nil {
			return nil, err
		}
	}
	if shown.Confirmed {
		m.confirmLocked(ctx, l, m.Repository.Pin)
	} else {
		m.current.Store(l)
	}
	return l, nil
}

// Open returns the snapshot at an authentic head, and does not make it current. It reuses
// those of opened, and of the current snapshot's segments, that have a stored catalog.
func (m *Manager) Open(ctx context.Context, head *wire.Head, key *keys.Key, opened ...reader.Segment) (_ *Lazy, err error) {
	if current := m.current.Load(); current != nil && *current.Key == *key {
		opened = slices.Concat(opened, current.View.Segments)
	}
	segments := make([]reader.Segment, len(head.Segments))
	for i, s := range head.Segments {
		if j := slices.IndexFunc(opened, func(o reader.Segment) bool { return o.Segment == s && o.Manifest.Source() != nil }); j >= 0 {
			segments[i] = opened[j]
		} else if segments[i], err = m.OpenSegment(ctx, key, s); err != nil {
			return nil, err
		}
	}
	view, err := reader.NewLazyView(segments)
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	return &Lazy{Head: head, Key: key, View: view}, nil
}

// SetCurrent pins the confirmed head of l and makes l current, unless a later head is confirmed.
func (m *Manager) SetCurrent(ctx context.Context, l *Lazy) {
	_ = m.currentMu.Lock(context.WithoutCancel(ctx)) // fails only with its context
	defer m.currentMu.Unlock()
	m.confirmLocked(ctx, l, m.Repository.Pin)
}

// ResetCurrent is SetCurrent for the result of a recovery or a repair, whatever this home had pinned.
func (m *Manager) ResetCurrent(ctx context.Context, l *Lazy) error {
	ctx = context.WithoutCancel(ctx)
	_ = m.currentMu.Lock(ctx) // fails only with its context
	defer m.currentMu.Unlock()
	m.confirmed.Store(nil)
	m.observed.Store(nil)
	m.confirmLocked(ctx, l, m.Repository.Repin)
	return m.Keyring.Recovered(ctx, l.Head.Key)
}

// confirmLocked requires currentMu.
func (m *Manager) confirmLocked(ctx context.Context, l *Lazy, pin func(context.Context, *wire.Head) error) {
	if confirmed := m.confirmed.Load(); confirmed != nil && confirmed.Seq > l.Head.Seq {
		return
	}
	ctx = context.WithoutCancel(ctx)
	if err := pin(ctx, l.Head); err != nil {
		m.Report.Notice("the local repository cannot record head %d, so a rollback to before it would go unnoticed: %v", l.Head.Seq, err)
	}
	m.current.Store(l)
	m.confirmed.Store(l.Head)
	if err := m.Keyring.Follow(ctx, l.Head.Key); err != nil {
		m.Report.Notice("the key file cannot record that the old key is retired: %v", err)
	}
	if l.Head.Private() {
		m.recordPrivate(ctx)
	}
}
