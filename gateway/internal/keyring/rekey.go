package keyring

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// BeginRekey returns the key to move to, once it is on disk. That is the key of an
// interrupted rekey, if there was one.
func (k *Keyring) BeginRekey(ctx context.Context) (next *keys.Key, err error) {
	err = k.updateFile(ctx, func(s *KeyFile) {
		if s.Next != nil && s.NextWriteKey == nil {
			s.Retired, s.Next = append(slices.Clip(s.Retired), newKeyEntry(s.Next, s.NextWriteKey)), nil
		}
		if s.Next == nil {
			fresh := generateKeyEntry()
			s.Next, s.NextWriteKey = fresh.Key, fresh.WriteKey
		}
		next = (*keys.Key)(s.Next)
	})
	return next, err
}

// Follow is told the key of each confirmed head. If that is the key of a rekey, it
// retires the one before. No key is ever dropped.
func (k *Keyring) Follow(ctx context.Context, id wire.KeyID) error {
	s, index, err := k.findKey(id)
	if err != nil || index <= len(s.Retired) {
		return err
	}
	return k.updateFile(ctx, func(now *KeyFile) {
		if now.findKeyIndex(id) < 0 {
			now.mergeKeys(KeyFile{keyEntry: s.listKeys()[index]})
		} else if now.findKeyIndex(id) > len(now.Retired) {
			now.Retired, now.keyEntry = append(slices.Clip(now.Retired), now.keyEntry), newKeyEntry(now.Next, now.NextWriteKey)
			now.Next, now.NextWriteKey, now.ReadOnlyKeyID, now.CleanupPending = nil, nil, nil, true
		}
	})
}

// RequireSaved fails unless the key file on disk has the key with this id. It
// writes the key there if need be.
func (k *Keyring) RequireSaved(ctx context.Context, id wire.KeyID) error {
	if err := k.Follow(ctx, id); err != nil {
		return err
	}
	saved := false
	if err := k.updateFile(ctx, func(s *KeyFile) { saved = s.findKeyIndex(id) >= 0 }); err != nil || saved {
		return err
	}
	return fmt.Errorf("the key file %s no longer has the collection's key", k.Path)
}

// FinishRekey notes that the store holds nothing more under a key before this one.
func (k *Keyring) FinishRekey(ctx context.Context, id wire.KeyID) error {
	if s, _, err := k.findKey(id); err != nil || !s.CleanupPending {
		return err
	}
	return k.updateFile(ctx, func(s *KeyFile) { s.CleanupPending = s.CleanupPending && s.getKey().ID() != id })
}

// RekeyUnfinished reports whether a rekey has begun in this home, and not ended.
func (k *Keyring) RekeyUnfinished() bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.passphrase == "" && !k.unsaved {
		_ = k.Load() // for what another process has done, where that is cheap
	}
	return k.file.Next != nil || k.file.CleanupPending
}

// Recovered notes the key that a recovery or a repair has left the collection
// under. If that is retired, its heads are accepted again, for reading only.
func (k *Keyring) Recovered(ctx context.Context, id wire.KeyID) error {
	s, index, err := k.findKey(id)
	var reading []byte
	if index < len(s.Retired) {
		reading = id[:]
	}
	if err != nil || bytes.Equal(s.ReadOnlyKeyID, reading) {
		return err
	}
	return k.updateFile(ctx, func(s *KeyFile) { s.ReadOnlyKeyID = reading })
}

// Retire notes that a rekey has replaced the head's key with one that this home lacks. A
// new key replaces the current one, so that nothing more is encrypted under it.
func (k *Keyring) Retire(ctx context.Context, head *wire.Head) error {
	return k.updateFile(ctx, func(s *KeyFile) {
		if k.promoted = nil; s.getKey().ID() == head.Key {
			s.Retired, s.keyEntry = append(slices.Clip(s.Retired), s.keyEntry), generateKeyEntry()
		}
	})
}
