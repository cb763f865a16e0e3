package commit_test

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

func TestAddReadsItsObjectsBack(t *testing.T) {
	t.Parallel()
	for name, content := range map[string]string{"small": "the only copy", "streamed": string(makeRandomBytes(9 << 20))} {
		t.Run(name, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{NoVersions: true})
			m.MustAdd(Texts{"a": "first"})
			m = m.Reopen(WithCorruptWrites("documents", 3))
			AssertVerificationError(t, m.TryAdd(Texts{"a": content}), "as it was written")
			m.AssertContents(Texts{"a": "first"})

			m = m.Reopen(WithCorruptWrites("documents", 1))
			m.MustAdd(Texts{"a": content})
			if notes := m.AssertNoFaults().Notes; m.ReadContents()["a"] != content || len(notes) > 0 {
				t.Errorf("the content differs, or check notes %q", notes)
			}
		})
	}
}

// cancelingStore cancels a context at the first read of a document, and counts the bytes read.
type cancelingStore struct {
	store.Store
	cancel    func()
	byteCount *atomic.Int64
}

func (s cancelingStore) Get(ctx context.Context, name string) (io.ReadCloser, error) {
	body, err := s.Store.Get(ctx, name)
	if err != nil || !strings.Contains(name, "/documents/") {
		return body, err
	}
	return cancelingBody{body, s}, nil
}

type cancelingBody struct {
	io.ReadCloser
	store cancelingStore
}

func (b cancelingBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p[:min(len(p), 64<<10)])
	if b.store.byteCount.Add(int64(n)) > 1<<20 {
		b.store.cancel()
	}
	return n, err
}

func TestCancellationStopsWithinALargeDocument(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"large": string(makeRandomBytes(9 << 20))})
	for name, run := range map[string]func(context.Context, *Member) error{
		"get":   func(ctx context.Context, m *Member) error { return m.Get(ctx, "large", io.Discard) },
		"rekey": func(ctx context.Context, m *Member) error { return m.Rekey(ctx) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		byteCount := new(atomic.Int64)
		m = m.Reopen(gateway.WrapStore(func(s store.Store) store.Store { return cancelingStore{s, cancel, byteCount} }))
		if err := run(ctx, m); !errors.Is(err, context.Canceled) || byteCount.Load() > 2<<20 {
			t.Errorf("%s returns %v after %d bytes", name, err, byteCount.Load())
		}
		cancel()
	}
}

// makeRandomBytes returns size bytes that have no text and do not compress.
func makeRandomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}
