package wire

import (
	"crypto/sha256"
	"math"
	"slices"
)

// A Kind says what an update did.
type Kind uint8

// The kinds of update.
const (
	KindCreate Kind = iota
	KindAdd
	KindRemove
	KindTag
	KindMerge
	KindCompact
	KindRekey
	KindHold
	KindUpgrade
	KindTrash
	KindRestore
	KindPrune
	KindRecovering // the empty first head of a recovered ledger, which is no state of the collection
	KindRecover    // a new ledger takes the store's head as it is
	KindRepair     // the collection is rebuilt from what the store holds
	KindPrivate
	KindReindex
	KindMove
	KindSync // documents take their files' times and modes, or come under a followed folder
)

// String returns the kind's name in the log.
func (k Kind) String() string {
	names := [...]string{
		"create", "add", "remove", "tag", "merge", "compact", "rekey", "hold",
		"upgrade", "trash", "restore", "prune", "recovering", "recover", "repair", "private", "reindex", "move", "sync",
	}
	if int(k) < len(names) {
		return names[k]
	}
	return "unknown"
}

// IsRecovery reports whether the update took its state from the store, and not from the head
// before it.
func (k Kind) IsRecovery() bool { return k == KindRecovering || k == KindRecover || k == KindRepair }

// A Change summarises an update for the log.
type Change struct {
	Kind    Kind   `json:"kind"`
	Time    int64  `json:"time"` // Unix seconds, by the writer's clock
	Added   uint32 `json:"added"`
	Removed uint32 `json:"removed"`
}

// A Segment describes one immutable update, or a merge of several. Its pages
// hold cells, then the digests of its documents, then its tombstones.
type Segment struct {
	Salt       Salt
	Docs       uint32 // ids that it gives out, following the previous segment's
	CellPages  uint32
	Tombstones uint32 // documents of earlier segments that it deletes
	Manifest   Digest
}

// A Head is the whole state of a collection after one update.
type Head struct {
	Seq        uint64
	Prev       Digest // of the previous head
	Key        KeyID
	Generation uint32 // of store objects; compaction starts a new one
	Hold       uint64 // seconds for which a large update asks other writers to wait
	Change     Change
	Segments   []Segment // oldest first
	Signed     *Signed   // nil counts as the zero value

	// Encoded is set only by a decoder in another package, for a layout that this one
	// cannot write. Marshal then returns it, whatever the other fields hold.
	Encoded []byte
}

const segmentSize = 16 + 3*4 + 32

// FirstTombstonePage returns the number of the page after the digests.
func (s Segment) FirstTombstonePage() int {
	return int(s.CellPages) + (int(s.Docs)+DigestsPerPage-1)/DigestsPerPage
}

// Pages returns how many pages the segment has.
func (s Segment) Pages() int {
	return s.FirstTombstonePage() + (int(s.Tombstones)+TombstonesPerPage-1)/TombstonesPerPage
}

// Locate returns the segment that gave out id, and id's position in it.
func (h *Head) Locate(id DocID) (segment Segment, offset int, ok bool) {
	for _, s := range h.Segments {
		if uint32(id) < s.Docs {
			return s, int(id), true
		}
		id -= DocID(s.Docs)
	}
	return Segment{}, 0, false
}

// HasSegment reports whether the segment with this salt is live.
func (h *Head) HasSegment(salt Salt) bool {
	return slices.ContainsFunc(h.Segments, func(s Segment) bool { return s.Salt == salt })
}

func (c Change) appendTo(b []byte) []byte {
	b = be.AppendUint64(append(b, byte(c.Kind)), uint64(c.Time))
	return be.AppendUint32(be.AppendUint32(b, c.Added), c.Removed)
}

// encodeBody returns the bytes that the head's signature covers.
func (h *Head) encodeBody() []byte {
	b := be.AppendUint64(append(make([]byte, 0, 256+segmentSize*len(h.Segments)), NewestFormat), h.Seq)
	b = append(append(b, h.Prev[:]...), h.Key[:]...)
	b = be.AppendUint64(be.AppendUint32(b, h.Generation), h.Hold)
	b = appendCount(h.Change.appendTo(b), len(h.Segments))
	for _, s := range h.Segments {
		b = be.AppendUint32(append(b, s.Salt[:]...), s.Docs)
		b = be.AppendUint32(be.AppendUint32(b, s.CellPages), s.Tombstones)
		b = append(b, s.Manifest[:]...)
	}
	return h.getSigned().appendTo(b)
}

// Marshal encodes the head.
func (h *Head) Marshal() []byte {
	if h.Encoded != nil {
		return slices.Clone(h.Encoded)
	}
	return append(h.encodeBody(), h.getSigned().Signature[:]...)
}

// A HeadRef identifies one head of one history.
type HeadRef struct {
	Seq    uint64
	Digest Digest
}

// Ref returns the head's sequence number and digest.
func (h *Head) Ref() HeadRef { return HeadRef{h.Seq, h.Digest()} }

// Entry returns the head's log entry, without its writer and transaction.
func (h *Head) Entry() Entry {
	return Entry{Format: Format, Seq: h.Seq, Change: h.Change, Prev: h.Prev, Hash: sha256.Sum256(h.Marshal())}
}

// Digest identifies the head and the whole log that leads to it.
func (h *Head) Digest() Digest { return h.Entry().Digest() }

// ErrOlderFormat is ParseHead's error for a head of an earlier format than NewestFormat.
var ErrOlderFormat = Errorf(Malformed, "the head has format 1, which only upgrade and recover read")

// ParseHead decodes a head. It does not verify the signature.
func ParseHead(data []byte) (*Head, error) {
	r := newReaderUpTo(NewestFormat, "the head", data)
	if r.err == nil && r.format < NewestFormat {
		return nil, ErrOlderFormat
	}
	h := &Head{Seq: r.readUint64(), Prev: r.readDigest(), Key: KeyID(r.readBytes(8)), Generation: r.readUint32(), Hold: r.readUint64()}
	h.Change = Change{Kind(r.readUint8()), int64(r.readUint64()), r.readUint32(), r.readUint32()}
	var docs uint64
	h.Segments = r.readList("segments", segmentSize, MaxSegments, func() Segment {
		s := Segment{Salt(r.readBytes(16)), r.readUint32(), r.readUint32(), r.readUint32(), r.readDigest()}
		if uint64(s.Tombstones) > docs || s.CellPages > math.MaxUint32/CellsPerPage {
			r.addError("has an impossible segment")
		}
		if docs += uint64(s.Docs); docs > math.MaxUint32 {
			r.addError("has more documents than 32-bit ids can number")
		}
		return s
	})
	h.Signed = r.readSigned()
	return h, r.close()
}

// readHead reads a head within another message.
func (r *reader) readHead() *Head {
	head, err := ParseHead(r.readBlob("head", 1<<16))
	if r.err == nil {
		r.err = err
	}
	return head
}
