package gatewaytest

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A FaultInjector fails one write to the store or the ledger.
type FaultInjector struct {
	store.Store
	FailAt       int32 // the write's number, from 1
	AppliesWrite bool  // the write takes effect, and only its reply is lost
	Transient    bool  // later calls succeed; otherwise they fail, as after a kill

	writeCount atomic.Int32
}

// RunAtEveryWrite runs test with each write failing in turn, before and after it takes
// effect, until the test makes no more writes.
func RunAtEveryWrite(t *testing.T, test func(*testing.T, *FaultInjector)) {
	// A subtest that is skipped or filtered out cannot report whether its write exists.
	for index, reached, ran := int32(1), true, false; reached && (ran || index < 200); index++ {
		ran = false
		for _, applies := range []bool{false, true} {
			t.Run(fmt.Sprintf("write %d/applied=%v", index, applies), func(t *testing.T) {
				f := &FaultInjector{FailAt: index, AppliesWrite: applies}
				defer func() {
					if !t.Skipped() {
						reached, ran = f.writeCount.Load() >= index, true
					}
				}()
				test(t, f)
			})
		}
	}
}

// Open opens home with the fault, and with one page in each staged part.
func (f *FaultInjector) Open(t *testing.T, home string) *Member {
	m := OpenHome(t, Embedded, home, gateway.WrapStore(f.WrapStore))
	m.Interceptor.SetHook(f.InterceptCall)
	GetComponent[*commit.Writer](m.Collection).SetPartPages(1)
	return m
}

func (f *FaultInjector) WrapStore(inner store.Store) store.Store {
	f.Store = inner
	return f
}

// runWrite counts a write. If it fails, the error is notApplied or replyLost.
func (f *FaultInjector) runWrite(write func() error, notApplied, replyLost error) error {
	switch n := f.writeCount.Add(1); {
	case n == f.FailAt && f.AppliesWrite:
		_ = write()
		return replyLost
	case n == f.FailAt, n > f.FailAt && !f.Transient:
		return notApplied
	}
	return write()
}

// Put leaves half of the object if it fails without taking effect.
func (f *FaultInjector) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	if !f.AppliesWrite && f.writeCount.CompareAndSwap(f.FailAt-1, f.FailAt) {
		_ = f.Store.Put(ctx, name, io.LimitReader(r, size/2), size/2)
		return syscall.ENOSPC
	}
	return f.runWrite(func() error { return f.Store.Put(ctx, name, r, size) }, syscall.ENOSPC, syscall.ECONNRESET)
}

func (f *FaultInjector) Sync(ctx context.Context, names ...string) error {
	return f.runWrite(func() error { return f.Store.Sync(ctx, names...) }, syscall.EIO, syscall.EIO)
}

func (f *FaultInjector) Delete(ctx context.Context, name string) error {
	return f.runWrite(func() error { return f.Store.Delete(ctx, name) }, syscall.EIO, syscall.ECONNRESET)
}

// InterceptCall is the injector's LedgerHook.
func (f *FaultInjector) InterceptCall(peer int, _ ledger.Call, next func() ([]byte, error)) (reply []byte, err error) {
	if peer != SubmitPeer && !f.Transient && f.writeCount.Load() >= f.FailAt {
		return nil, ledger.ErrUnavailable
	} else if peer != SubmitPeer {
		return next()
	}
	err = f.runWrite(func() (err error) {
		reply, err = next()
		return err
	}, ledger.ErrUnavailable, ledger.ErrUnknownOutcome)
	return reply, err
}

// InterruptAdd leaves the objects of docs in the store, as a killed add does.
func (m *Member) InterruptAdd(docs Texts) {
	interrupted := m.OpenAgain(WithStoreHook(func(method, name string) error {
		if method == "Delete" || method == "Put" && !strings.Contains(name, "/documents/") {
			return syscall.ECONNABORTED
		}
		return nil
	}))
	AssertErrorIs(m.T, interrupted.TryAdd(docs), syscall.ECONNABORTED)
	m.NoError(interrupted.Close())
}

type corruptingStore struct {
	store.Store
	kind      string
	remaining *atomic.Int32
}

// WithCorruptWrites flips one bit in each of the next count Puts of an object of that kind.
func WithCorruptWrites(kind string, count int32) gateway.Option {
	remaining := new(atomic.Int32)
	remaining.Store(count)
	return gateway.WrapStore(func(s store.Store) store.Store { return corruptingStore{s, kind, remaining} })
}

func (s corruptingStore) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	if strings.Contains(name, "/"+s.kind+"/") && s.remaining.Add(-1) >= 0 {
		data[len(data)/2] ^= 1
	}
	return s.Store.Put(ctx, name, bytes.NewReader(data), size)
}
