package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"syscall"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A code names a kind of failure for programs.
type code string

// httpStatuses has the HTTP status of each code.
var httpStatuses = map[code]int{}

func defineCode(name code, httpStatus int) code {
	httpStatuses[name] = httpStatus
	return name
}

var (
	codeInvalid        = defineCode("invalid", http.StatusBadRequest)
	codeNeedsDocuments = defineCode("needs_documents", http.StatusBadRequest)
	codeToken          = defineCode("unauthorized", http.StatusUnauthorized)
	codeHost           = defineCode("foreign_host", http.StatusForbidden)
	codeOrigin         = defineCode("foreign_origin", http.StatusForbidden)
	codeDenied         = defineCode("denied", http.StatusForbidden)
	codeNotFound       = defineCode("not_found", http.StatusNotFound)
	codeMethod         = defineCode("method_not_allowed", http.StatusMethodNotAllowed)
	codeConflict       = defineCode("conflict", http.StatusConflict)
	codeExists         = defineCode("exists", http.StatusConflict)
	codePrecondition   = defineCode("precondition_failed", http.StatusPreconditionFailed)
	codeTooLarge       = defineCode("too_large", http.StatusRequestEntityTooLarge)
	codeInternal       = defineCode("internal", http.StatusInternalServerError)
	codeUnverified     = defineCode("verification_failed", http.StatusBadGateway)
	codeUnavailable    = defineCode("unavailable", http.StatusServiceUnavailable)
	codeMisconfigured  = defineCode("misconfigured", http.StatusServiceUnavailable)
	codeRekeyed        = defineCode("rekeyed", http.StatusServiceUnavailable)
	codeOlderFormat    = defineCode("older_format", http.StatusServiceUnavailable)
	codeUnknown        = defineCode("unknown_outcome", http.StatusGatewayTimeout)
	codeTimeout        = defineCode("timeout", http.StatusGatewayTimeout)

	// 499 is nginx's status for a request that its client abandoned. It is only counted.
	codeGone = defineCode("client_gone", 499)
)

// A failure is an error as the client sees it.
type failure struct {
	Code     code   `json:"code"`
	Message  string `json:"message"`
	Peer     string `json:"peer,omitempty"`
	Document string `json:"document,omitempty"`

	// OutOfStep is no code of its own, since clients know a rollback as a failed verification.
	OutOfStep bool `json:"outOfStep,omitempty"`
}

func (f *failure) Error() string { return f.Message }

func newFailure(c code, format string, args ...any) *failure {
	return &failure{Code: c, Message: fmt.Sprintf(format, args...)}
}

func convertToFailure(err error) *failure {
	if bad, ok := errors.AsType[*gateway.VerificationError](err); ok {
		f := newFailure(codeUnverified, "%v", bad)
		f.Peer, f.Document, f.OutOfStep = bad.Peer, bad.Document, errors.Is(err, gateway.ErrOutOfStep)
		return f
	}
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	// An unknown outcome comes first, since it also wraps its cause.
	for _, kind := range []struct {
		error
		code
	}{
		{ledger.ErrUnknownOutcome, codeUnknown}, {context.Canceled, codeGone},
		{gateway.ErrInvalid, codeInvalid}, {gateway.ErrNotFound, codeNotFound}, {gateway.ErrExists, codeExists},
		{gateway.ErrDenied, codeDenied}, {gateway.ErrRekeyed, codeRekeyed}, {gateway.ErrDeleted, codeUnavailable},
		{gateway.ErrChanged, codePrecondition}, {gateway.ErrOlderFormat, codeOlderFormat},
		{ledger.ErrMisconfigured, codeMisconfigured}, {ledger.ErrUnavailable, codeUnavailable}, {ledger.ErrConflict, codeConflict},
		{ledger.ErrTooLarge, codeTooLarge}, {context.DeadlineExceeded, codeTimeout},
	} {
		if errors.Is(err, kind.error) {
			return newFailure(kind.code, "%v", err)
		}
	}
	return newFailure(codeInternal, "%v", err)
}

// formatForLog describes a failure without its message, which may quote a query or a name.
func (f *failure) formatForLog(cause error) string {
	text := string(f.Code)
	if errno, ok := errors.AsType[syscall.Errno](cause); ok {
		text += ": " + errno.Error()
	}
	if call, ok := errors.AsType[*ledger.Error](cause); ok {
		text += fmt.Sprintf(" (%s on %s, transaction %s)", call.Stage, call.Peer, call.TxID)
	} else if f.Peer != "" {
		text += " (peer " + f.Peer + ")"
	}
	if f.OutOfStep {
		text += `; "verifuzzy repair --dry-run" shows what is out of step`
	} else if f.Code == codeUnverified {
		text += `; "verifuzzy check" lists every fault`
	}
	return text
}
