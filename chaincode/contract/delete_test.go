package contract

import (
	"crypto/ed25519"
	"encoding/hex"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func (c *client) deleteAt(head *wire.Head, key ed25519.PrivateKey) reply {
	return c.call(wire.FnDelete, nil, head.Digest().String(), hex.EncodeToString(head.SignDeletion(notes, key)))
}

// purge runs a deletion to its end, and returns how many transactions that took.
func (c *client) purge(deletion reply) (rounds int) {
	c.Helper()
	tx := decode[wire.Deletion](deletion).Tx
	for rounds = 1; !decode[wire.Purged](c.call(wire.FnPurge, nil, tx)).Done; {
		rounds++
	}
	return rounds
}

func newBindingData(b wire.Binding) data { return data{wire.KeyBinding: b.Marshal()} }

func TestDeletionNeedsTheOwnerTheWriteKeyAndTheCurrentHead(t *testing.T) {
	c := createCollection(t)
	c.grant(bob, wire.Writer).requireOK()
	old := c.head()
	c.commit(c.nextSigned(), nil).requireOK()
	head, before := c.head(), maps.Clone(c.state)
	digest := head.Digest().String()

	c.as(bob).deleteAt(head, writeKey).assertRefused(wire.Denied, "owner role")
	c.as(bob).call(wire.FnAbandon, nil, digest).assertRefused(wire.Denied, "owner role")
	c.deleteAt(head, otherKey).assertRefused(wire.Denied, "write key")
	c.deleteAt(old, writeKey).assertRefused(wire.Stale, "not the one")
	c.call(wire.FnAbandon, nil, old.Digest().String()).assertRefused(wire.Stale, "not the one")
	c.call(wire.FnAbandon, nil, "").assertRefused(wire.Malformed, "digest")
	for _, signature := range [][]byte{nil, old.SignDeletion(notes, writeKey), head.SignDeletion("diary", writeKey), head.Signed.Signature[:]} {
		c.call(wire.FnDelete, nil, digest, hex.EncodeToString(signature)).assertRefused(wire.Denied, "write key")
	}
	for _, args := range [][]string{{wire.FnDelete, notes, digest, ""}, {wire.FnAbandon, notes, digest}, {wire.FnPurge, notes, ""}} {
		c.invokeUnder(proposalOf("other"), nil, args...).assertRefused(wire.Denied, "another chaincode")
	}
	c.call(wire.FnPurge, nil, "").requireOK()
	if !maps.EqualFunc(c.state, before, sameVersion) {
		t.Fatal("the state has changed")
	}

	overtaken := c.endorse(nil, wire.FnAbandon, notes, digest)
	if c.commit(c.nextSigned(), nil).requireOK(); overtaken.commit() {
		t.Error("a deletion took an update that came after it was endorsed")
	}
	if d := decode[wire.Deletion](c.deleteAt(c.head(), writeKey)); d.By != alice || d.Seq != 2 || d.Abandoned {
		t.Errorf("deletion: %+v", d)
	}
}

func TestPurgeLeavesOnlyTheRecordOfTheDeletion(t *testing.T) {
	r := newRecorder(t)
	for _, neighbour := range []string{"note", "notes.", "notes0", "notes-2"} {
		r.invoke(data{wire.KeyHead: encodeFirstHead(neighbour)}, wire.FnCreate, neighbour).requireOK()
	}
	others := maps.Clone(r.state)
	maps.DeleteFunc(others, func(key string, _ []byte) bool { return strings.HasPrefix(key, notes+"/") })

	r.grant(bob, wire.Writer).requireOK()
	r.call(wire.FnRecord, r.sent).requireOK()
	r.note()
	r.add(newFillerSegment(7, 1))
	r.commit(r.next(r.head().Segments[:2]...), nil).requireOK()
	r.add(newFillerSegment(8, wire.MaxPages))
	_, staged := newFillerSegment(9, wire.MaxPages)
	r.stage(wire.Part{Base: r.head().Seq, Salt: wire.Salt{9}, Pages: staged}).requireOK()
	inFlight := []reply{r.propose(), r.as(bob).endorse(data{wire.KeyPart: (&wire.Part{Base: r.head().Seq, Pages: staged[:1]}).Marshal()}, wire.FnStage, notes)}

	deletion := r.deleteAt(r.head(), writeKey)
	tx := decode[wire.Deletion](deletion).Tx
	r.as(bob).call(wire.FnPurge, nil, tx).assertRefused(wire.Denied, "not a member")
	if decode[wire.Purged](r.call(wire.FnPurge, nil, tx)).Done || !decode[wire.Deletion](r.call(wire.FnDeletion, nil)).Unfinished {
		t.Error("one transaction has purged it all")
	}
	r.call(wire.FnHead, nil).assertRefused(wire.Missing, "has deleted it")
	r.grant(bob, wire.Owner).assertRefused(wire.Missing, "has deleted it")
	r.as(bob).create(new(wire.Head)).assertRefused(wire.Exists, "not free")
	if rounds := r.purge(deletion); rounds != 2 {
		t.Errorf("%d more rounds", rounds)
	}
	for _, tx := range inFlight {
		if tx.requireOK(); tx.commit() {
			t.Errorf("%s has committed after the deletion", tx.tx.args[0])
		}
	}
	others[".deleted/notes/0000000000000000"] = r.state[".deleted/notes/0000000000000000"]
	if !maps.EqualFunc(r.state, others, sameVersion) {
		t.Errorf("the state has %.300q", slices.Sorted(maps.Keys(r.state)))
	}

	next := r.as(bob)
	next.create(&wire.Head{Key: wire.KeyID{2}}).requireOK()
	next.add(newFillerSegment(7, 1)) // a salt that the old one had retired
	before := maps.Clone(r.state)
	if r.purge(deletion); !maps.EqualFunc(r.state, before, sameVersion) {
		t.Error("purging the old collection has changed the new one")
	}
}

func TestBindingTellsACollectionFromItsNamesake(t *testing.T) {
	old, stale, successor := wire.NewBinding("old", wire.KeyID{1}), wire.NewBinding("old", wire.KeyID{9}), wire.NewBinding("new", wire.KeyID{2})
	c := newLedger(t)
	create := func(b wire.Binding) {
		c.call(wire.FnCreate, data{wire.KeyHead: sign(&wire.Head{Key: b.Key}, writeKey).Marshal(), wire.KeyBinding: b.Marshal()}).requireOK()
	}
	abandon := func() { c.purge(c.call(wire.FnAbandon, nil, c.head().Digest().String())) }
	create(old)
	abandon()
	c.call(wire.FnHead, nil).assertRefused(wire.Missing, "no collection")
	c.call(wire.FnHead, newBindingData(successor)).assertRefused(wire.Missing, "no collection")
	create(successor)
	for _, b := range []wire.Binding{old, stale, {Key: old.Key}} {
		c.call(wire.FnGrant, newBindingData(b), bob, "owner").assertRefused(wire.Deleted, alice)
		if d := decode[wire.Deletion](c.as(bob).call(wire.FnDeletion, newBindingData(b))); !d.Taken || !d.Abandoned || d.Unfinished {
			t.Errorf("deletion: %+v", d)
		}
	}
	c.call(wire.FnHead, newBindingData(wire.NewBinding("new", wire.KeyID{3}))).requireOK() // a member who has missed a rekey
	c.call(wire.FnHead, data{wire.KeyBinding: {wire.Format}}).assertRefused(wire.Malformed, "binding")

	abandon()
	create(old) // as a recovery does
	c.call(wire.FnHead, newBindingData(stale)).requireOK()
	c.call(wire.FnHead, newBindingData(successor)).assertRefused(wire.Deleted, alice)
}

func TestBindingThatMissedARekeyOfAnUnboundCollection(t *testing.T) {
	stale, successor := wire.NewBinding("old", wire.KeyID{9}), wire.NewBinding("new", wire.KeyID{2})
	c := newLedger(t)
	c.create(&wire.Head{Key: wire.KeyID{1}}).requireOK()
	c.call(wire.FnGrant, newBindingData(stale), bob, "reader").requireOK()
	c.purge(c.call(wire.FnAbandon, nil, c.head().Digest().String()))
	c.call(wire.FnCreate, data{wire.KeyHead: sign(&wire.Head{Key: successor.Key}, writeKey).Marshal(), wire.KeyBinding: successor.Marshal()}).requireOK()
	c.call(wire.FnGrant, newBindingData(stale), bob, "owner").assertRefused(wire.Denied, "another collection")
	c.call(wire.FnGrant, newBindingData(wire.NewBinding("new", wire.KeyID{3})), bob, "reader").requireOK()
}

func TestRecoveryUnderAnEarlierKeyLiftsTheDeletion(t *testing.T) {
	earlier, last := wire.NewBinding("old", wire.KeyID{1}), wire.NewBinding("old", wire.KeyID{2})
	c := newLedger(t)
	create := func(b wire.Binding) {
		c.call(wire.FnCreate, data{wire.KeyHead: sign(&wire.Head{Key: b.Key}, writeKey).Marshal(), wire.KeyBinding: b.Marshal()}).requireOK()
	}
	create(last)
	c.purge(c.call(wire.FnAbandon, nil, c.head().Digest().String()))
	create(earlier)
	c.call(wire.FnHead, newBindingData(last)).requireOK()
}

func TestCachedPagesDoNotOutliveTheirCollection(t *testing.T) {
	c, p := createCollection(t), newReadingPeer(100)
	segment := wire.Segment{Salt: wire.Salt{1}, CellPages: 1}
	for seed := range byte(2) {
		pages := randomPages(seed, 1)
		c.add(segment, pages)
		p.assertReadReturns(c, pages[0], wire.Selection{})
		c.purge(c.call(wire.FnAbandon, nil, c.head().Digest().String()))
		c.create(new(wire.Head)).requireOK()
	}
}
