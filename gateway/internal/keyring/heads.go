package keyring

import (
	"bytes"
	"crypto/ed25519"
	"errors"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// Verify checks a head's signature, and returns the key that it is under, which may be
// a retired one. It is the one gate that refuses a format 1 collection.
func (k *Keyring) Verify(head *wire.Head) (*keys.Key, error) {
	s, index, err := k.findKey(head.Key)
	if err != nil {
		return nil, err
	}
	entry := s.listKeys()[index]
	if migrate.IsFormat1(head.Encoded) && entry.Signer == nil {
		return nil, errkind.Errorf(errkind.ErrOlderFormat, "collection %s has format 1: an owner must run upgrade or, if the home or the ledger is lost, recover", s.Name)
	}
	if head.Encoded != nil || head.Signed.Signer != entry.getSigner() || !head.VerifySignature(s.Name) {
		return nil, errkind.Unverified("the ledger's head %d fails its signature: it was altered", head.Seq)
	}
	return entry.getKey(), nil
}

// Authenticate is Verify for a head that claims to follow known, which may be nil.
// A collection never goes back to an earlier key or format.
func (k *Keyring) Authenticate(head, known *wire.Head) (*keys.Key, error) {
	key, err := k.Verify(head)
	if errors.Is(err, errkind.ErrOlderFormat) && known != nil {
		if _, err := k.Verify(known); err == nil {
			return nil, errkind.Unverified("the ledger's head %d has an older format than head %d, which this home has verified", head.Seq, known.Seq)
		}
	}
	if err != nil {
		return nil, err
	}
	if known != nil && known.Key != head.Key {
		_, _, _ = k.findKey(known.Key) // another process may have pinned it under a key that is new
	}
	s, index, _ := k.findKey(head.Key)
	switch retired := index < len(s.Retired) || known != nil && index < s.findKeyIndex(known.Key); {
	case !retired || bytes.Equal(s.ReadOnlyKeyID, head.Key[:]):
		return key, nil
	case k.unsaved:
		return nil, errkind.Errorf(errkind.ErrRekeyed, "the ledger's head is under an earlier key of collection %s than the one that was given", s.Name)
	}
	return nil, errkind.OutOfStep("the ledger's head %d is under a retired key: the ledger was rolled back, or the head was forged", head.Seq)
}

// findActiveKey returns the key with this id, unless it is retired.
func (k *Keyring) findActiveKey(id wire.KeyID) (keyEntry, error) {
	s, index, err := k.findKey(id)
	if err != nil {
		return keyEntry{}, err
	}
	if index < len(s.Retired) {
		return keyEntry{}, errkind.Errorf(errkind.ErrDenied, "collection %s was recovered under a retired key, so documents can only be read or erased until an owner's rekey", s.Name)
	}
	return s.listKeys()[index], nil
}

// RequireInUse fails if the key with this id is retired, and so must encrypt nothing new.
func (k *Keyring) RequireInUse(id wire.KeyID) error {
	_, err := k.findActiveKey(id)
	return err
}

// findWriteKey returns the private key that signs heads under the key with this id, and
// the collection's name.
func (k *Keyring) findWriteKey(id wire.KeyID) (private ed25519.PrivateKey, collection string, err error) {
	s, index, err := k.findKey(id)
	if err != nil {
		return nil, "", err
	}
	entry := s.listKeys()[index]
	if !entry.CanWrite() {
		return nil, "", errkind.Errorf(errkind.ErrDenied, "this key only reads collection %s; a change needs one that was exported with the write key", s.Name)
	}
	return entry.getWriteKey().Private(), s.Name, nil
}

// RequireWriteKey fails if this home cannot sign heads under the key with this id.
func (k *Keyring) RequireWriteKey(id wire.KeyID) error {
	_, _, err := k.findWriteKey(id)
	return err
}

// Sign gives a head its signature.
func (k *Keyring) Sign(head *wire.Head) error {
	private, collection, err := k.findWriteKey(head.Key)
	if err == nil {
		head.Sign(collection, private)
	}
	return err
}

// SignDeletion returns the write key's signature on deleting the collection at a head.
func (k *Keyring) SignDeletion(head *wire.Head) ([]byte, error) {
	private, collection, err := k.findWriteKey(head.Key)
	if err != nil {
		return nil, err
	}
	return head.SignDeletion(collection, private), nil
}
