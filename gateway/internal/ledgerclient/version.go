package ledgerclient

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// formatCall is the version check: a chaincode that lacks this function is too old.
var formatCall = ledger.Call{Function: wire.FnFormat}

// transportErrors are the failures that say nothing of the chaincode's version.
var transportErrors = []error{
	ledger.ErrUnavailable, ledger.ErrMisconfigured, ledger.ErrConflict, ledger.ErrTooLarge, ledger.ErrUnknownOutcome,
	context.Canceled, context.DeadlineExceeded,
}

// mayBeVersionError reports whether an outdated chaincode could cause err. It rejects
// an unknown function with no code, and an unknown message as newer or malformed.
func mayBeVersionError(err error) bool {
	if err == nil || slices.ContainsFunc(transportErrors, func(kind error) bool { return errors.Is(err, kind) }) {
		return false
	}
	code := wire.CodeOf(err)
	return code == "" || code == wire.Newer || code == wire.Malformed
}

// checkPeerVersion fails with ErrOlderFormat if peer rejects formatCall but answers a
// ping, which rules out a ledger that fails every call. Otherwise it returns nil.
func (c *Client) checkPeerVersion(ctx context.Context, peer int) error {
	if _, err := c.ledger.Evaluate(ctx, peer, formatCall); !mayBeVersionError(err) {
		return nil
	}
	if _, err := c.ledger.Evaluate(ctx, peer, pingCall); err != nil {
		return nil //nolint:nilerr // the version is unknown, so the caller's own error stands
	}
	return errkind.Errorf(errkind.ErrOlderFormat, "the chaincode is too old on peer %s: it lacks %s; the network's administrators "+
		"must deploy this release's chaincode, which scripts/package-chaincode.sh packages", c.PeerName(peer), wire.FnFormat)
}

// CheckVersion fails with ErrOlderFormat if any peer that answers has an outdated
// chaincode, and with the peers' errors if none answers.
func (c *Client) CheckVersion(ctx context.Context) error {
	pending := c.sendToAll(ctx, formatCall)
	defer pending.cancel()
	var failures []error
	for timeout, answered := transportTimeoutOnly, false; ; {
		switch r, ok := pending.nextReply(timeout); {
		case !ok && answered:
			return nil
		case !ok:
			return joinPeerFailures(append(failures, pending.listTimeouts()...))
		case errors.Is(r.err, errkind.ErrOlderFormat):
			return r.err
		case r.err == nil:
			timeout, answered = pending.extendBy(quorumTimeout), true
		default:
			failures = append(failures, r.err)
		}
	}
}
