package contract

import "github.com/verifuzzy/verifuzzy/chaincode/wire"

// maxSeq keeps a head's number far from overflowing.
const maxSeq = 1 << 62

// checkFirst fails unless a collection can start at head. A recovery
// goes on numbering from the store's head.
func (c *collection) checkFirst(head *wire.Head) error {
	recovering := head.Change.Kind == wire.KindRecovering && head.Seq < maxSeq
	if head.Seq != 0 && !recovering || len(head.Segments) != 0 || head.Prev != (wire.Digest{}) {
		return wire.Errorf(wire.Malformed, "a collection starts at head 0, with no segment and no previous head; got head %d with %d segments", head.Seq, len(head.Segments))
	}
	return c.checkSignature(head)
}

func (c *collection) checkSignature(head *wire.Head) error {
	if !head.VerifySignature(c.name) {
		return wire.Errorf(wire.Denied, "the signature of head %d is not valid for collection %s", head.Seq, c.name)
	}
	return nil
}

// checkOrder fails unless next follows the current head. A recovery or a repair
// may skip numbers and generations, to get past those in the store.
func (c *collection) checkOrder(next *wire.Head) error {
	if next.Seq == 0 {
		return wire.Errorf(wire.Malformed, "only a new collection has head 0")
	}
	follows := next.Prev == c.head.Digest()
	if next.Change.Kind.IsRecovery() {
		if !follows || next.Seq <= c.head.Seq || next.Seq >= maxSeq {
			return wire.Errorf(wire.Stale, "the ledger's head %d is not the one that the repair builds on", c.head.Seq)
		}
		return nil
	}
	if err := c.requireCurrentSeq(next.Seq - 1); err != nil {
		return err
	}
	if !follows {
		return wire.Errorf(wire.Invalid, "the ledger's head %d is not the one that the update builds on", c.head.Seq)
	}
	if next.Generation-c.head.Generation > 1 {
		return wire.Errorf(wire.Malformed, "the generation goes from %d to %d", c.head.Generation, next.Generation)
	}
	return nil
}

// checkAuthority fails unless the caller may make next the head. A writer needs
// the current write key. All that changes the keys or the rules is an owner's.
func (c *collection) checkAuthority(next *wire.Head) error {
	current, proposed := c.head.Signed, next.Signed
	if c.head.Private() && !next.Private() {
		return wire.Errorf(wire.Malformed, "collection %s is private for good", c.name)
	}
	if err := c.checkSignature(next); err != nil {
		return err
	}
	restarts := next.Change.Kind.IsRecovery()
	if c.hasWriteKey && proposed.Signer != current.Signer && next.Key == c.head.Key && !restarts {
		return wire.Errorf(wire.Denied, "the head is not signed with the write key of collection %s", c.name)
	}
	if restarts || !c.hasWriteKey || next.Key != c.head.Key || proposed.Signer != current.Signer || proposed.Flags != current.Flags || proposed.Base != current.Base {
		return c.requireRole(wire.Owner)
	}
	return nil
}
