// Package reencrypt copies a collection's objects for a rekey or an upgrade, and resumes
// after an interruption.
//
// A copy has a random name, so that no process can overwrite what another has committed.
// A journal in the local repository lets a later run find the copies again.
package reencrypt

import (
	"context"
	"fmt"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A Source is an object or, with IsText, the text that is extracted from it.
type Source struct {
	ID     [16]byte
	IsText bool
}

// A Copy is what was made of a Source.
type Copy struct {
	Object      document.Object // with a zero ID if nothing had to be stored
	Checkpoints []byte
	Metadata    []byte // the producer's own
}

// A Copier makes at most one Copy of each Source. It is safe for concurrent use.
type Copier struct {
	Target objectstore.Target

	store   *objectstore.Uploader
	journal *localstate.Journal

	// There may be millions of copies, and a map takes up to twice the size of its entries,
	// so the objects are in a slice.
	mu        sync.Mutex
	indexes   map[Source]uint32 // in objects
	objects   []document.Object
	extended  map[Source]Copy      // the few copies that have checkpoints or metadata
	journaled map[Source]Copy      // by an interrupted run, and not yet verified
	reused    []objectstore.Object // from that run, which may not have synced them
}

// New returns a copier without a journal.
func New(uploader *objectstore.Uploader, target objectstore.Target) *Copier {
	return &Copier{Target: target, store: uploader, indexes: map[Source]uint32{}, extended: map[Source]Copy{}, journaled: map[Source]Copy{}}
}

// Open returns a copier with the journal for target's key, format 2 and one generation. A
// compaction may have deleted the copies of an earlier one.
func Open(uploader *objectstore.Uploader, repository localstate.Repository, target objectstore.Target, generation uint32) *Copier {
	c, keyID := New(uploader, target), target.Key.ID()
	c.journal = repository.Journal(fmt.Sprintf("%x-2-%d", keyID[:], generation))
	for _, line := range c.journal.Earlier {
		if source, copied, ok := decodeJournalLine(target.Key, line); ok {
			c.journaled[source] = copied
		}
	}
	c.journal.Earlier = nil
	return c
}

// Close closes the journal, and keeps it.
func (c *Copier) Close() { c.journal.Close() }

// CopyObject re-encrypts an object of the named document, which key decrypts. An object
// without a label gets this one.
func (c *Copier) CopyObject(ctx context.Context, key *keys.Key, name string, from document.Object, label objectstore.Label) (Copy, error) {
	return c.CopyOnce(ctx, name, Source{ID: from.ID}, func() (to Copy, err error) {
		to.Object, to.Checkpoints, err = c.store.Reencrypt(ctx, key, c.Target, name, from, label)
		return to, err
	})
}

// CopyOnce returns the copy of a source of the named document. It calls produce unless this
// run has made one, or an interrupted run has and it is intact.
func (c *Copier) CopyOnce(ctx context.Context, name string, source Source, produce func() (Copy, error)) (Copy, error) {
	if copied, ok := c.GetCopy(source); ok {
		return copied, nil
	}
	copied, isReused, err := c.verifyJournaled(ctx, name, source)
	if err == nil && !isReused {
		if copied, err = produce(); err == nil && c.journal != nil {
			c.journal.Add(encodeJournalLine(c.Target.Key, source, copied))
		}
	}
	if err != nil {
		return Copy{}, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.indexes[source], c.objects = uint32(len(c.objects)), append(c.objects, copied.Object)
	if len(copied.Checkpoints)+len(copied.Metadata) > 0 {
		c.extended[source] = copied
	}
	return copied, nil
}

// GetCopy returns the copy that CopyOnce has returned for source, if it has.
func (c *Copier) GetCopy(source Source) (Copy, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	index, ok := c.indexes[source]
	if copied, isExtended := c.extended[source]; isExtended || !ok {
		return copied, ok
	}
	return Copy{Object: c.objects[index]}, true
}

// verifyJournaled returns the copy that an interrupted run made of source, if it is intact.
func (c *Copier) verifyJournaled(ctx context.Context, name string, source Source) (_ Copy, isIntact bool, _ error) {
	c.mu.Lock()
	copied, ok := c.journaled[source]
	c.mu.Unlock()
	if !ok || copied.Object.ID == [16]byte{} {
		return copied, ok, nil
	}
	object, hasher := objectstore.Document(name, copied.Object), objectstore.NewHasher()
	if err := c.store.Fetch(ctx, c.Target.Key, object, hasher); errkind.IsVerification(err) {
		return Copy{}, false, nil
	} else if err != nil {
		return Copy{}, false, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reused, copied.Checkpoints = append(c.reused, object), hasher.Checkpoints
	return copied, true, nil
}

// Sync makes every copy durable, and frees the journal's memory for building the index.
// No other method may be running.
func (c *Copier) Sync(ctx context.Context) error {
	err := c.store.Sync(ctx, c.reused...)
	if err == nil {
		c.reused, c.journaled = nil, nil
	}
	return err
}
