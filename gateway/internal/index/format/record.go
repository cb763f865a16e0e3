package format

import (
	"encoding/binary"
	"io/fs"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
)

// A record starts with its time, its hash and its content. The fields below follow, each as
// a Protocol Buffers field of bytes.
const (
	objectSize    = 16 + 8 + 32
	minRecordSize = 8 + 32 + objectSize
	versionSize   = 2*8 + 32 + objectSize + 8 + 2
)

const (
	fieldTag protowire.Number = 1 + iota
	fieldOrigin
	fieldEarlier
	fieldTrashed
	fieldUpdates
	fieldUntagged
	fieldCheckpoints
	fieldModified
	fieldTitle
	fieldFrom
	fieldTo
	fieldSent
	fieldUnread
	fieldMode
	fieldMove
	fieldPrefix
	fieldLocation
	fieldBase
	fieldText // unless that is the content
	fieldUnindexed
	fieldExclude
	fieldLimitChecked
)

// packedBit marks the size of a packed object.
const packedBit = 1 << 63

func appendObject(b []byte, o document.Object) []byte {
	size := uint64(o.Size)
	if o.Packed {
		size |= packedBit
	}
	return append(le.AppendUint64(append(b, o.ID[:]...), size), o.Digest[:]...)
}

func decodeObject(b []byte) document.Object {
	size := le.Uint64(b[16:])
	return document.Object{ID: [16]byte(b), Size: int64(size &^ packedBit), Digest: wire.Digest(b[24:]), Packed: size&packedBit != 0}
}

// AppendRecord appends an entry of Catalog.Records. It omits d.Name and d.Length, which have columns.
func AppendRecord(b []byte, d *document.Document) []byte {
	b = appendObject(append(le.AppendUint64(b, uint64(d.Added)), d.Hash[:]...), d.Content)
	appendField := func(number protowire.Number, value []byte) {
		if len(value) > 0 {
			b = protowire.AppendBytes(protowire.AppendTag(b, number, protowire.BytesType), value)
		}
	}
	appendTime := func(number protowire.Number, value int64) {
		if value != 0 {
			appendField(number, le.AppendUint64(nil, uint64(value)))
		}
	}
	for _, tag := range d.Tags {
		appendField(fieldTag, []byte(tag))
	}
	appendField(fieldOrigin, []byte(d.Origin))
	for _, v := range d.Earlier {
		value := append(le.AppendUint64(le.AppendUint64(nil, uint64(v.Added)), uint64(v.Replaced)), v.Hash[:]...)
		value = le.AppendUint16(le.AppendUint64(appendObject(value, v.Content), uint64(v.Modified)), uint16(v.Mode.Perm()))
		appendField(fieldEarlier, append(value, v.Checkpoints...))
	}
	appendTime(fieldTrashed, d.Trashed)
	var updates []byte
	for _, seq := range d.Updates {
		updates = binary.AppendUvarint(updates, seq)
	}
	appendField(fieldUpdates, updates)
	for _, fingerprint := range d.RemovedStems {
		appendField(fieldUntagged, le.AppendUint64(nil, fingerprint))
	}
	appendField(fieldCheckpoints, d.Checkpoints)
	appendTime(fieldModified, d.Modified)
	appendField(fieldTitle, []byte(d.Title))
	appendField(fieldFrom, []byte(d.From))
	appendField(fieldTo, []byte(d.To))
	appendTime(fieldSent, d.Sent)
	appendField(fieldUnread, []byte(d.Unread))
	if d.Mode != 0 {
		appendField(fieldMode, le.AppendUint16(nil, uint16(d.Mode.Perm())))
	}
	for _, m := range d.Moves {
		appendField(fieldMove, append(le.AppendUint64(nil, m.Seq), m.From...))
	}
	appendField(fieldPrefix, []byte(d.Followed.Prefix))
	appendField(fieldLocation, []byte(d.Followed.Location))
	if d.Followed.Base != (wire.Digest{}) {
		appendField(fieldBase, d.Followed.Base[:])
	}
	if d.Text != d.Content {
		appendField(fieldText, appendObject(nil, d.Text))
	}
	appendField(fieldUnindexed, []byte(d.Unindexed))
	appendField(fieldExclude, []byte(d.Followed.Exclude))
	if d.IsLimitChecked {
		appendField(fieldLimitChecked, []byte{1})
	}
	return b
}

// ReadDocument decodes the record at index. It skips malformed fields, which only a writer can make.
func (c *Cursor) ReadDocument(catalog *Catalog, index int) (d document.Document) {
	b := c.ReadString(&catalog.Records, index)
	if len(b) < minRecordSize {
		c.Fail(Malformedf("record %d has %d bytes, expected at least %d", index, len(b), minRecordSize))
		return d
	}
	d.Name, d.Length = string(c.ReadString(&catalog.Names, index)), c.ReadNumber(&catalog.Lengths, index)
	d.Added, d.Hash, d.Content = int64(le.Uint64(b)), wire.Digest(b[8:]), decodeObject(b[40:])
	for d.Text, b = d.Content, b[minRecordSize:]; len(b) > 0; {
		number, _, tagSize := protowire.ConsumeTag(b)
		value, size := protowire.ConsumeBytes(b[max(0, tagSize):])
		if tagSize < 0 || size < 0 {
			break
		}
		decodeField(&d, number, slices.Clip(value))
		b = b[tagSize+size:]
	}
	return d
}

func decodeField(d *document.Document, number protowire.Number, value []byte) {
	switch {
	case number == fieldTag:
		d.Tags = append(d.Tags, string(value))
	case number == fieldOrigin:
		d.Origin = string(value)
	case number == fieldEarlier && len(value) >= versionSize:
		d.Earlier = append(d.Earlier, document.Version{
			Added: int64(le.Uint64(value)), Replaced: int64(le.Uint64(value[8:])), Hash: wire.Digest(value[16:]),
			Content: decodeObject(value[48:]), Checkpoints: value[versionSize:],
			Modified: int64(le.Uint64(value[48+objectSize:])), Mode: fs.FileMode(le.Uint16(value[56+objectSize:])).Perm(),
		})
	case number == fieldTrashed && len(value) == 8:
		d.Trashed = int64(le.Uint64(value))
	case number == fieldUpdates:
		for seq, size := binary.Uvarint(value); size > 0; seq, size = binary.Uvarint(value) {
			d.Updates, value = append(d.Updates, seq), value[size:]
		}
	case number == fieldUntagged && len(value) == 8:
		d.RemovedStems = append(d.RemovedStems, le.Uint64(value))
	case number == fieldCheckpoints:
		d.Checkpoints = value
	case number == fieldModified && len(value) == 8:
		d.Modified = int64(le.Uint64(value))
	case number == fieldTitle:
		d.Title = string(value)
	case number == fieldFrom:
		d.From = string(value)
	case number == fieldTo:
		d.To = string(value)
	case number == fieldSent && len(value) == 8:
		d.Sent = int64(le.Uint64(value))
	case number == fieldUnread:
		d.Unread = string(value)
	case number == fieldMode && len(value) == 2:
		d.Mode = fs.FileMode(le.Uint16(value)).Perm()
	case number == fieldMove && len(value) > 8:
		d.Moves = append(d.Moves, document.Move{Seq: le.Uint64(value), From: string(value[8:])})
	case number == fieldPrefix:
		d.Followed.Prefix = string(value)
	case number == fieldLocation:
		d.Followed.Location = string(value)
	case number == fieldBase && len(value) == len(d.Followed.Base):
		d.Followed.Base = wire.Digest(value)
	case number == fieldText && len(value) == objectSize:
		d.Text = decodeObject(value)
	case number == fieldUnindexed:
		d.Unindexed = string(value)
	case number == fieldExclude:
		d.Followed.Exclude = string(value)
	case number == fieldLimitChecked:
		d.IsLimitChecked = true
	}
}
