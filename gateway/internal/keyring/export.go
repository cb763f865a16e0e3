package keyring

import (
	"cmp"
	"strings"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// Export returns the key that head is under, with the collection's settings and
// location, encrypted to the recipients. It holds no other key, and for a reader no
// write key.
func (k *Keyring) Export(head *wire.Head, location config.Location, reader bool, member string, recipients ...age.Recipient) ([]byte, error) {
	entry, err := k.findActiveKey(head.Key)
	if err != nil {
		return nil, err
	}
	if reader && entry.Signer == nil {
		return nil, errkind.Errorf(errkind.ErrInvalid, "since the upgrade, the write key follows from the key that reads; a rekey separates them")
	}
	k.mu.Lock()
	export := KeyFile{
		Settings: k.file.Settings, keyEntry: entry, Location: new(location), Member: strings.TrimPrefix(member, config.LocalPrefix),
		Private: head.Private() || k.file.Private, Protected: k.passphrase != "",
	}
	if !entry.CanWrite() {
		export.Exporter = k.file.Exporter
	} else if reader {
		export.WriteKey, export.Exporter = nil, location.Identity
	}
	k.mu.Unlock()
	if err := export.assignMember(reader); err != nil {
		return nil, err
	}
	return export.marshal(recipients...)
}

// assignMember sets the name that the holder of an export joins under.
func (s *KeyFile) assignMember(reader bool) error {
	if s.Location.Fabric != "" {
		if s.Member != "" {
			return errkind.Errorf(errkind.ErrInvalid, "the collection is on Fabric, where each member's profile names them, so the key cannot name %q", s.Member)
		}
		return nil
	}
	if reader {
		s.Member = cmp.Or(s.Member, config.DefaultReader)
	}
	if s.Member == "" {
		return nil
	}
	s.Location.Identity = s.Member
	return cmp.Or(config.CheckMemberName(s.Member), s.refuseExporter(s.Member))
}

// refuseExporter fails if a key without the write key would act as its exporter.
func (s *KeyFile) refuseExporter(name string) error {
	if s.CanWrite() || name != s.Exporter {
		return nil
	}
	return errkind.Errorf(errkind.ErrInvalid, "a reader's key cannot act as its exporter, %s%s; name another member", config.LocalPrefix, name)
}
