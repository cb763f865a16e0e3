package objectstore

import (
	"cmp"
	"encoding/binary"
	"io"
	"io/fs"
	"time"
)

// A Label starts the plaintext of a document's object, so that the
// document can be read without its catalog. That of any other object is empty.
type Label struct {
	Name  string // at the upload; a move does not change it
	Added time.Time
	Seq   uint64 // of the head that the writer had; it orders versions, whatever the clocks say

	Modified int64 // as in segment.Version
	Mode     fs.FileMode

	Present    bool  // false for what was read from an object with no label
	paddedSize int64 // the size of all the plaintext, for one that was read
}

// withFallback returns l with other's name, or other if the object had no label.
func (l Label) withFallback(other Label) Label {
	if l.Present {
		l.Name = cmp.Or(other.Name, l.Name)
		return l
	}
	return other
}

// marshal gives the name's length in two bytes and, unless that is zero, the name,
// the time in Unix nanoseconds, the number, and the file's time and mode.
func (l Label) marshal() []byte {
	b := binary.BigEndian.AppendUint16(make([]byte, 0, 64+len(l.Name)), uint16(len(l.Name)))
	if l.Name == "" {
		return b
	}
	b = binary.BigEndian.AppendUint64(append(b, l.Name...), uint64(l.Added.UnixNano()))
	b = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, l.Seq), uint64(l.Modified))
	return binary.BigEndian.AppendUint16(b, uint16(l.Mode.Perm()))
}

func readLabel(r io.Reader) (Label, error) {
	var length [2]byte
	if _, err := io.ReadFull(r, length[:]); err != nil || length == [2]byte{} {
		return Label{Present: true}, err
	}
	n := int(binary.BigEndian.Uint16(length[:]))
	b := make([]byte, n+26)
	if _, err := io.ReadFull(r, b); err != nil {
		return Label{}, err
	}
	return Label{
		Name: string(b[:n]), Added: time.Unix(0, int64(binary.BigEndian.Uint64(b[n:]))), Seq: binary.BigEndian.Uint64(b[n+8:]),
		Modified: int64(binary.BigEndian.Uint64(b[n+16:])), Mode: fs.FileMode(binary.BigEndian.Uint16(b[n+24:])).Perm(), Present: true,
	}, nil
}
