package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A collection is one transaction's view of a collection's state.
type collection struct {
	*transaction
	name        string
	caller      string
	members     memberRecord
	head        *wire.Head
	hasWriteKey bool // otherwise the owner role alone authorises a new signer or a deletion
}

// A memberRecord reserves a collection's name, from its creation until the last of its state
// is purged. A record from release 1 has only Members.
type memberRecord struct {
	wire.Members
	Created  string         `json:"created,omitempty"`  // the transaction id, which differs for a later collection of this name
	ID       string         `json:"id,omitempty"`       // of the creator's binding
	Deletion *wire.Deletion `json:"deletion,omitempty"` // that is unfinished
}

// deletingFormat is the format of a memberRecord with a Deletion, so that release 1's
// chaincode rejects it.
const deletingFormat = 2

func (r *memberRecord) isDeletedBy(tx string) bool { return r.Deletion != nil && r.Deletion.Tx == tx }

// formatKey returns the collection's state key for kind. Keys are printable ASCII and never
// start with an underscore, as CouchDB requires.
func (c *collection) formatKey(kind string) string { return c.name + "/" + kind }

func (c *collection) formatNumberedKey(kind string, n uint64) string {
	return fmt.Sprintf("%s/%s/%016x", c.name, kind, n)
}

func (c *collection) formatSegmentKey(kind string, salt wire.Salt, page int) string {
	return fmt.Sprintf("%s/%s/%x/%08x", c.name, kind, salt[:], uint32(page))
}

// newCollectionView returns the view of the collection name for the caller. It reads no state.
func newCollectionView(ctx txContext, name string) (*collection, error) {
	if err := wire.CheckName(name); err != nil {
		return nil, err
	}
	caller, err := getCallerIdentity(ctx)
	return &collection{transaction: getTransaction(ctx), name: name, caller: caller}, err
}

// lastMembers caches the last record that was parsed. Every call needs one, and it seldom changes.
var lastMembers atomic.Pointer[parsedMembers]

type parsedMembers struct {
	stored string
	record memberRecord
}

// parseMembers returns a record that the caller may modify.
func parseMembers(stored []byte) (memberRecord, error) {
	last := lastMembers.Load()
	if last == nil || last.stored != string(stored) {
		last = &parsedMembers{stored: string(stored)}
		if err := json.Unmarshal(stored, &last.record); err != nil || last.record.Deletion != nil {
			return last.record, err // not cached, since callers modify a Deletion
		}
		lastMembers.Store(last)
	}
	record := last.record
	record.Roles = maps.Clone(record.Roles)
	return record, nil
}

// loadState reads the members and the head, and returns the values of the keys in more, which
// it reads in the same batch. It leaves c.head nil if the collection does not exist, or is
// being deleted.
func (c *collection) loadState(more ...string) (_ [][]byte, err error) {
	values := c.getValues(append([]string{c.formatKey("members"), c.formatKey("head")}, more...)...)
	if values[0] == nil {
		return nil, nil
	}
	if c.members, err = parseMembers(values[0]); err != nil {
		return nil, wire.Errorf(wire.Invalid, "the list of members of collection %s on the ledger is damaged: %v", c.name, err)
	}
	if c.members.Format == deletingFormat && c.members.Deletion != nil {
		return nil, nil
	}
	if c.members.Format > wire.Format {
		return nil, wire.Errorf(wire.Newer, "collection %s has format %d, and this release reads format %d", c.name, c.members.Format, wire.Format)
	}
	if c.head, err = migrate.ParseHead(values[1]); wire.CodeOf(err) == wire.Malformed {
		return nil, wire.Errorf(wire.Invalid, "the head of collection %s on the ledger is damaged", c.name)
	}
	c.hasWriteKey = migrate.HasWriteKey(values[1])
	return values[2:], err
}

// loadAndAuthorize is loadState, and fails unless the collection exists and the caller has
// requiredRole.
func (c *collection) loadAndAuthorize(requiredRole wire.Role, more ...string) ([][]byte, error) {
	values, err := c.loadState(more...)
	if err != nil {
		return nil, err
	}
	if binding, isBound := c.readBinding(); isBound {
		if d := c.findDeletion(binding); d != nil { // even if another collection now has the name
			return nil, wire.Errorf(wire.Deleted, "collection %s was deleted by %s", c.name, d.By)
		}
	}
	if d := c.members.Deletion; d != nil {
		return nil, wire.Errorf(wire.Missing, "the ledger has no collection %s: %s has deleted it", c.name, d.By)
	}
	if c.head == nil {
		return nil, wire.Errorf(wire.Missing, "the ledger has no collection %s", c.name)
	}
	return values, c.requireRole(requiredRole)
}

// loadCollection loads a collection that need not exist, for any caller.
func loadCollection(ctx txContext, name string) (*collection, error) {
	c, err := newCollectionView(ctx, name)
	if err == nil {
		_, err = c.loadState()
	}
	return c, err
}

func openCollection(ctx txContext, name string, requiredRole wire.Role) (*collection, error) {
	c, err := newCollectionView(ctx, name)
	if err == nil {
		_, err = c.loadAndAuthorize(requiredRole)
	}
	return c, err
}

// validateHead fails unless head is the current one, or an earlier one under the same
// key. So a search and its verification can finish while writers move on.
func (c *collection) validateHead(head *wire.Head) error {
	if bytes.Equal(head.Marshal(), c.head.Marshal()) {
		return nil
	}
	if head.Seq > c.head.Seq {
		return c.newBehindError(head.Seq)
	}
	if head.Seq < c.head.Seq && c.head.Supersedes(head.Ref()) {
		return c.newStaleError(head.Seq)
	}
	entry := c.head.Entry()
	if head.Seq < c.head.Seq && json.Unmarshal(c.getValue(c.formatNumberedKey("log", head.Seq)), &entry) != nil {
		return wire.Errorf(wire.Invalid, "entry %d of the ledger's log is missing or damaged", head.Seq)
	}
	if entry.Digest() != head.Digest() {
		return wire.Errorf(wire.Invalid, "the ledger was rolled back and rewritten: its head %d is not the one that the caller knows", head.Seq)
	}
	if head.Key != c.head.Key {
		return c.newStaleError(head.Seq)
	}
	return nil
}

// requireCurrentSeq fails unless seq is the current head.
func (c *collection) requireCurrentSeq(seq uint64) error {
	switch {
	case seq > c.head.Seq:
		return c.newBehindError(seq)
	case seq < c.head.Seq:
		return c.newStaleError(seq)
	}
	return nil
}

func (c *collection) newBehindError(seq uint64) error {
	return wire.Errorf(wire.Behind, "the ledger is at head %d, not yet at %d", c.head.Seq, seq)
}

func (c *collection) newStaleError(seq uint64) error {
	return wire.Errorf(wire.Stale, "the ledger has moved from head %d to %d", seq, c.head.Seq)
}
