package keyring

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

const keyFileFormat = 2

// A KeyFile is the content of a key file, or of an exported key.
type KeyFile struct {
	Format int `json:"format"`
	config.Settings
	keyEntry

	Next           []byte     `json:"next,omitempty"` // until a rekey has switched to it
	NextWriteKey   []byte     `json:"nextWriteKey,omitempty"`
	CleanupPending bool       `json:"unswept,omitempty"` // a rekey has switched, and may have left objects under the old key
	Retired        []keyEntry `json:"retired,omitempty"` // oldest first; they open backups
	ReadOnlyKeyID  []byte     `json:"reading,omitempty"` // the id of a retired key that the collection was recovered under
	Private        bool       `json:"private,omitempty"` // the collection has been seen to be private, which is permanent

	// Exporter is the name, on the embedded ledger, of the member who left out the write key.
	Exporter string `json:"exporter,omitempty"`

	// Only an export has these.
	Location  *config.Location `json:"location,omitempty"`
	Member    string           `json:"member,omitempty"`    // whom it is for, on the embedded ledger
	Protected bool             `json:"protected,omitempty"` // the exporter's key file has a passphrase

	wasEncrypted bool
}

// isProtected reports whether s comes from a key file that has a passphrase.
// Every export is encrypted, so for an export that alone does not show it.
func (s *KeyFile) isProtected() bool { return s.Protected || s.wasEncrypted && !s.isExport() }

func (s *KeyFile) isExport() bool { return s.Location != nil }

// listKeys returns every key, oldest first.
func (s *KeyFile) listKeys() []keyEntry {
	all := append(slices.Clip(s.Retired), s.keyEntry)
	if s.Next != nil {
		all = append(all, newKeyEntry(s.Next, s.NextWriteKey))
	}
	return all
}

// findKeyIndex returns the index in listKeys of the key with this id, or -1.
func (s *KeyFile) findKeyIndex(id wire.KeyID) int {
	return slices.IndexFunc(s.listKeys(), func(entry keyEntry) bool { return entry.getKey().ID() == id })
}

func (s *KeyFile) isValid() bool {
	const size = len(keys.Key{})
	optional := func(b []byte) bool { return b == nil || len(b) == size }
	return s.Directory != "" && optional(s.Next) && optional(s.NextWriteKey) && !slices.ContainsFunc(s.listKeys(), func(entry keyEntry) bool {
		return len(entry.Key) != size || !optional(entry.WriteKey) || !optional(entry.Signer)
	})
}

// mergeKeys adds the keys of other, which is of the same collection, and loses
// none of its own. A current key that it did not have becomes its current one, unless
// other shows that key to be earlier than one that it has.
func (s *KeyFile) mergeKeys(other KeyFile) {
	if s.findKeyIndex(other.getKey().ID()) < 0 && (other.Next == nil || s.findKeyIndex((*keys.Key)(other.Next).ID()) < 0) {
		s.Retired, s.keyEntry, s.Next, s.NextWriteKey, s.ReadOnlyKeyID, s.CleanupPending = s.listKeys(), other.keyEntry, nil, nil, nil, false
	}
	s.mergeKeysAsRetired(other)
}

// mergeKeysAsRetired is mergeKeys without a change of the current key.
func (s *KeyFile) mergeKeysAsRetired(other KeyFile) {
	if bytes.Equal(s.Key, other.Key) {
		if s.WriteKey == nil {
			s.WriteKey = other.WriteKey
		}
		if s.Next == nil && other.Next != nil && s.findKeyIndex((*keys.Key)(other.Next).ID()) < 0 {
			s.Next, s.NextWriteKey = other.Next, other.NextWriteKey
		}
	}
	s.Private, s.Exporter = s.Private || other.Private, cmp.Or(other.Exporter, s.Exporter)
	// A missing key goes just before the one that follows it in other, or else first.
	at := 0
	for _, entry := range slices.Backward(other.listKeys()) {
		if index := s.findKeyIndex(entry.getKey().ID()); index >= 0 {
			at = min(index, len(s.Retired))
		} else {
			s.Retired = slices.Insert(slices.Clone(s.Retired), at, entry)
		}
	}
}

func isEncrypted(data []byte) bool {
	data = bytes.TrimSpace(data)
	return bytes.HasPrefix(data, []byte(armor.Header)) || bytes.HasPrefix(data, []byte("age-encryption.org/"))
}

// parseKeyFile decodes a key file, and decrypts it with identities if it is encrypted.
func parseKeyFile(description string, data []byte, identities ...age.Identity) (s KeyFile, err error) {
	if s.wasEncrypted = isEncrypted(data); s.wasEncrypted {
		if len(identities) == 0 {
			return s, errkind.Errorf(errkind.ErrPassphrase, "%s is encrypted, and needs its passphrase or age identity", description)
		}
		var r io.Reader = bytes.NewReader(data)
		if text := bytes.TrimSpace(data); text[0] == '-' {
			r = armor.NewReader(bytes.NewReader(text))
		}
		if r, err = age.Decrypt(r, identities...); err == nil {
			data, err = io.ReadAll(r)
		}
		if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
			return s, errkind.Errorf(errkind.ErrPassphrase, "the passphrase or age identity does not open %s", description)
		} else if err != nil {
			return s, fmt.Errorf("%s cannot be opened: %w", description, err)
		}
	}
	if err := config.UnmarshalVersioned(description, data, keyFileFormat, &s); err != nil {
		return s, err
	}
	if !s.isValid() {
		return s, fmt.Errorf("%s is damaged, or is another kind of file", description)
	}
	return s, nil
}

// marshal encodes the key file, encrypted if there are recipients.
func (s KeyFile) marshal(recipients ...age.Recipient) ([]byte, error) {
	s.Format = keyFileFormat
	data, err := json.Marshal(s)
	if err != nil || len(recipients) == 0 {
		return append(data, '\n'), err
	}
	var encrypted bytes.Buffer
	text := armor.NewWriter(&encrypted)
	w, err := age.Encrypt(text, recipients...)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(data)
	err = errors.Join(err, w.Close(), text.Close())
	return encrypted.Bytes(), err
}

// ReadKeyFile reads an exported key, or a copy of a key file.
func ReadKeyFile(r io.Reader, identities ...age.Identity) (KeyFile, error) {
	const description = "the key that was given"
	data, err := smallfile.ReadTextFrom(r, description)
	if err != nil {
		return KeyFile{}, err
	}
	return parseKeyFile(description, data, identities...)
}
