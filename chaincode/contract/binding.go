package contract

import (
	"encoding/hex"
	"encoding/json"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// Deletion returns the deletion of the collection that the call's binding identifies, or
// without a binding the unfinished deletion, or null. Anyone may call it.
func (*updateLog) Deletion(ctx txContext, name string) (string, error) {
	c, err := loadCollection(ctx, name)
	if err != nil {
		return "", err
	}
	d := c.members.Deletion
	if binding, isBound := c.readBinding(); isBound {
		d = c.findDeletion(binding)
	}
	if d != nil {
		d.Unfinished = c.members.isDeletedBy(d.Tx)
		d.Taken = c.members.Roles != nil && !d.Unfinished
	}
	return toJSON(d)
}

// readBinding returns the call's binding, if it has one.
func (c *collection) readBinding() (b wire.Binding, isBound bool) {
	data := c.getTransient()[wire.KeyBinding]
	if len(data) == 0 {
		return b, false
	}
	b, err := wire.ParseBinding(data)
	c.recordError(err)
	return b, true
}

func formatBindingID(b wire.Binding) string {
	if b.ID == [len(b.ID)]byte{} {
		return ""
	}
	return hex.EncodeToString(b.ID[:])
}

// deletionKeys returns where a deletion is kept for a collection with these ids, its
// own or its key's. No collection's name starts with a dot.
func (c *collection) deletionKeys(ids ...string) (keys []string) {
	for _, id := range ids {
		if id != "" {
			keys = append(keys, ".deleted/"+c.formatKey(id))
		}
	}
	return keys
}

// matchesBinding reports whether the collection is live, and has a binding's key or its id.
func (c *collection) matchesBinding(b wire.Binding) bool {
	return c.head != nil && (c.head.Key == b.Key || c.members.ID != "" && c.members.ID == formatBindingID(b))
}

// requireMatchingBinding fails if the call's binding identifies another collection of this
// name. It does not rely on a deletion record, which may lack both the binding's id and its
// key.
func (c *collection) requireMatchingBinding() error {
	if b, _ := c.readBinding(); c.members.ID != "" && formatBindingID(b) != "" && !c.matchesBinding(b) {
		return wire.Errorf(wire.Denied, "on this ledger, the name %s belongs to another collection than the one that your key opens", c.name)
	}
	return nil
}

// findDeletion returns the deletion of the collection that b identifies, or nil. It reads no
// state if b matches the live collection.
func (c *collection) findDeletion(b wire.Binding) *wire.Deletion {
	if c.matchesBinding(b) {
		return nil
	}
	for _, value := range c.getValues(c.deletionKeys(formatBindingID(b), hex.EncodeToString(b.Key[:]))...) {
		if d := new(wire.Deletion); json.Unmarshal(value, d) == nil {
			return d
		} else if value != nil {
			c.recordError(wire.Errorf(wire.Invalid, "the record of a deletion of collection %s on the ledger is damaged", c.name))
		}
	}
	return nil
}

// initMembers gives a new collection its first owner. If it is a deleted one that is being
// recovered, it counts as deleted no more.
func (c *collection) initMembers(head *wire.Head) error {
	ids := []string{hex.EncodeToString(head.Key[:])}
	binding, isBound := c.readBinding()
	if isBound {
		ids = append(ids, formatBindingID(binding), hex.EncodeToString(binding.Key[:]))
	}
	c.deleteKeys(c.deletionKeys(ids...)...)
	c.members = memberRecord{
		Members: wire.Members{Format: wire.Format, Roles: map[string]wire.Role{c.caller: wire.Owner}},
		Created: c.GetTxID(), ID: formatBindingID(binding),
	}
	return c.putMembers()
}
