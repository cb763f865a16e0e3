package gateway

import (
	"context"
	"fmt"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/backup"
)

// BackupOptions change a backup.
type BackupOptions struct {
	Verify bool // read all that the backup holds, and copy again what is damaged
	DryRun bool

	// PruneBefore, unless it is zero, erases the earlier states that an update at or before
	// this time has replaced.
	PruneBefore time.Time
}

// A Backup is what Collection.Backup did, or would do.
type Backup struct {
	Head      uint64   `json:"head"` // the number of the last update that it reflects
	Documents int      `json:"documents"`
	Copied    int      `json:"copied"`           // objects
	Bytes     int64    `json:"bytes"`            // of those; in a dry run, of their documents
	Kept      int      `json:"kept"`             // objects that were there already
	Deleted   int      `json:"deleted"`          // objects, by PruneBefore
	Failed    []string `json:"failed,omitempty"` // documents that the collection's own store cannot give

	EarlierStates   []uint64 `json:"earlierStates,omitempty"` // their updates, oldest first; see RecoverSettings.At
	ErasedDocuments int      `json:"erasedDocuments"`         // of which those states hold a version that the collection has erased
	DamagedStates   []uint64 `json:"damagedStates,omitempty"` // of EarlierStates; without Verify, only heads are checked
}

// Backup makes or refreshes a copy of the store in a directory or at an s3:// URL,
// while others go on working. The key and that copy are enough for Recover.
//
// The copy keeps its earlier states, with the documents that were erased since, until
// BackupOptions.PruneBefore erases them. It fails with ErrExists, and changes nothing,
// if it may hold anything else that the collection lacks, or may be a store in use. If
// some documents cannot be read, it copies the rest, prunes nothing, and returns the
// Backup beside a *VerificationError, as it does if an earlier state is damaged.
func (c *Collection) Backup(ctx context.Context, location string, options BackupOptions) (*Backup, error) {
	if c.home.Location.HasStore(location) {
		return nil, backup.ErrOwnStore
	}
	to, err := c.options.openObjectStore(location, c.home.Settings.Directory)
	if err != nil {
		return nil, err
	}
	result, err := c.copier.Run(ctx, to, backup.Options(options))
	if err != nil {
		return nil, public(err)
	}
	if len(result.Failed) > 0 {
		err = &VerificationError{Reason: fmt.Sprintf("documents that are missing from the store or damaged there (%d) are not backed up", len(result.Failed))}
	} else if len(result.DamagedStates) > 0 {
		err = &VerificationError{Reason: fmt.Sprintf("the backup is made, but its earlier states at updates %v are damaged", result.DamagedStates)}
	}
	return (*Backup)(result), err
}
