// Package document defines what a collection records about its documents, and the
// drafts that change them. It has no I/O.
package document

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// An Object identifies one ciphertext in the store.
type Object struct {
	ID     [16]byte
	Size   int64       // of the plaintext
	Digest wire.Digest // of the ciphertext
	Packed bool        // labelled, compressed and padded; otherwise the plaintext is the bare file
}

// A Version is a document's current or earlier content.
type Version struct {
	Added       int64       // Unix seconds
	Replaced    int64       // Unix seconds; zero for the current version
	Hash        wire.Digest // of the file's bytes
	Content     Object
	Checkpoints []byte      // the running hash at fixed intervals of a large file
	Modified    int64       // the file's time, from EncodeFileTime; zero if unknown
	Mode        fs.FileMode // the file's permission bits; zero if unknown
}

// A Move is one change of a document's name.
type Move struct {
	Seq  uint64 // of the head that made it
	From string
}

// Followed identifies the followed directory that a document is synced from.
type Followed struct {
	Prefix   string // the name prefix of the directory's documents, with its slash
	Location string // identifies the directory's owner and path

	// Exclude is the directory's exclude patterns, from ignore.EncodePatterns. It is empty
	// if they are unknown, which is not the same as there being none.
	Exclude string

	// Base is zero unless the document was replaced or restored in the collection. It is
	// then the hash that the file had before that.
	Base wire.Digest
}

// Directory returns the fields that all documents of one followed directory share.
func (f Followed) Directory() Followed {
	f.Base = wire.Digest{}
	return f
}

// Metadata holds the properties that are extracted from a file.
type Metadata struct {
	Title    string // or a mail's subject
	From, To string // of a mail
	Sent     int64  // a mail's date, in Unix seconds; or zero
}

// A Document is a catalog's record of one file.
type Document struct {
	Name string
	Version
	Text   Object // equal to Content for plain text, and zero if there is no text
	Length uint32 // in words
	Tags   []string

	Origin       string    // the directory that Name was relative to, if any
	Earlier      []Version // oldest first
	Trashed      int64     // when it went to the trash, where it is not indexed; or zero
	Updates      []uint64  // the sequence numbers of the heads that changed it
	RemovedStems []uint64  // fingerprints of stems that it contains, but must not be indexed by
	Moves        []Move    // oldest first
	Followed     Followed
	Metadata
	Unread    string // why some or all of its text could not be extracted, if so
	Unindexed string // why some words of the extracted text are not indexed, if so

	// IsLimitChecked is set if Unindexed accounts for the collection's keyword limit.
	IsLimitChecked bool
}

// WordLimitReason is the value of Unindexed for a text with too many distinct words.
var WordLimitReason = fmt.Sprintf("only its first %d distinct words are indexed", tokenizer.MaxWords)

// IncompleteReason says why the document is not fully indexed, or is empty if it is.
// A document whose content is not packed has no recorded reason, only an absent text.
func (d *Document) IncompleteReason() string {
	switch {
	case !d.Content.Packed && d.Content.Size > 0 && d.Text.Size == 0:
		return "no text was read from it"
	case d.Unread != "" && d.Unindexed != "":
		return d.Unread + "; " + d.Unindexed
	}
	return cmp.Or(d.Unread, d.Unindexed)
}

// Date returns the date of a mail, or else the file's time, or else when it was added.
func (d *Document) Date() time.Time {
	switch {
	case d.Sent != 0:
		return time.Unix(d.Sent, 0)
	case d.Modified != 0:
		return DecodeFileTime(d.Modified).Local()
	}
	return time.Unix(d.Added, 0)
}

// Objects returns the document's distinct objects, the current content first.
func (d *Document) Objects() []Object {
	objects := []Object{d.Content}
	if d.HasOwnText() {
		objects = append(objects, d.Text)
	}
	for _, v := range d.Earlier {
		objects = append(objects, v.Content)
	}
	return objects
}

// HasOwnText reports whether the document's text is an object apart from its content.
func (d *Document) HasOwnText() bool { return d.Text != d.Content && d.Text.Size > 0 }

// Versions returns all versions, oldest first. The last is the current one.
func (d *Document) Versions() []Version { return append(slices.Clip(d.Earlier), d.Version) }

// LastUpdate returns the sequence number of the last head that changed the document, or 0.
func (d *Document) LastUpdate() uint64 {
	if len(d.Updates) == 0 {
		return 0
	}
	return d.Updates[len(d.Updates)-1]
}

// RecordUpdate records that the head with sequence number seq changes the document.
func (d *Document) RecordUpdate(seq uint64) { d.Updates = append(slices.Clip(d.Updates), seq) }

// Digests returns what the ledger holds for the document.
func (d *Document) Digests() wire.Digests {
	if d.HasOwnText() {
		return wire.Digests{Content: d.Content.Digest, Text: d.Text.Digest}
	}
	return wire.Digests{Content: d.Content.Digest, Text: d.Content.Digest}
}
