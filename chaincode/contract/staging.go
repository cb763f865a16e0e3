package contract

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A staged part's unreferencedPages record has the key loose/SALT/BASE/SENDER/FIRST, and reserves
// the salt for its sender. There is no single reservation key, because one sender's
// concurrent Stage transactions would all read and write it, and so conflict.

// stagedSegmentPrefix returns the key prefix of all parts staged under salt on the current head.
func (c *collection) stagedSegmentPrefix(salt wire.Salt) string {
	return c.formatNumberedKey("loose/"+salt.String(), c.head.Seq)
}

// stagedByCallerPrefix narrows stagedSegmentPrefix to the caller, whose identity is
// hashed because it may contain slashes and non-ASCII characters.
func (c *collection) stagedByCallerPrefix(salt wire.Salt) string {
	return fmt.Sprintf("%s/%x", c.stagedSegmentPrefix(salt), sha256.Sum256([]byte(c.caller)))
}

func (c *collection) stagedPartKey(salt wire.Salt, firstPage uint32) string {
	return fmt.Sprintf("%s/%08x", c.stagedByCallerPrefix(salt), firstPage)
}

// authorizePart fails if storing part could alter or block another member's segment.
//
// An update's salts are unpredictable, so its first part reserves each. A recovery reuses
// those of the store's head, which other members know: only owners may stage then, and one
// may resume another's recovery, which produces identical pages.
func (c *collection) authorizePart(part *wire.Part) error {
	isRecovering := c.head.Change.Kind == wire.KindRecovering
	if isRecovering {
		if err := c.requireRole(wire.Owner); err != nil {
			return err
		}
	}
	if !c.isStagedByOthers(part.Salt) || isRecovering && !c.changesStoredPage(part) {
		return nil
	}
	return wire.Errorf(wire.Denied, "another member has staged pages of segment %v on head %d", part.Salt, c.head.Seq)
}

// isStagedByOthers reads the key ranges on both sides of the caller's records. So a Stage
// conflicts with another member's concurrent Stage of salt, and never with the caller's.
func (c *collection) isStagedByOthers(salt wire.Salt) bool {
	start, end := prefixRange(c.stagedSegmentPrefix(salt))
	callerStart, callerEnd := prefixRange(c.stagedByCallerPrefix(salt))
	return c.hasKeyInRange(start, callerStart) || c.hasKeyInRange(callerEnd, end)
}

// changesStoredPage reports whether the state has other bytes for one of part's pages.
func (c *collection) changesStoredPage(part *wire.Part) bool {
	return !slices.EqualFunc(c.readPages(part.Salt, int(part.First), len(part.Pages)), part.Pages, func(stored, page []byte) bool {
		return len(stored) == 0 || bytes.Equal(stored, page)
	})
}
