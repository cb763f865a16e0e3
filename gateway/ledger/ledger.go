// Package ledger is how the gateway reaches the chaincode: on a Fabric network
// (package fabric) or in process (package embedded).
package ledger

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// A Ledger runs the chaincode's functions. It is safe for concurrent use.
type Ledger interface {
	// Info describes the ledger. It never changes.
	Info() Info

	// Evaluate runs a call on one peer, by its index in Info, and commits nothing. A
	// result comes from that very peer, and only if it is of the organisation in Info.
	Evaluate(ctx context.Context, peer int, call Call) ([]byte, error)

	// Submit has a call endorsed and waits for it to commit. After any error but
	// ErrUnknownOutcome, it has not committed and never will.
	Submit(ctx context.Context, call Call) ([]byte, error)

	// Close releases the ledger's connections or files.
	Close() error
}

// A Call is one invocation of a contract function; see docs/contracts.md.
type Call struct {
	Function  string
	Args      []string
	Transient map[string][]byte
}

// Info describes a ledger.
type Info struct {
	Identity string        // the caller, as the access contract names it
	Peers    []Peer        // in order of preference
	MaxLag   time.Duration // how long to wait for a peer that is behind
}

// A Peer holds a copy of the ledger.
type Peer struct {
	Name         string
	Organisation string
}

// The failures that are the network's, not a contract's.
var (
	ErrUnavailable    = errors.New("the ledger cannot be reached")
	ErrConflict       = errors.New("the transaction lost a conflict with another")
	ErrTooLarge       = errors.New("the transaction is larger than the network accepts")
	ErrUnknownOutcome = errors.New("the transaction may or may not have committed")

	// ErrMisconfigured is a failure that waiting does not cure, such as an expired
	// certificate or a wrong channel. The message names the cause.
	ErrMisconfigured = errors.New("the profile does not fit the network")
)

// An Error is a failed call. It wraps one of the errors above, a context's error,
// or the contract's refusal.
type Error struct {
	Stage string // evaluate, endorse, order or commit
	TxID  string
	Peer  string
	Err   error
}

// Error returns the reason, then where it arose.
func (e *Error) Error() string {
	return fmt.Sprintf("%v (%s on %s, transaction %s)", e.Err, e.Stage, e.Peer, e.TxID)
}

// Unwrap returns the reason.
func (e *Error) Unwrap() error { return e.Err }
