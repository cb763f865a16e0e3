package contract

import (
	"encoding/hex"
	"maps"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// Delete ends a collection at the head with this digest. It takes the write
// key's signature, in hexadecimal. Purge then removes the state.
func (*updateLog) Delete(ctx txContext, name, head, signature string) (string, error) {
	c, err := openToDelete(ctx, name, head)
	if err != nil {
		return "", err
	}
	if raw, err := hex.DecodeString(signature); err != nil || c.hasWriteKey && !c.head.VerifyDeletion(name, raw) {
		return "", wire.Errorf(wire.Denied, "the deletion is not signed with the write key of collection %s", name)
	}
	return c.markDeleted(false)
}

// Abandon is Delete for an owner who has lost the key, and is recorded as such. It
// gives an owner no new power: one can always commit an empty head under a new key.
func (*updateLog) Abandon(ctx txContext, name, head string) (string, error) {
	c, err := openToDelete(ctx, name, head)
	if err != nil {
		return "", err
	}
	return c.markDeleted(true)
}

// Purge removes some of what the deletion in transaction tx has left, and with the
// last of it frees the name. It touches nothing of any other collection.
func (*updateLog) Purge(ctx txContext, name, tx string) (string, error) {
	if err := requireDirect(ctx); err != nil {
		return "", err
	}
	c, err := loadCollection(ctx, name)
	if err != nil {
		return "", err
	}
	if !c.members.isDeletedBy(tx) {
		return toJSON(wire.Purged{Done: true})
	}
	if err := c.requireRole(wire.Owner); err != nil {
		return "", err
	}
	var keys []string
	for key := range c.scanRange(prefixRange(name)) {
		if key != c.formatKey("members") {
			keys = append(keys, key)
		}
		if len(keys) == wire.MaxPages {
			break
		}
	}
	done := len(keys) < wire.MaxPages
	if done {
		keys = append(keys, c.formatKey("members"))
	}
	c.deleteKeys(keys...)
	return toJSON(wire.Purged{Keys: len(keys), Done: done})
}

func openToDelete(ctx txContext, name, head string) (*collection, error) {
	c, err := openToChange(ctx, name, wire.Owner)
	if err != nil {
		return nil, err
	}
	var digest wire.Digest
	if digest.UnmarshalText([]byte(head)) != nil {
		return nil, wire.Errorf(wire.Malformed, "%.70q is not the digest of a head", head)
	}
	if digest != c.head.Digest() {
		return nil, wire.Errorf(wire.Stale, "the ledger's head %d is not the one that the deletion names", c.head.Seq)
	}
	return c, nil
}

// markDeleted makes the collection refuse every call but Purge, and returns the deletion.
func (c *collection) markDeleted(abandoned bool) (string, error) {
	binding, _ := c.readBinding()
	d := &wire.Deletion{
		Format: wire.Format, Seq: c.head.Seq, Head: c.head.Digest(), Key: hex.EncodeToString(c.head.Key[:]),
		Time: c.getUnixTime(), By: c.caller, Tx: c.GetTxID(), Abandoned: abandoned,
	}
	for _, key := range c.deletionKeys(d.Key, c.members.ID, formatBindingID(binding)) {
		c.putJSON(key, d)
	}
	maps.DeleteFunc(c.members.Roles, func(_ string, role wire.Role) bool { return role != wire.Owner })
	c.members.Format, c.members.Deletion = deletingFormat, d
	if err := c.putMembers(); err != nil {
		return "", err
	}
	return toJSON(d)
}
