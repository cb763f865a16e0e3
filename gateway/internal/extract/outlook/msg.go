package outlook

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// The names in an MSG file, which [MS-OXMSG] defines.
const (
	fixedStream   = "__properties_version1.0"
	valuePrefix   = "__substg1.0_"
	objectStorage = valuePrefix + "3701000d"
)

// The bytes before the properties of fixed size.
const (
	topHeader      = 32
	embeddedHeader = 24
	memberHeader   = 8
)

// Read is the compound.Reader of MSG files.
func Read(j *job.Job, s *compound.Storage) bool {
	if !isMessage(s) {
		return false
	}
	readStorage(&message{j: j, details: namedDetails(s.Storage("__nameid_version1.0"))}, s, topHeader)
	return true
}

func isMessage(s *compound.Storage) bool {
	return s.Has(fixedStream) || s.Has(valuePrefix+"001a001e") || s.Has(valuePrefix+"001a001f")
}

// readStorage reads a message, which takes from the one around it what it does not say.
func readStorage(outer *message, s *compound.Storage, header int) {
	m := &message{properties: readProperties(s, header), j: outer.j, details: outer.details}
	if m.choosePage(codepage.Unknown); m.page == codepage.Unknown {
		m.page = outer.page
	}
	for _, recipient := range s.Storages("__recip_version1.0_") {
		m.recipients = append(m.recipients, readProperties(recipient, memberHeader))
	}
	m.read()
	for _, attachment := range s.Storages("__attach_version1.0_") {
		var readObject func()
		if object := attachment.Storage(objectStorage); isMessage(object) {
			readObject = func() { readStorage(m, object, embeddedHeader) }
		} else if len(object.Streams()) > 0 {
			readObject = func() { attachment.ReadObjects(objectStorage) }
		}
		m.readAttachment(readProperties(attachment, memberHeader), readObject)
	}
}

func readProperties(s *compound.Storage, header int) properties {
	const entrySize, integerType = 16, 3
	p := make(properties)
	for entry := field.Read(s.Stream(fixedStream), int64(header), job.HeadSize); len(entry) >= entrySize; entry = entry[entrySize:] {
		if kind, id := entry.U16(0), entry.U16(2); (kind == integerType || kind == timeType) && slices.Contains(fixedProperties, id) {
			p[id] = valueOf(kind, bytes.Clone(entry[8:entrySize]))
		}
	}
	for _, name := range s.Streams() {
		if tag, err := strconv.ParseUint(strings.TrimPrefix(name, valuePrefix), 16, 32); err == nil {
			p[int(tag>>16)] = value{int(tag & 0xffff), s.Stream(name)}
		}
	}
	return p
}

// fixedProperties are the properties of fixed size that are read.
var fixedProperties = []int{submitTime, deliveryTime, recipientKind, internetCodePage, messageLanguage, messageCodePage}

// namedDetails returns the ids that this file gives to a meeting's location and to
// a contact's addresses.
func namedDetails(names *compound.Storage) (ids []int) {
	const entrySize, firstNamed = 8, 0x8000
	for entry := field.Read(names.Stream(valuePrefix+"00030102"), 0, job.HeadSize); len(entry) >= entrySize && len(ids) < maxDetails; entry = entry[entrySize:] {
		if byName := entry.U16(4)&1 != 0; !byName && isDetail(entry.U32(0)) {
			ids = append(ids, firstNamed+entry.U16(6))
		}
	}
	return ids
}

func isDetail(name int) bool {
	const location, homeAddress, workAddress, otherAddress, email1, email2, email3 = 0x8208, 0x801a, 0x801b, 0x801c, 0x8084, 0x8094, 0x80a4
	return slices.Contains([]int{location, homeAddress, workAddress, otherAddress, email1, email2, email3}, name)
}
