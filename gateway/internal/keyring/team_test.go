package keyring_test

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestNewHomeReturnsTheSameResults(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{Language: "french"})
		m.MustAdd(Texts{"a": "les chevaux mangent", "b": "un cheval", "c": "\x00\xff\x01binary"})
		m.MustAdd(Texts{"b": "deux chevaux, trois chevaux"})
		m.NoError(m.Tag(m.Ctx, "c", "cheval"))
		other := m.JoinAs(0)
		other.AssertContents(m.ReadContents())
		if got, expected := other.MustSearch("chevla", gateway.SearchOptions{}), m.MustSearch("chevla", gateway.SearchOptions{}); got.Total != 3 || fmt.Sprint(got) != fmt.Sprint(expected) {
			t.Errorf("got %v, expected %v", got, expected)
		}
		other.MustAdd(Texts{"d": "cheval"})
		m.AssertFinds("cheval", "a", "b", "c", "d")
	})
}

func TestRolesRevokeAndRekey(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner := CreateCollection(t, backend, gateway.Settings{})
		owner.MustAdd(Texts{"a": "shared", "p.html": "<b>shared</b>", "empty": ""})
		_, err := owner.TryJoin(t.TempDir(), owner.MustExportKey(), 1)
		AssertErrorIs(t, err, gateway.ErrDenied)

		writer, reader := owner.InviteMember(1, gateway.Writer), owner.InviteMember(2, gateway.Reader)
		writer.MustAdd(Texts{"b": "shared"})
		reader.AssertFinds("shared", "a", "b", "p.html")
		_, err = reader.Add(reader.Ctx, MakeFiles(Texts{"c": "mine"})...)
		AssertErrorIs(t, err, gateway.ErrDenied)
		AssertErrorIs(t, reader.Remove(reader.Ctx, "a"), gateway.ErrDenied)
		AssertErrorIs(t, reader.Compact(reader.Ctx), gateway.ErrDenied)
		AssertErrorIs(t, writer.Rekey(writer.Ctx), gateway.ErrDenied)
		AssertErrorIs(t, writer.Grant(writer.Ctx, owner.GetIdentity(1), gateway.Owner), gateway.ErrDenied)
		if notes := owner.AssertNoFaults().Notes; slices.ContainsFunc(notes, func(n string) bool { return strings.Contains(n, "unused") }) {
			t.Errorf("refused updates left objects: %v", notes)
		}

		oldKey, oldObjects, sameHome := owner.MustExportKey(), owner.ListFiles("store", ""), owner.OpenAgain()
		sameHome.AssertFinds("shared", "a", "b", "p.html")
		owner.NoError(owner.Revoke(owner.Ctx, owner.GetIdentity(1)))
		owner.NoError(owner.Rekey(owner.Ctx))
		owner.MustAdd(Texts{"new": "shared"})
		for _, path := range oldObjects {
			if _, err := os.Stat(path); err == nil {
				t.Errorf("%s, which the old key opens, is still there", path)
			}
		}
		// The old identity gets nothing with either key, and the old key with any identity.
		_, err = writer.Search(writer.Ctx, "shared", gateway.SearchOptions{})
		AssertErrorIs(t, err, gateway.ErrDenied)
		AssertErrorIs(t, writer.Get(writer.Ctx, "a", io.Discard), gateway.ErrDenied)
		_, err = owner.TryJoin(t.TempDir(), owner.MustExportKey(), 1)
		AssertErrorIs(t, err, gateway.ErrDenied)
		_, err = reader.Search(reader.Ctx, "shared", gateway.SearchOptions{})
		AssertErrorIs(t, err, gateway.ErrRekeyed)
		_, err = owner.TryJoin(owner.Home, oldKey, 0)
		AssertErrorIs(t, err, gateway.ErrRekeyed)

		for _, m := range []*Member{owner.JoinWithKey(reader.Home, owner.MustExportKey(), 2), sameHome, owner.OpenAgain()} {
			m.AssertFinds("shared", "a", "b", "p.html", "new")
			m.AssertContents(Texts{"a": "shared", "b": "shared", "p.html": "<b>shared</b>", "empty": "", "new": "shared"})
		}
		owner.AssertNoFaults()
	})
}

func TestTenWritersAndAReader(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner := CreateCollection(t, backend, gateway.Settings{})
		reader := owner.InviteMember(11, gateway.Reader)
		var writers []*Member
		for n := 1; n <= 10; n++ {
			writers = append(writers, owner.InviteMember(n, gateway.Writer))
		}
		const each = 3
		var wg sync.WaitGroup
		var acknowledged sync.Map
		var done atomic.Bool
		for n, w := range writers {
			wg.Go(func() {
				// The second version replaces the first, so objects are deleted while the reader searches.
				for i := range 2 * each {
					name := fmt.Sprintf("w%d-%d", n, i/2)
					if _, err := w.Add(w.Ctx, MakeFiles(Texts{name: fmt.Sprint("everyone writes version", i)})...); err != nil {
						t.Error(err)
					}
					acknowledged.Store(name, true)
				}
			})
		}
		go func() {
			wg.Wait()
			done.Store(true)
		}()
		for last := false; !last; {
			last = done.Load()
			var expected []string
			for name := range acknowledged.Range {
				expected = append(expected, name.(string))
			}
			results, err := reader.Search(reader.Ctx, "evryone", gateway.SearchOptions{Limit: gateway.NoLimit})
			if err != nil {
				t.Error(err)
				continue
			}
			got := slices.Sorted(slices.Values(ListHitNames(results)))
			missing := slices.DeleteFunc(expected, func(name string) bool { return slices.Contains(got, name) })
			if len(missing) > 0 || len(slices.Compact(slices.Clone(got))) != len(got) || last && len(got) != 10*each {
				t.Errorf("the reader found %q, without %q", got, missing)
			}
		}
		owner.AssertNoFaults()
	})
}

func TestCompactPreservesAnUpdateInFlight(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner := CreateCollection(t, backend, gateway.Settings{})
		writer := owner.InviteMember(1, gateway.Writer)
		GetComponent[*commit.Writer](writer.Collection).SetPartPages(1)
		writer.RunBeforeCall(wire.FnCommit, func() { owner.NoError(owner.Compact(owner.Ctx)) })
		writer.MustAdd(Texts{"a": "in flight"})
		owner.AssertContents(Texts{"a": "in flight"})
		owner.AssertNoFaults()
	})
}

func TestRekeyIncludesAConcurrentUpdate(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	owner.MustAdd(Texts{"a": "early", "b": "early"})
	writer := owner.InviteMember(1, gateway.Writer)
	owner.RunBeforeCall(wire.FnCommit, func() {
		writer.MustAdd(Texts{"b": "late", "c": "late"})
		writer.NoError(writer.Compact(writer.Ctx))
	})
	owner.NoError(owner.Rekey(owner.Ctx))
	owner.AssertContents(Texts{"a": "early", "b": "late", "c": "late"})
}

func TestLargeUpdateIsNotStarved(t *testing.T) {
	t.Parallel()
	slow := CreateCollection(t, Embedded, gateway.Settings{})
	quick := slow.JoinAs(0)
	GetComponent[*commit.Writer](slow.Collection).SetPartPages(1)
	// The quick writer starts an update whenever the slow one is about to commit.
	var wg sync.WaitGroup
	held, n := false, 0
	slow.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnCommit {
			if head := Must(wire.ParseUpdate(call.Transient[wire.KeyUpdate])).Head; head.Hold > 0 {
				held = true
			} else if head.Change.Kind == wire.KindAdd {
				n++
				docs := Texts{fmt.Sprint("quick", n): "word"}
				if wg.Go(func() { Must(quick.Add(quick.Ctx, MakeFiles(docs)...)) }); !held {
					wg.Wait()
				}
			}
		}
		return next()
	})
	slow.MustAdd(Texts{"slow": "word"})
	wg.Wait()
	slow.AssertFinds("word", "slow", "quick1", "quick2")
}
