package contract

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var (
	writeKey = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, ed25519.SeedSize))
	otherKey = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{2}, ed25519.SeedSize))
)

// sign signs a head for notes.
func sign(head *wire.Head, key ed25519.PrivateKey) *wire.Head {
	head.Sign(notes, key)
	return head
}

// signIfUnsigned signs head with writeKey, unless it has a signer or is already encoded.
func signIfUnsigned(head *wire.Head) *wire.Head {
	if head.Encoded != nil || head.Signed != nil && head.Signed.Signer != (wire.Signer{}) {
		return head
	}
	return sign(head, writeKey)
}

// nextSigned is next with writeKey's signature.
func (c *client) nextSigned(segments ...wire.Segment) *wire.Head {
	c.Helper()
	return sign(c.next(segments...), writeKey)
}

// restart returns the head of a recovery or a repair.
func (c *client) restart(kind wire.Kind, seq uint64) *wire.Head {
	c.Helper()
	head := c.nextSigned()
	head.Change.Kind, head.Seq = kind, seq
	return sign(head, writeKey)
}

// assertLog checks the numbers of the entries that Log returns, and that they form a chain.
func (c *client) assertLog(first, count uint64, expected ...uint64) {
	c.Helper()
	var got []uint64
	entries := decode[[]wire.Entry](c.call(wire.FnLog, nil, fmt.Sprint(first), fmt.Sprint(count)))
	for i, e := range entries {
		if got = append(got, e.Seq); i > 0 && e.Prev != entries[i-1].Digest() {
			c.Errorf("entry %d does not follow entry %d", e.Seq, entries[i-1].Seq)
		}
	}
	if !slices.Equal(got, expected) {
		c.Errorf("%d entries from %d: got %v, expected %v", count, first, got, expected)
	}
}

func TestAnyoneMayAskForTheFormat(t *testing.T) {
	r := newLedger(t).invoke(nil, wire.FnFormat)
	if got := string(r.requireOK()); got != "2" || len(r.tx.writes) > 0 {
		t.Errorf("got %q, and %d writes", got, len(r.tx.writes))
	}
	if got := string(newLedger(t).invoke(nil, wire.FnPing).requireOK()); got != "1" {
		t.Errorf("Ping answers %q, and release 1's callers expect 1", got)
	}
}

func TestFalseSignaturesAreRefused(t *testing.T) {
	for name, test := range map[string]struct {
		spoil func(*wire.Head)
		code  wire.Code
		cause string
	}{
		"altered signature":  {func(h *wire.Head) { h.Signed.Signature[3] ^= 1 }, wire.Denied, "signature"},
		"no signature":       {func(h *wire.Head) { clear(h.Signed.Signature[:]) }, wire.Denied, "signature"},
		"altered head":       {func(h *wire.Head) { h.Change.Added++ }, wire.Denied, "signature"},
		"another collection": {func(h *wire.Head) { h.Sign("diary", writeKey) }, wire.Denied, "signature"},
		"borrowed signer": {func(h *wire.Head) {
			signer := h.Signed.Signer
			sign(h, otherKey).Signed.Signer = signer
		}, wire.Denied, "signature"},
		"unknown flag": {func(h *wire.Head) {
			h.Signed.Flags = 1 << 20
			sign(h, writeKey)
		}, wire.Newer, "flags"},
	} {
		t.Run(name, func(t *testing.T) {
			corrupted := func(h *wire.Head) *wire.Head {
				test.spoil(h)
				return h
			}
			newLedger(t).create(corrupted(sign(&wire.Head{}, writeKey))).assertRefused(test.code, test.cause)
			old := createFormat1Collection(t)
			old.commit(corrupted(old.nextSigned()), nil).assertRefused(test.code, test.cause)
			c := createCollection(t)
			c.commit(corrupted(c.nextSigned()), nil).assertRefused(test.code, test.cause)
			c.commit(corrupted(c.restart(wire.KindRepair, 9)), nil).assertRefused(test.code, test.cause)
			c.commit(c.nextSigned(), nil).requireOK()
		})
	}
}

func TestEvenAnOwnerNeedsTheWriteKey(t *testing.T) {
	c := createCollection(t)
	c.commit(sign(c.next(), otherKey), nil).assertRefused(wire.Denied, "write key")
	rekey := c.next()
	rekey.Key = wire.KeyID{1}
	c.commit(sign(rekey, otherKey), nil).requireOK()
	c.commit(c.nextSigned(), nil).assertRefused(wire.Denied, "write key")
	c.commit(sign(c.next(), otherKey), nil).requireOK()
}

func TestOnlyAnOwnerChangesTheRules(t *testing.T) {
	for name, test := range map[string]struct {
		start  func(*testing.T) *client
		key    ed25519.PrivateKey
		change func(*wire.Head)
	}{
		"upgrade":                  {createFormat1Collection, writeKey, func(h *wire.Head) { h.Change.Kind = wire.KindUpgrade }},
		"upgrade called an add":    {createFormat1Collection, writeKey, func(h *wire.Head) { h.Change.Kind = wire.KindAdd }},
		"rekey":                    {createCollection, otherKey, func(h *wire.Head) { h.Key[0]++ }},
		"rekey with the write key": {createCollection, writeKey, func(h *wire.Head) { h.Key[0]++ }},
		"flags":                    {createCollection, writeKey, func(h *wire.Head) { h.Signed.Flags = wire.NoVersions }},
		"base's number":            {createCollection, writeKey, func(h *wire.Head) { h.Signed.Base.Seq++ }},
		"base's digest":            {createCollection, writeKey, func(h *wire.Head) { h.Signed.Base.Digest[0]++ }},
		"recovering":               {createCollection, writeKey, func(h *wire.Head) { h.Change.Kind = wire.KindRecovering }},
		"recover":                  {createCollection, writeKey, func(h *wire.Head) { h.Change.Kind = wire.KindRecover }},
		"repair":                   {createCollection, writeKey, func(h *wire.Head) { h.Change.Kind = wire.KindRepair }},
		"repair with another key":  {createCollection, otherKey, func(h *wire.Head) { h.Change.Kind = wire.KindRepair }},
	} {
		t.Run(name, func(t *testing.T) {
			c := test.start(t)
			c.grant(bob, wire.Writer).requireOK()
			head := c.nextSigned()
			test.change(head)
			c.as(bob).commit(sign(head, test.key), nil).assertRefused(wire.Denied, "owner role")
			c.commit(head, nil).requireOK()
			c.as(bob).commit(sign(c.nextSigned(), test.key), nil).requireOK()
		})
	}
}

func TestOnlyARestartSkipsNumbers(t *testing.T) {
	c := createCollection(t)
	c.commit(c.nextSigned(), nil).requireOK()
	c.commit(c.restart(wire.KindAdd, 5), nil).assertRefused(wire.Behind, "not yet at 4")
	c.commit(c.restart(wire.KindRepair, 0), nil).assertRefused(wire.Malformed, "head 0")
	c.commit(c.restart(wire.KindRepair, 1), nil).assertRefused(wire.Stale, "builds on")
	c.commit(c.restart(wire.KindRepair, maxSeq), nil).assertRefused(wire.Stale, "builds on")

	overtaken := c.restart(wire.KindRepair, 7)
	c.commit(c.nextSigned(), nil).requireOK()
	c.commit(overtaken, nil).assertRefused(wire.Stale, "builds on")

	head := c.nextSigned()
	head.Generation = 4
	c.commit(sign(head, writeKey), nil).assertRefused(wire.Malformed, "generation")
	head.Seq, head.Change.Kind = 7, wire.KindRepair
	c.commit(sign(head, writeKey), nil).requireOK()
	c.commit(c.nextSigned(), nil).requireOK()

	c.assertLog(0, 9, 0, 1, 2, 7, 8)
	c.assertLog(2, 6, 2, 7)
	c.assertLog(3, 4)
	c.assertLog(5, 4, 7, 8)
	c.call(wire.FnLog, nil, "5", "5").assertRefused(wire.Behind, "not yet at 9")
}

func TestRecoveredLedgerNumbersOn(t *testing.T) {
	c := newLedger(t)
	recovering := wire.Change{Kind: wire.KindRecovering}
	for _, head := range []*wire.Head{
		{Seq: 40},
		{Seq: maxSeq, Change: recovering},
		{Seq: 40, Change: recovering, Prev: wire.Digest{1}},
		{Seq: 40, Change: recovering, Segments: []wire.Segment{{}}},
	} {
		c.create(sign(head, writeKey)).assertRefused(wire.Malformed, "starts at head 0")
	}
	c.create(sign(&wire.Head{Seq: 40, Change: recovering}, writeKey)).requireOK()
	c.commit(c.restart(wire.KindRecover, 41), nil).requireOK()
	c.assertLog(0, 42, 40, 41)
}

func TestSearchOfASupersededHeadIsStale(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	repair := x.restart(wire.KindRepair, 9)
	repair.Segments, repair.Signed.Base = trapdoor.Head.Segments, wire.HeadRef{Seq: 8}
	x.commit(sign(repair, writeKey), nil).requireOK()
	x.ask(trapdoor).assertRefused(wire.Stale, "from head 2 to 9")
	trapdoor.Head.Seq = 5
	x.ask(trapdoor).assertRefused(wire.Stale, "from head 5 to 9")
	if got := x.search(x.trapdoor(x.secure)).Results; !slices.Equal(got, []wire.DocID{1, 130, 200}) {
		t.Errorf("the repaired head finds %v", got)
	}
}
