package gateway

import (
	"errors"
	"fmt"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// Errors to test for with errors.Is. Package ledger has those of the network.
var (
	ErrNoCollection = errkind.ErrNoCollection // there is no collection
	ErrDeleted      = errkind.ErrDeleted      // an owner has deleted the collection; see Collection.Delete
	ErrExists       = errkind.ErrExists       // the collection exists
	ErrNotFound     = errkind.ErrNotFound     // not found
	ErrInvalid      = errkind.ErrInvalid      // invalid input
	ErrDenied       = errkind.ErrDenied       // access is denied
	ErrPassphrase   = errkind.ErrPassphrase   // the key cannot be unlocked
	ErrRekeyed      = errkind.ErrRekeyed      // the collection has another key
	ErrNewerFormat  = errkind.ErrNewerFormat  // the format is newer than this release
	ErrOlderFormat  = errkind.ErrOlderFormat  // the collection needs an upgrade, or the chaincode is too old
	ErrOutOfStep    = errkind.ErrOutOfStep    // beside a *VerificationError: the ledger, store or home is an old copy; see Repair
	ErrChanged      = errkind.ErrChanged      // the document is not the expected one

	ErrNeedsDocuments = errkind.ErrNeedsDocuments // a private search needs Snippets for this query; it is ErrInvalid too
)

// A VerificationError says that the ledger or the store gave something other than
// what the collection's members put there.
type VerificationError struct {
	Reason   string
	Peer     string // that gave or refused the answer, if one did
	Document string // whose ciphertext is at fault, if one is
}

// Error returns what is wrong, and where.
func (e *VerificationError) Error() string { return (*errkind.VerificationError)(e).Error() }

// A FileError says why one file was not added.
type FileError struct {
	Name string
	Err  error
}

// Error returns the name and the reason.
func (e *FileError) Error() string { return fmt.Sprintf("%q: %v", e.Name, e.Err) }

// Unwrap returns the reason.
func (e *FileError) Unwrap() error { return e.Err }

// public makes a failed verification within err a *VerificationError. Every error
// of the internal packages passes through it.
func public(err error) error {
	failed, ok := errors.AsType[*errkind.VerificationError](err)
	switch {
	case !ok:
		return err
	case err == error(failed): //nolint:errorlint // only an error that is nothing more can be replaced
		return (*VerificationError)(failed)
	}
	return errkind.Mark((*VerificationError)(failed), err)
}
