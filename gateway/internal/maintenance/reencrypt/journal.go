package reencrypt

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A line of the journal is a journalEntry and the copy's metadata, if any, each in hexadecimal
// and followed by a space. The last space shows that the line is whole. The metadata is
// encrypted, since a title or a warning is secret.
type journalEntry struct {
	Source Source
	Object document.Object
}

// getMetadataName returns the name that binds encrypted metadata to its line.
func getMetadataName(source Source) string { return fmt.Sprintf("journal/%x", source.ID) }

func encodeJournalLine(key *keys.Key, source Source, copied Copy) []byte {
	entry, _ := binary.Append(nil, binary.BigEndian, journalEntry{source, copied.Object}) // it has a fixed size
	var ciphertext bytes.Buffer
	if len(copied.Metadata) > 0 {
		key.EncryptTo(&ciphertext, getMetadataName(source), copied.Metadata)
	}
	return fmt.Appendf(nil, "%x %x ", entry, ciphertext.Bytes())
}

func decodeJournalLine(key *keys.Key, line []byte) (_ Source, copied Copy, ok bool) {
	var entry journalEntry
	fields := bytes.Split(line, []byte(" "))
	if len(fields) != 3 || binary.Read(hex.NewDecoder(bytes.NewReader(fields[0])), binary.BigEndian, &entry) != nil {
		return Source{}, Copy{}, false
	}
	if copied.Object = entry.Object; len(fields[1]) == 0 {
		return entry.Source, copied, true
	}
	plaintext, _, err := key.Decrypt(new(bytes.Buffer), getMetadataName(entry.Source), hex.NewDecoder(bytes.NewReader(fields[1])))
	if err == nil {
		copied.Metadata, err = io.ReadAll(plaintext)
	}
	return entry.Source, copied, err == nil
}
