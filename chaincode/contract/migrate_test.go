package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// toFormat1 returns a head with the same fields, in format 1's layout.
func toFormat1(head *wire.Head) *wire.Head {
	encoded := sign(head, writeKey).Marshal()
	return must(migrate.ParseHead(slices.Concat([]byte{1}, encoded[1:len(encoded)-wire.SignedSize], bytes.Repeat([]byte{9}, 32))))
}

// createFormat1Collection is createCollection with the state that release 1 leaves: one segment of two pages.
func createFormat1Collection(t *testing.T) *client {
	c := createCollection(t)
	c.add(newFillerSegment(1, 2))
	head := toFormat1(c.head())
	c.state["notes/head"], c.state[fmt.Sprintf("notes/log/%016x", head.Seq)] = head.Marshal(), must(json.Marshal(head.Entry()))
	c.state["notes/members"] = must(json.Marshal(wire.Members{Format: wire.Format, Roles: map[string]wire.Role{alice: wire.Owner}}))
	return c
}

func TestNoMessageTakesAFormat1Head(t *testing.T) {
	newLedger(t).create(toFormat1(new(wire.Head))).assertRefused(wire.Malformed, "upgrade")
	for _, c := range []*client{createFormat1Collection(t), createCollection(t)} {
		for _, kind := range []wire.Kind{wire.KindAdd, wire.KindRekey, wire.KindRepair} {
			next := c.next()
			next.Change.Kind, next.Key = kind, wire.KeyID{byte(kind)}
			c.commit(toFormat1(next), nil).assertRefused(wire.Malformed, "upgrade")
		}
	}
	c := createFormat1Collection(t)
	c.call(wire.FnSearch, data{wire.KeyTrapdoor: (&wire.Trapdoor{Head: c.head()}).Marshal()}).assertRefused(wire.Malformed, "upgrade")
	c.call(wire.FnRead, data{wire.KeyRead: (&wire.Read{Head: c.head()}).Marshal()}).assertRefused(wire.Malformed, "upgrade")
}

func TestOwnerReplacesAFormat1Head(t *testing.T) {
	for kind, seq := range map[wire.Kind]uint64{wire.KindUpgrade: 2, wire.KindRepair: 7} {
		c := createFormat1Collection(t)
		if !bytes.Equal(c.call(wire.FnHead, nil).requireOK(), c.state["notes/head"]) {
			t.Error("Head does not return the stored bytes")
		}
		s, pages := newFillerSegment(2, 3)
		staged, next := c.stageRuns(s, pages), c.next(s)
		next.Change.Kind, next.Seq = kind, seq
		c.commit(next, nil, staged...).requireOK()
		c.assertRecordCounts(3, 0)
		c.assertLog(0, seq+1, 0, 1, seq)
		c.commit(sign(c.next(s), otherKey), nil).assertRefused(wire.Denied, "write key")
	}
}

// A format 1 head decodes with the zero signer, for which some signatures verify without a key.
func TestWriterCannotReplaceAFormat1HeadUnderTheZeroSigner(t *testing.T) {
	c := createFormat1Collection(t)
	c.grant(bob, wire.Writer).requireOK()
	next := c.next()
	for next.Signed.Signature[0] = 1; !next.VerifySignature(notes); next.Change.Time++ {
		if next.Change.Time == 1000 {
			t.Fatal("no signature verifies under the zero signer")
		}
	}
	c.as(bob).call(wire.FnCommit, data{wire.KeyUpdate: (&wire.Update{Head: next}).Marshal()}).assertRefused(wire.Denied, "owner role")
}

func TestOwnerDeletesAFormat1CollectionWithoutSignature(t *testing.T) {
	c := createFormat1Collection(t)
	c.grant(bob, wire.Writer).requireOK()
	digest := c.head().Digest().String()
	c.as(bob).call(wire.FnDelete, nil, digest, "").assertRefused(wire.Denied, "owner role")
	c.purge(c.call(wire.FnDelete, nil, digest, ""))
	c.call(wire.FnHead, nil).assertRefused(wire.Missing, notes)
}
