package gatewaytest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// SubmitPeer is the peer index that a LedgerHook gets for a transaction.
const SubmitPeer = -1

// A LedgerHook replaces a ledger call. next makes the real call.
type LedgerHook func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error)

// A LedgerInterceptor passes every call through the hook, if one is set.
type LedgerInterceptor struct {
	ledger.Ledger
	hook   atomic.Pointer[LedgerHook]
	peers  []ledger.Peer // if not nil, Info reports these and maxLag
	maxLag time.Duration
}

func (i *LedgerInterceptor) Wrap(inner ledger.Ledger) ledger.Ledger {
	i.Ledger = inner
	return i
}

func (i *LedgerInterceptor) SetHook(hook LedgerHook) { i.hook.Store(&hook) }

func (i *LedgerInterceptor) runHook(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
	if hook := i.hook.Load(); hook != nil && *hook != nil {
		return (*hook)(peer, call, next)
	}
	return next()
}

func (i *LedgerInterceptor) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	return i.runHook(peer, call, func() ([]byte, error) { return i.Ledger.Evaluate(ctx, peer, call) })
}

func (i *LedgerInterceptor) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	return i.runHook(SubmitPeer, call, func() ([]byte, error) { return i.Ledger.Submit(ctx, call) })
}

func (i *LedgerInterceptor) Info() ledger.Info {
	info := i.Ledger.Info()
	if i.peers != nil {
		info.Peers, info.MaxLag = i.peers, i.maxLag
	}
	return info
}

// ReopenWithPeers reopens the home on an embedded ledger that appears as one peer for each of organisations.
func (m *Member) ReopenWithPeers(maxLag time.Duration, organisations ...string) *Member {
	m.NoError(m.Close())
	next := &Member{T: m.T, Ctx: m.Ctx, Home: m.Home, Backend: m.Backend, Interceptor: &LedgerInterceptor{maxLag: maxLag}}
	for i, name := range organisations {
		next.Interceptor.peers = append(next.Interceptor.peers, ledger.Peer{Name: fmt.Sprint("peer", i), Organisation: name})
	}
	next.Collection = Must(gateway.Open(m.Ctx, m.Home, gateway.WrapLedger(next.Interceptor.Wrap)))
	m.T.Cleanup(func() { _ = next.Close() })
	return next
}

func (m *Member) ReopenWithTwoOrganisations() *Member { return m.ReopenWithPeers(0, "Org1", "Org2") }

// RunBeforeCall runs action once, just before the member's next call of the contract function.
func (m *Member) RunBeforeCall(function string, action func()) {
	var once sync.Once
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == function {
			once.Do(action)
		}
		return next()
	})
}

// ServeHead makes the given peers report head instead of the ledger's own.
func (m *Member) ServeHead(head *wire.Head, peers ...int) {
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnHead && slices.Contains(peers, peer) {
			return head.Marshal(), nil
		}
		return next()
	})
}

// CopyLedger opens a copy of the embedded ledger, as member 0.
func (m *Member) CopyLedger() ledger.Ledger {
	path := filepath.Join(m.T.TempDir(), "ledger.db")
	m.NoError(os.WriteFile(path, Must(os.ReadFile(m.GetLedgerPath())), 0o600))
	copied := Must(embedded.Open(path, "a"))
	m.T.Cleanup(func() { _ = copied.Close() })
	return copied
}

// RawKeys are the fields of a key file that has no passphrase.
type RawKeys struct {
	Name     string `json:"collection"`
	Key      []byte `json:"key"`
	WriteKey []byte `json:"writeKey"`
}

func (m *Member) ReadRawKeys() (k RawKeys) {
	m.NoError(json.Unmarshal(m.ReadKeyFile(), &k))
	return k
}

func (k RawKeys) SignHead(head *wire.Head) { head.Sign(k.Name, keys.WriteKey(k.WriteKey).Private()) }

// MakeNextHead returns an empty update of the ledger's head, which still has that head's signature.
func (m *Member) MakeNextHead() *wire.Head {
	head := Must(wire.ParseHead(Must(m.Interceptor.Ledger.Evaluate(m.Ctx, 0, ledger.Call{Function: wire.FnHead, Args: []string{m.ReadRawKeys().Name}}))))
	head.Seq, head.Prev, head.Change = head.Seq+1, head.Digest(), wire.Change{Kind: wire.KindTag}
	return head
}

// CommitDirectly submits update to the contract as the member, without the gateway.
func (m *Member) CommitDirectly(update wire.Update) error {
	call := ledger.Call{Function: wire.FnCommit, Args: []string{m.ReadRawKeys().Name}, Transient: map[string][]byte{wire.KeyUpdate: update.Marshal()}}
	_, err := m.Interceptor.Ledger.Submit(m.Ctx, call)
	return err
}

// CommitBadHead commits a validly signed head whose manifest does not exist.
func (m *Member) CommitBadHead() {
	update := wire.Update{Head: m.MakeNextHead(), Pages: [][]byte{make([]byte, wire.PageSize)}}
	update.Head.Segments = []wire.Segment{{Salt: wire.Salt{1}, CellPages: 1, Manifest: wire.Digest{1}}}
	m.ReadRawKeys().SignHead(update.Head)
	m.NoError(m.CommitDirectly(update))
}

type hookedStore struct {
	store.Store
	before func(method, name string) error
}

// WithStoreHook calls before ahead of each Put, Get and Delete, which fails with its error.
func WithStoreHook(before func(method, name string) error) gateway.Option {
	return gateway.WrapStore(func(s store.Store) store.Store { return hookedStore{s, before} })
}

func (s hookedStore) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	if err := s.before("Put", name); err != nil {
		return err
	}
	return s.Store.Put(ctx, name, r, size)
}

func (s hookedStore) Get(ctx context.Context, name string) (io.ReadCloser, error) {
	if err := s.before("Get", name); err != nil {
		return nil, err
	}
	return s.Store.Get(ctx, name)
}

func (s hookedStore) Delete(ctx context.Context, name string) error {
	if err := s.before("Delete", name); err != nil {
		return err
	}
	return s.Store.Delete(ctx, name)
}

// A NoticeRecorder collects the notices of a collection that is opened with its Option.
type NoticeRecorder struct {
	mutex    sync.Mutex
	Messages []string
}

func (r *NoticeRecorder) Option() gateway.Option {
	return gateway.WithNotices(func(message string) {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.Messages = append(r.Messages, message)
	})
}

func (r *NoticeRecorder) Contains(substring string) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return strings.Contains(strings.Join(r.Messages, "\n"), substring)
}
