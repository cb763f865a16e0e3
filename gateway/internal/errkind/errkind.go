// Package errkind holds the kinds of error that the gateway's packages share.
// Package gateway exports them.
package errkind

import (
	"errors"
	"fmt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// The kinds, to test for with errors.Is.
var (
	ErrNoCollection   = errors.New("there is no collection")
	ErrDeleted        = errors.New("the collection was deleted")
	ErrExists         = errors.New("the collection exists")
	ErrNotFound       = errors.New("not found")
	ErrInvalid        = errors.New("invalid input")
	ErrDenied         = errors.New("access is denied")
	ErrPassphrase     = errors.New("the key cannot be unlocked")
	ErrRekeyed        = errors.New("the collection has another key")
	ErrNewerFormat    = errors.New("the format is newer than this release")
	ErrOlderFormat    = errors.New("the format is too old for this")
	ErrOutOfStep      = errors.New("the ledger and the store are out of step")
	ErrChanged        = errors.New("the document is not the expected one")
	ErrNeedsDocuments = fmt.Errorf("%w: the query needs documents to be read", ErrInvalid)
)

// ErrDuplicatePeer says that a peer has proved to be one that the profile also lists
// under another organisation. Callers of package gateway see only the kind that it wraps.
var ErrDuplicatePeer = fmt.Errorf("%w: it lists one peer twice", ledger.ErrMisconfigured)

// A VerificationError says that the ledger or the store gave something other than what
// the members put there. It has the fields of gateway.VerificationError.
type VerificationError struct {
	Reason   string
	Peer     string
	Document string
}

func (e *VerificationError) Error() string {
	switch {
	case e.Document != "":
		return fmt.Sprintf("verification failed: %q: %s", e.Document, e.Reason)
	case e.Peer != "":
		return fmt.Sprintf("verification failed: %s (peer %s)", e.Reason, e.Peer)
	}
	return "verification failed: " + e.Reason
}

// Unverified returns a failed verification that names no peer or document.
func Unverified(format string, args ...any) *VerificationError {
	return &VerificationError{Reason: fmt.Sprintf(format, args...)}
}

// IsVerification reports whether err is, or wraps, a failed verification.
func IsVerification(err error) bool {
	_, ok := errors.AsType[*VerificationError](err)
	return ok
}

// A kindError is one of the kinds, with a message of its own.
type kindError struct {
	kind error
	error
}

func (e kindError) Unwrap() []error { return []error{e.kind, e.error} }

// Mark returns an error with err's message that is also of the given kind.
func Mark(kind, err error) error { return kindError{kind, err} }

// Errorf returns an error of the given kind.
func Errorf(kind error, format string, args ...any) error {
	return kindError{kind, fmt.Errorf(format, args...)}
}

var refusals = map[wire.Code]error{
	wire.Malformed: ErrInvalid, wire.Newer: ErrNewerFormat, wire.Denied: ErrDenied,
	wire.Exists: ErrExists, wire.Missing: ErrNoCollection,
}

// Classify gives an error from a contract or a manifest its kind.
func Classify(err error, peer string) error {
	if _, done := errors.AsType[kindError](err); done || err == nil {
		return err
	}
	if errors.Is(err, format.ErrMalformed) {
		return &VerificationError{Reason: err.Error()}
	}
	refusal, ok := errors.AsType[*wire.Error](err)
	if !ok {
		return err
	}
	if kind := refusals[refusal.Code]; kind != nil {
		return kindError{kind, err}
	}
	if refusal.Code == wire.Invalid {
		return &VerificationError{Reason: refusal.Reason, Peer: peer}
	}
	return err
}

// BadReply is the error for a peer's reply that cannot be parsed.
func BadReply(err error, peer string) error {
	if wire.CodeOf(err) == wire.Newer {
		return Classify(err, peer)
	}
	return &VerificationError{Reason: "the reply cannot be read: " + err.Error(), Peer: peer}
}

// OutOfStep returns a failed verification that a repair puts right.
func OutOfStep(format string, args ...any) error {
	return Mark(ErrOutOfStep, Unverified(format, args...))
}
