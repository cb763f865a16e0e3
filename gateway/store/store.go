// Package store keeps a collection's encrypted documents and manifests, in a
// directory or in an S3 bucket.
//
// A store is not trusted. It sees random names and ciphertext, and the gateway
// checks everything it returns against digests on the ledger.
package store

import (
	"context"
	"errors"
	"io"
)

// ErrNotFound is wrapped by the error of Get when the object does not exist.
var ErrNotFound = errors.New("object not found")

// ErrVersionsRemain is wrapped by the error of Delete when the object is deleted, but a
// bucket with versioning has refused to list or delete its earlier versions.
var ErrVersionsRemain = errors.New("the bucket refuses to list or delete noncurrent versions")

// A Store holds objects by name. A name is a slash-separated path of lower-case
// letters, digits and dashes. Every method is safe for concurrent use.
type Store interface {
	// Put creates or replaces an object with the size bytes that r yields.
	// The object need not survive a power cut until Sync returns, and a Put
	// that is cut short may leave part of it behind.
	Put(ctx context.Context, name string, r io.Reader, size int64) error

	// Sync makes every Put that has returned durable, and also the named objects,
	// which another process may have put.
	Sync(ctx context.Context, names ...string) error

	// Get opens an object for reading from its start.
	Get(ctx context.Context, name string) (io.ReadCloser, error)

	// Delete removes an object, with every version that a bucket keeps of it.
	// Deleting a missing object is not an error.
	Delete(ctx context.Context, name string) error

	// List returns the names of all objects under dir, in no set order.
	List(ctx context.Context, dir string) ([]string, error)
}
