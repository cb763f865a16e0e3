// Package v1 reads collections in format 1, and converts them to format 2 for an upgrade or a
// recovery. Nothing writes format 1, and no other package reads it.
//
// A format 1 head ends with a MAC instead of a signature, and a store that only release 1
// wrote has no copy of one. A manifest is one object. A document has one version, whose
// objects have no label, so only a manifest can name it.
package v1

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"errors"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/compact"
)

// A Migrator upgrades or recovers one collection. It implements recovery.Migrator and
// backup.Migrator.
type Migrator struct {
	*compact.Compactor
	Matcher *fuzzy.Matcher
}

// isFormat1 reports whether head, which may be nil, has format 1.
func isFormat1(head *wire.Head) bool { return head != nil && migrate.IsFormat1(head.Encoded) }

// VerifyHead is Keyring.Verify, and also accepts a format 1 head if its MAC is correct.
func (m *Migrator) VerifyHead(head *wire.Head) (*keys.Key, error) {
	if key, err := m.Keyring.Verify(head); !errors.Is(err, errkind.ErrOlderFormat) {
		return key, err
	}
	bodySize := len(head.Encoded) - sha256.Size
	for _, key := range m.Keyring.All() {
		mac := hmac.New(sha256.New, key.Derive("head", []byte(m.Ledger.Name())))
		if mac.Write(head.Encoded[:bodySize]); key.ID() == head.Key && hmac.Equal(mac.Sum(nil), head.Encoded[bodySize:]) {
			return key, nil
		}
	}
	return nil, errkind.Unverified("head %d fails its MAC: it was altered", head.Seq)
}

// isMarkedSalt reports whether a segment's salt is from a writer that copies its heads to the
// store. Those end a salt with four bytes that are derived from the rest.
func isMarkedSalt(key *keys.Key, salt wire.Salt) bool {
	return bytes.HasPrefix(key.Derive("mark", salt[:12]), salt[12:])
}
