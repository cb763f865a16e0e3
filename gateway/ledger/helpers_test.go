package ledger_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"log"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

var network = fabrictest.Shared{Users: 2}

func TestMain(m *testing.M) {
	m.Run()
	if err := network.Close(); err != nil {
		log.Fatal(err)
	}
}

// A bench is one new collection, and four identities on its ledger. The first
// owns it; on Fabric, the second and the fourth are of the other organisation.
type bench struct {
	testing.TB
	users [4]ledger.Ledger
	name  string
	head  *wire.Head
}

func newBench(t testing.TB, open func(user int) (ledger.Ledger, error)) *bench {
	b := &bench{TB: t, name: rand.Text()}
	b.head = b.sign(new(wire.Head))
	for i := range b.users {
		l, err := open(i)
		if err != nil {
			t.Fatal(err)
		}
		b.users[i] = l
		t.Cleanup(func() { _ = l.Close() })
	}
	b.submit(b.call(wire.FnCreate, wire.KeyHead, b.head.Marshal()))
	return b
}

func embeddedBench(t testing.TB) *bench {
	path := filepath.Join(t.TempDir(), "ledger.db")
	return newBench(t, func(user int) (ledger.Ledger, error) { return embedded.Open(path, string(rune('a'+user))) })
}

func fabricBench(t testing.TB) *bench {
	n := network.Get(t)
	return newBench(t, func(user int) (ledger.Ledger, error) { return fabric.Open(n.Profile(1+user%2, 1+user/2)) })
}

func onEachLedger(t *testing.T, test func(*bench)) {
	network.Parallel(t)
	t.Run("embedded", func(t *testing.T) { test(embeddedBench(t)) })
	t.Run("fabric", func(t *testing.T) { test(fabricBench(t)) })
}

func (b *bench) call(function, key string, value []byte) ledger.Call {
	return ledger.Call{Function: function, Args: []string{b.name}, Transient: map[string][]byte{key: value}}
}

func (b *bench) plain(function string, args ...string) ledger.Call {
	return ledger.Call{Function: function, Args: append([]string{b.name}, args...)}
}

func (b *bench) submit(call ledger.Call) []byte {
	b.Helper()
	reply, err := b.users[0].Submit(b.Context(), call)
	if err != nil {
		b.Fatalf("%s: %v", call.Function, err)
	}
	return reply
}

func (b *bench) evaluate(call ledger.Call) []byte {
	b.Helper()
	reply, err := b.users[0].Evaluate(b.Context(), 0, call)
	if err != nil {
		b.Fatalf("%s: %v", call.Function, err)
	}
	return reply
}

func (b *bench) refused(call ledger.Call, code wire.Code, reason string) {
	b.Helper()
	if _, err := b.users[0].Submit(b.Context(), call); wire.CodeOf(err) != code || !strings.Contains(err.Error(), reason) {
		b.Errorf("%s: got %v, want [%s] with %q", call.Function, err, code, reason)
	}
}

// next returns the head that follows the current one and has these segments.
func (b *bench) next(segments ...wire.Segment) *wire.Head {
	return b.sign(&wire.Head{Seq: b.head.Seq + 1, Prev: b.head.Digest(), Segments: segments})
}

var writeKey = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func (b *bench) sign(head *wire.Head) *wire.Head {
	head.Sign(b.name, writeKey)
	return head
}

func (b *bench) update(u wire.Update) ledger.Call {
	return b.call(wire.FnCommit, wire.KeyUpdate, u.Marshal())
}

func (b *bench) commit(u wire.Update) {
	b.Helper()
	b.submit(b.update(u))
	b.head = u.Head
}

func (b *bench) part(salt byte, first uint32, count int) ledger.Call {
	return b.call(wire.FnStage, wire.KeyPart, (&wire.Part{Base: b.head.Seq, Salt: wire.Salt{salt}, First: first, Pages: pages(count)}).Marshal())
}

// search returns a call with a trapdoor and an answer that are both empty.
func (b *bench) search(function string) ledger.Call {
	call := b.call(function, wire.KeyTrapdoor, (&wire.Trapdoor{Head: b.head}).Marshal())
	call.Transient[wire.KeyAnswer], call.Transient[wire.KeyFetched] = new(wire.Answer).Marshal(), wire.MarshalFetched(nil)
	return call
}

// stored counts a segment's pages on the ledger.
func (b *bench) stored(salt byte) (n int) {
	b.Helper()
	got, err := wire.ParsePages(b.evaluate(b.plain(wire.FnPages, wire.Salt{salt}.String(), "0", "1500")))
	if err != nil {
		b.Fatal(err)
	}
	for _, page := range got {
		if bytes.Equal(page, pages(1)[0]) {
			n++
		}
	}
	return n
}

func pages(n int) (all [][]byte) {
	page := bytes.Repeat([]byte{0, 0xff, 0x80, '"'}, wire.PageSize/4)
	for range n {
		all = append(all, page)
	}
	return all
}

func segment(salt byte, pages uint32) wire.Segment {
	return wire.Segment{Salt: wire.Salt{salt}, CellPages: pages}
}

// eventually gives a peer time to catch up.
func eventually(t testing.TB, ok func() bool) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); !ok(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the condition never held")
		}
	}
}
