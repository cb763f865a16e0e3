// Package objectstore keeps a collection's encrypted objects in its store. No other code
// touches the store, and delete.go has all that deletes from it.
//
// A package gets only the access that it needs: a Reader, an Uploader, or the Store.
package objectstore

import (
	"crypto/rand"
	"encoding/hex"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// The directories of a collection in its store.
const (
	documentsDir    = "documents"
	manifestsDir    = "manifests"
	forwardIndexDir = "lists"
	headsDir        = "heads"
	probesDir       = "probes"
	statesDir       = "states"
	supersededDir   = "superseded"
)

// An Object is a name in the store, and the digest that a verified head expects of it.
type Object struct {
	ID       [16]byte
	Document string // that it belongs to, if any

	dir       string
	isEncoded bool // a document's, with a label and frames, and so in a subdirectory
	digest    wire.Digest
	readLimit int64 // one more than the size of its plaintext, if that is known
}

// NewID returns a random id for an object, or a salt for a segment.
func NewID() (id [16]byte) {
	_, _ = rand.Read(id[:]) // never fails
	return id
}

// Document returns an object of the named document.
func Document(name string, o document.Object) Object {
	return Object{o.ID, name, documentsDir, o.Packed, o.Digest, o.Size + 1}
}

// Manifest returns the object that holds a segment's catalog.
func Manifest(s wire.Segment) Object {
	return Object{ID: s.Salt, dir: manifestsDir, digest: s.Manifest}
}

// ForwardIndex returns an object that holds part of a segment's forward index.
func ForwardIndex(o document.Object) Object {
	return Object{ID: o.ID, dir: forwardIndexDir, digest: o.Digest, readLimit: o.Size + 1}
}

// ObjectsOfSegment returns a segment's catalog, and then the objects of its forward index.
func ObjectsOfSegment(p reader.Segment) []Object {
	objects := []Object{Manifest(p.Segment)}
	for _, o := range p.Manifest.ListForwardObjects() {
		objects = append(objects, ForwardIndex(o))
	}
	return objects
}

// ToRecord returns how a record names a listed object that has been read.
func (o Object) ToRecord(size int64, digest wire.Digest) document.Object {
	return document.Object{ID: o.ID, Size: size, Digest: digest, Packed: o.isEncoded}
}

// PlainSize returns the size of the object's plaintext, or zero if that is not known.
func (o Object) PlainSize() int64 { return max(0, o.readLimit-1) }

// IsDocument reports whether the object is in the directory of documents.
func (o Object) IsDocument() bool { return o.dir == documentsDir }

// ObjectsOf returns all of a document's objects.
func ObjectsOf(d *document.Document) (objects []Object) {
	for _, o := range d.Objects() {
		objects = append(objects, Document(d.Name, o))
	}
	return objects
}

// IsManifest reports whether the object is in the directory of manifests.
func (o Object) IsManifest() bool { return o.dir == manifestsDir }

// Path returns the object's name within the collection's directory.
func (o Object) Path() string {
	id := hex.EncodeToString(o.ID[:])
	if o.isEncoded {
		return o.dir + "/" + id[:2] + "/" + id
	}
	return o.dir + "/" + id
}

func (o Object) newVerificationError(problem string) *errkind.VerificationError {
	switch o.dir {
	case manifestsDir:
		return errkind.Unverified("the manifest of segment %x %s", o.ID, problem)
	case forwardIndexDir:
		return errkind.Unverified("the forward index object %x %s; compact makes it again", o.ID, problem)
	}
	return &errkind.VerificationError{Reason: "its ciphertext " + problem, Document: o.Document}
}

// A MissingError is a verification failure, unless a later update explains it.
type MissingError struct {
	*errkind.VerificationError
	Object Object
}

func (e *MissingError) Unwrap() error { return e.VerificationError }

// Missing returns the error for the object not being in the store.
func (o Object) Missing() error {
	return &MissingError{o.newVerificationError("is missing from the store"), o}
}
