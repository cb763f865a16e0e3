package ledger_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func TestCommitMovesTheHeadOnEveryPeer(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		b.commit(wire.Update{Head: b.next(segment(1, 2)), Pages: pages(2)})
		for peer := range b.users[0].Info().Peers {
			eventually(b, func() bool {
				head, err := b.users[0].Evaluate(b.Context(), peer, b.plain(wire.FnHead))
				return err == nil && bytes.Equal(head, b.head.Marshal())
			})
		}
		var log []wire.Entry
		if err := json.Unmarshal(b.evaluate(b.plain(wire.FnLog, "0", "2")), &log); err != nil {
			b.Fatal(err)
		}
		if log[1].Digest() != b.head.Digest() || log[1].Prev != log[0].Digest() || log[1].By != b.users[0].Info().Identity || log[1].Tx == "" {
			b.Errorf("log: %+v", log)
		}
	})
}

func TestEvaluateAndRefusalsWriteNothing(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		b.evaluate(b.update(wire.Update{Head: b.next(segment(1, 2)), Pages: pages(2)}))
		b.refused(b.update(wire.Update{Head: b.next(segment(1, 3)), Pages: append(pages(2), []byte{1})}), wire.Malformed, "page 2")
		if b.stored(1) != 0 || !bytes.Equal(b.evaluate(b.plain(wire.FnHead)), b.head.Marshal()) {
			b.Error("the state changed")
		}
	})
}

func TestOneOfRacingCommitsWins(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		errs := make([]error, 6)
		var wg sync.WaitGroup
		for i := range errs {
			wg.Go(func() {
				_, errs[i] = b.users[0].Submit(b.Context(), b.update(wire.Update{Head: b.next(segment(byte(i), 1)), Pages: pages(1)}))
			})
		}
		wg.Wait()
		winners := 0
		for i, err := range errs {
			failed, _ := errors.AsType[*ledger.Error](err)
			if err == nil {
				winners += b.stored(byte(i))
			} else if !errors.Is(err, ledger.ErrConflict) && wire.CodeOf(err) != wire.Stale || failed.TxID == "" || b.stored(byte(i)) > 0 {
				b.Errorf("commit %d: %v", i, err)
			}
		}
		if winners != 1 {
			b.Errorf("%d commits won", winners)
		}
	})
}

// The part and the reply here are each above gRPC's default limit of 4 MB.
func TestStagingAndSweeping(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		sweep := func(want int) {
			b.Helper()
			var swept wire.Swept
			if err := json.Unmarshal(b.submit(b.plain(wire.FnSweep)), &swept); err != nil || swept.Pages != want {
				b.Errorf("swept %d pages, want %d: %v", swept.Pages, want, err)
			}
		}
		b.submit(b.part(1, 0, 1200))
		b.submit(b.part(2, 0, 3))
		sweep(0) // both may still be committed
		u := wire.Update{Head: b.next(segment(1, 1210)), Staged: []uint32{0, 1200}, Pages: pages(1)}
		b.refused(b.update(u), wire.Behind, "page 1200 is not staged")
		b.submit(b.part(1, 1200, 9))
		b.commit(u)
		sweep(3)
		if b.stored(1) != 1210 || b.stored(2) != 0 {
			b.Errorf("the live segment has %d pages, and the abandoned one %d", b.stored(1), b.stored(2))
		}
		b.refused(b.part(1, 0, 1), wire.Malformed, "never changes")

		b.commit(wire.Update{Head: b.next(segment(3, 1)), Pages: pages(1)})
		sweep(1210)
		b.commit(wire.Update{Head: b.next()})
		if b.stored(1)+b.stored(3) != 0 {
			b.Error("replaced segments keep their pages")
		}
	})
}

func TestRefusals(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		old := b.update(wire.Update{Head: b.next()})
		b.commit(wire.Update{Head: b.next(segment(1, 1)), Pages: pages(1)})
		b.commit(wire.Update{Head: b.next(segment(1, 1), segment(2, 1)), Pages: pages(1)})
		trapdoor := func(t wire.Trapdoor) ledger.Call { return b.call(wire.FnSearch, wire.KeyTrapdoor, t.Marshal()) }
		at := func(term wire.Term) ledger.Call {
			return trapdoor(wire.Trapdoor{Head: b.head, Groups: [][]wire.Term{{term}}})
		}
		owner := b.users[0].Info().Identity

		b.refused(b.call(wire.FnCreate, wire.KeyHead, b.sign(new(wire.Head)).Marshal()), wire.Exists, b.name)
		b.refused(ledger.Call{Function: wire.FnHead, Args: []string{"nowhere"}}, wire.Missing, "nowhere")
		b.refused(ledger.Call{Function: wire.FnHead, Args: []string{"_a/b"}}, wire.Malformed, "collection name")
		b.refused(old, wire.Stale, "from head 0 to 2")
		b.refused(b.update(wire.Update{Head: b.sign(&wire.Head{Seq: 9})}), wire.Behind, "not yet at 8")
		b.refused(b.update(wire.Update{Head: b.sign(&wire.Head{Seq: 3})}), wire.Invalid, "builds on")
		b.refused(b.update(wire.Update{Head: b.next(segment(2, 1), segment(1, 1))}), wire.Malformed, "never changes")
		b.refused(b.update(wire.Update{Head: b.next(segment(3, 2)), Pages: pages(1)}), wire.Malformed, "needs 2 pages")
		b.refused(b.update(wire.Update{Head: b.next(segment(3, 1)), Pages: [][]byte{make([]byte, wire.PageSize+4)}}), wire.Malformed, "limit")
		b.refused(b.plain(wire.FnCommit), wire.Malformed, `no "update"`)
		b.refused(b.call(wire.FnSearch, wire.KeyTrapdoor, []byte{1, 2}), wire.Malformed, "cut short")
		b.refused(b.call(wire.FnSearch, wire.KeyTrapdoor, []byte{2}), wire.Newer, "format 2")
		b.refused(trapdoor(wire.Trapdoor{Head: b.head, Exclude: make([]wire.Term, wire.MaxTerms+1)}), wire.Malformed, "limit")
		b.refused(trapdoor(wire.Trapdoor{Head: b.sign(&wire.Head{Seq: 2})}), wire.Invalid, "not the one")
		b.refused(trapdoor(wire.Trapdoor{Head: b.sign(&wire.Head{Seq: 1})}), wire.Invalid, "not the one")
		b.refused(trapdoor(wire.Trapdoor{Head: b.next()}), wire.Behind, "not yet at 3")
		b.refused(at(wire.Term{}), wire.Invalid, "not at its address")
		b.refused(at(wire.Term{CellAddress: wire.CellAddress{Segment: 2}}), wire.Invalid, "outside the index")
		b.refused(b.plain(wire.FnLog, "0", "1001"), wire.Malformed, "limit")
		b.refused(b.plain(wire.FnLog, "x", "1"), wire.Malformed, "not a number")
		b.refused(b.plain(wire.FnPages, "zz", "0", "1"), wire.Malformed, "hexadecimal")
		b.refused(b.plain(wire.FnGrant, "nobody", "reader"), wire.Malformed, "MSPID/common name")
		b.refused(b.plain(wire.FnGrant, "a/b", "king"), wire.Malformed, "not owner, writer or reader")
		b.refused(b.plain(wire.FnGrant, owner, "reader"), wire.Malformed, "no owner")
		b.refused(b.plain(wire.FnRevoke, owner), wire.Malformed, "no owner")
	})
}

func TestEachRoleAgainstEachFunction(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		roles := []wire.Role{wire.Owner, wire.Writer, wire.Reader, ""}
		for i := 1; i < 3; i++ {
			b.submit(b.plain(wire.FnGrant, b.users[i].Info().Identity, string(roles[i])))
		}
		rekey := b.next()
		rekey.Key[0] = 1
		b.sign(rekey)
		unclaimed := b.sign(new(wire.Head))
		unclaimed.Sign("unclaimed", writeKey)
		create := ledger.Call{Function: wire.FnCreate, Args: []string{"unclaimed"}, Transient: map[string][]byte{wire.KeyHead: unclaimed.Marshal()}}
		// Each list holds the calls that so many of the roles, from the owner down, may make.
		allowed := [][]ledger.Call{
			1: {b.plain(wire.FnGrant, "a/b", "reader"), b.plain(wire.FnRevoke, b.users[2].Info().Identity), b.update(wire.Update{Head: rekey})},
			2: {b.part(1, 0, 1), b.update(wire.Update{Head: b.next()}), b.plain(wire.FnSweep)},
			3: {
				b.plain(wire.FnHead), b.plain(wire.FnLog, "0", "1"), b.plain(wire.FnPages, wire.Salt{}.String(), "0", "1"),
				b.search(wire.FnResolve), b.search(wire.FnSearch), b.search(wire.FnCheck), b.search(wire.FnRecord),
				b.plain(wire.FnReceipts, "0", "1"), b.plain(wire.FnMembers), b.call(wire.FnRead, wire.KeyRead, (&wire.Read{Head: b.head}).Marshal()),
			},
			4: {create, {Function: wire.FnPing}},
		}
		check := func(user, rank int) {
			for reach, calls := range allowed {
				for _, call := range calls {
					eventually(b, func() bool {
						_, err := b.users[user].Evaluate(b.Context(), 0, call)
						if ok := rank < reach && err == nil || rank >= reach && wire.CodeOf(err) == wire.Denied; !ok {
							b.Logf("%s as %q: %v", call.Function, roles[rank], err)
							return false
						}
						return true
					})
				}
			}
		}
		for user := range roles {
			check(user, user)
		}
		b.submit(b.plain(wire.FnRevoke, b.users[1].Info().Identity))
		check(1, 3)
		if _, err := b.users[1].Submit(b.Context(), b.update(wire.Update{Head: b.next()})); wire.CodeOf(err) != wire.Denied {
			b.Errorf("a revoked writer's commit: %v", err)
		}
	})
}

func TestEndedContext(t *testing.T) {
	onEachLedger(t, func(b *bench) {
		ctx, cancel := context.WithCancel(b.Context())
		cancel()
		_, evaluateErr := b.users[0].Evaluate(ctx, 0, b.plain(wire.FnHead))
		_, submitErr := b.users[0].Submit(ctx, b.update(wire.Update{Head: b.next()}))
		if !errors.Is(evaluateErr, context.Canceled) || !errors.Is(submitErr, context.Canceled) {
			b.Errorf("got %v and %v", evaluateErr, submitErr)
		}
	})
}

func TestOrdererSizeLimit(t *testing.T) {
	if network.Get(t).Has(fabrictest.SlowBlocks) {
		t.Skip("this set-up takes 99 MB, and a larger transaction stalls a small machine's peers for minutes")
	}
	b := fabricBench(t)
	// Arguments go into the block, and these alone pass its limit.
	call := ledger.Call{Function: wire.FnPing, Args: []string{strings.Repeat("x", 11<<20)}}
	if _, err := b.users[0].Submit(t.Context(), call); !errors.Is(err, ledger.ErrTooLarge) {
		t.Fatalf("got %.300v", err)
	}
}

// FuzzContracts sends any arguments to any function: the chaincode must answer or
// refuse, never panic. The embedded ledger reports a panic as a damaged file.
func FuzzContracts(f *testing.F) {
	b := embeddedBench(f)
	live := wire.Segment{Salt: wire.Salt{1}, Docs: 3, CellPages: 1}
	b.commit(wire.Update{Head: b.next(live), Pages: pages(2)})
	seeds := []ledger.Call{
		b.call(wire.FnCreate, wire.KeyHead, b.sign(new(wire.Head)).Marshal()), b.part(2, 0, 1),
		b.update(wire.Update{Head: b.next(live, wire.Segment{Tombstones: 1}), Pages: [][]byte{{0, 0, 0, 1}}}),
		b.search(wire.FnResolve), b.search(wire.FnSearch), b.search(wire.FnCheck), b.search(wire.FnRecord),
		b.plain(wire.FnSweep), b.plain(wire.FnHead), b.plain(wire.FnMembers), b.plain(wire.FnLog, "0", "1"), b.plain(wire.FnReceipts, "0", "1"),
		b.plain(wire.FnPages, live.Salt.String(), "0", "1"), b.plain(wire.FnGrant, "a/b", "owner"), b.plain(wire.FnRevoke, "a/b"),
		b.call(wire.FnRead, wire.KeyRead, (&wire.Read{Head: b.head, Selections: []wire.Selection{{}}}).Marshal()),
		b.call(wire.FnRead, wire.KeyRead, (&wire.Read{Head: b.head, Selections: []wire.Selection{{Stripes: 2, Selectors: []byte{5}}}}).Marshal()),
	}
	for i, call := range seeds {
		t := call.Transient
		message := bytes.Join([][]byte{t[wire.KeyHead], t[wire.KeyPart], t[wire.KeyUpdate], t[wire.KeyTrapdoor], t[wire.KeyRead]}, nil)
		f.Add(uint8(i), strings.Join(call.Args[1:], " "), message, t[wire.KeyAnswer], t[wire.KeyFetched])
	}
	f.Fuzz(func(t *testing.T, function uint8, args string, message, answer, fetched []byte) {
		call := b.plain(seeds[int(function)%len(seeds)].Function, strings.Fields(args)...)
		if call.Function == wire.FnCreate {
			call.Args = call.Args[1:]
		}
		call.Transient = map[string][]byte{
			wire.KeyHead: message, wire.KeyPart: message, wire.KeyUpdate: message, wire.KeyTrapdoor: message,
			wire.KeyRead: message, wire.KeyAnswer: answer, wire.KeyFetched: fetched,
		}
		_, err := b.users[0].Evaluate(t.Context(), 0, call)
		if err != nil && (strings.Contains(err.Error(), "ledger file") || wire.CodeOf(err) == "" && !strings.Contains(err.Error(), "number of params")) {
			t.Fatal(err)
		}
	})
}
