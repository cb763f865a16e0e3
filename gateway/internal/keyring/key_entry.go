package keyring

import (
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A keyEntry is a collection's key, with the write key that signs the heads under it.
// An entry without a Signer derives its write key from Key, as after an upgrade.
type keyEntry struct {
	Key      []byte `json:"key"`
	WriteKey []byte `json:"writeKey,omitempty"` // a reader has none
	Signer   []byte `json:"signer,omitempty"`
}

func generateKeyEntry() keyEntry {
	key := keys.Generate()
	write := keys.GenerateWriteKey()
	return newKeyEntry(key[:], write[:])
}

func newKeyEntry(key, write []byte) keyEntry {
	if write == nil {
		return keyEntry{Key: key}
	}
	signer := keys.WriteKey(write).Signer()
	return keyEntry{key, write, signer[:]}
}

func (entry keyEntry) getKey() *keys.Key { return (*keys.Key)(entry.Key) }

func (entry keyEntry) getSigner() wire.Signer {
	if entry.Signer == nil {
		return entry.getKey().WriteKey().Signer()
	}
	return wire.Signer(entry.Signer)
}

// CanWrite reports whether the entry has a write key.
func (entry keyEntry) CanWrite() bool { return entry.Signer == nil || entry.WriteKey != nil }

// getWriteKey requires CanWrite.
func (entry keyEntry) getWriteKey() keys.WriteKey {
	if entry.Signer == nil {
		return entry.getKey().WriteKey()
	}
	return keys.WriteKey(entry.WriteKey)
}
