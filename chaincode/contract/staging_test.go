package contract

import (
	"fmt"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

const reservedMessage = "another member has staged"

// forEachWriterPair runs test with both orders of two writers' record keys.
func forEachWriterPair(t *testing.T, test func(t *testing.T, sender, other *client)) {
	for _, pair := range [][2]string{{alice, bob}, {bob, alice}} {
		t.Run(pair[0], func(t *testing.T) {
			c := createCollection(t)
			c.grant(bob, wire.Writer).requireOK()
			test(t, c.as(pair[0]), c.as(pair[1]))
		})
	}
}

// makePart returns a part on the current head.
func (c *client) makePart(s wire.Segment, firstPage uint32, pages [][]byte) wire.Part {
	return wire.Part{Base: c.head().Seq, Salt: s.Salt, First: firstPage, Pages: pages}
}

func (c *client) endorseStage(part wire.Part) reply {
	r := c.endorse(data{wire.KeyPart: part.Marshal()}, wire.FnStage, notes)
	r.requireOK()
	return r
}

func TestStageReservesSaltForSender(t *testing.T) {
	forEachWriterPair(t, func(_ *testing.T, sender, other *client) {
		s, pages := newFillerSegment(1, 6)
		_, otherPages := newFillerSegment(2, 2)
		assertDenied := func(code wire.Code, cause string) {
			for firstPage := range uint32(8) {
				other.stage(other.makePart(s, firstPage, otherPages)).assertRefused(code, cause)
			}
			other.assertSweeps(0)
		}
		for _, firstPage := range []uint32{2, 0} {
			sender.stage(sender.makePart(s, firstPage, pages[firstPage:][:2])).requireOK()
			assertDenied(wire.Denied, reservedMessage)
		}
		other.stageRuns(wire.Segment{Salt: wire.Salt{2}}, otherPages)
		sender.commit(sender.nextSigned(s), pages[4:], 0, 2).requireOK()
		other.assertSweeps(2)
		assertDenied(wire.Malformed, "never changes")
		sender.assertPages(s, 0, pages)
		sender.assertRecordCounts(6, 0)
	})
}

func TestCommitNeitherUsesNorReplacesAnotherSendersParts(t *testing.T) {
	forEachWriterPair(t, func(_ *testing.T, sender, other *client) {
		s, pages := newFillerSegment(1, 2)
		_, otherPages := newFillerSegment(2, 2)
		staged := sender.stageRuns(s, pages)
		head := sender.nextSigned(s)
		other.commit(head, nil, staged...).assertRefused(wire.Behind, "page 0 is not staged by")
		other.commit(head, otherPages).assertRefused(wire.Denied, reservedMessage)
		sender.commit(head, nil, staged...).requireOK()
		sender.assertPages(s, 0, pages)
	})
}

func TestConcurrentStagesConflictOnlyBetweenSenders(t *testing.T) {
	forEachWriterPair(t, func(t *testing.T, sender, other *client) {
		s, pages := newFillerSegment(1, 3)
		_, otherPages := newFillerSegment(2, 1)
		var ownStages, otherStages []reply
		for i := range uint32(len(pages)) {
			ownStages = append(ownStages, sender.endorseStage(sender.makePart(s, i, pages[i:i+1])))
			otherStages = append(otherStages, other.endorseStage(other.makePart(s, i, otherPages)))
		}
		for i := range pages {
			if isOwnValid, isOtherValid := ownStages[i].commit(), otherStages[i].commit(); !isOwnValid || isOtherValid {
				t.Errorf("page %d: the sender's Stage is valid: %v; the other member's: %v", i, isOwnValid, isOtherValid)
			}
		}
		sender.commit(sender.nextSigned(s), nil, 0, 1, 2).requireOK()
		sender.assertPages(s, 0, pages)
	})
}

func TestSweepKeepsPagesStagedAgain(t *testing.T) {
	for _, firstSender := range []string{alice, bob} {
		t.Run(firstSender, func(t *testing.T) {
			c := createCollection(t)
			c.grant(bob, wire.Writer).requireOK()
			s, pages := newFillerSegment(1, 4)
			c.as(firstSender).stage(c.makePart(s, 1, pages[:2])).requireOK()
			c.commit(c.nextSigned(), nil).requireOK()

			concurrentSweep := c.as(bob).endorse(nil, wire.FnSweep, notes)
			concurrentSweep.requireOK()
			staged := c.stageRuns(s, pages)
			if concurrentSweep.commit() {
				t.Error("a Sweep that was endorsed before the Stage is valid")
			}
			c.as(bob).assertSweeps(0)
			c.commit(c.nextSigned(s), nil, staged...).requireOK()
			c.as(bob).assertSweeps(0)
			c.assertPages(s, 0, pages)
			c.assertRecordCounts(4, 0)
		})
	}
}

func TestSweepDeletesPartsWithoutSender(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, 1)
	c.state[fmt.Sprintf("notes/page/%v/00000000", s.Salt)] = pages[0]
	c.state[fmt.Sprintf("notes/loose/%v/00000000", s.Salt)] = []byte(must(toJSON(unreferencedPages{Salt: s.Salt, Count: 1})))
	c.commit(c.next(s), nil, 0).assertRefused(wire.Behind, "not staged by")
	c.commit(c.next(), nil).requireOK()
	c.assertSweeps(1)
	c.assertRecordCounts(0, 0)
}

func TestStageDuringRecovery(t *testing.T) {
	c := newLedger(t)
	c.create(sign(&wire.Head{Seq: 7, Change: wire.Change{Kind: wire.KindRecovering}}, writeKey)).requireOK()
	s, pages := newFillerSegment(1, 4)
	_, otherPages := newFillerSegment(2, 1)
	other := c.as(bob)
	c.grant(bob, wire.Writer).requireOK()
	other.stage(c.makePart(s, 0, otherPages)).assertRefused(wire.Denied, "needs the owner role")

	c.stage(c.makePart(s, 0, pages[:3])).requireOK()
	c.grant(bob, wire.Owner).requireOK()
	other.stage(c.makePart(s, 1, otherPages)).assertRefused(wire.Denied, reservedMessage)
	resumed := []reply{other.endorseStage(c.makePart(s, 0, pages[:2])), other.endorseStage(c.makePart(s, 2, pages[2:]))}
	for i, r := range resumed {
		if !r.commit() {
			t.Errorf("part %d of the resumed recovery is invalid", i)
		}
	}
	c.stage(c.makePart(s, 3, otherPages)).assertRefused(wire.Denied, reservedMessage)

	head := c.nextSigned(s)
	head.Change.Kind = wire.KindRecover
	other.commit(sign(head, writeKey), nil, 0, 2).requireOK()
	c.assertSweeps(0)
	c.assertPages(s, 0, pages)
	c.assertRecordCounts(4, 0)
}
