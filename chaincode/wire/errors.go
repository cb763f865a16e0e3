package wire

import (
	"errors"
	"fmt"
	"regexp"
)

// A Code is the kind of a contract's refusal.
type Code string

// The kinds of refusal.
const (
	Malformed Code = "malformed" // an argument cannot be read, or is past a limit
	Newer     Code = "newer"     // a message or stored value has a later format
	Denied    Code = "denied"    // the caller lacks the role
	Exists    Code = "exists"    // the collection's name is taken
	Missing   Code = "missing"   // this peer has no such collection
	Deleted   Code = "deleted"   // the collection that the call's binding means was deleted
	Behind    Code = "behind"    // this peer has not reached the state that the call builds on
	Stale     Code = "stale"     // the head has moved past the state that the call builds on
	Late      Code = "late"      // too many receipts follow the one that the call builds on
	Invalid   Code = "invalid"   // a proof, a digest or the ledger's own state is wrong
)

// An Error is a contract's refusal. It crosses the network as "[code] reason".
type Error struct {
	Code   Code
	Reason string
}

// Error returns the refusal as the contract sends it.
func (e *Error) Error() string { return "[" + string(e.Code) + "] " + e.Reason }

// Errorf returns a refusal.
func Errorf(code Code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

var refusal = regexp.MustCompile(`(?s)\[(malformed|newer|denied|exists|missing|deleted|behind|stale|late|invalid)\] (.*)`)

// ParseError finds a refusal in a peer's message, or returns nil.
func ParseError(message string) *Error {
	m := refusal.FindStringSubmatch(message)
	if m == nil {
		return nil
	}
	return &Error{Code(m[1]), m[2]}
}

// CodeOf returns the code of the refusal in err's chain, or "".
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return ""
}
