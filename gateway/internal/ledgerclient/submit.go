package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// Submit commits a call, waiting for an endorsing peer that is behind.
func (c *Client) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	if err := c.requireQuorum(ctx); err != nil {
		return nil, err
	}
	return c.submitWhenCaughtUp(ctx, call)
}

// requireQuorum fails if too few organisations respond to confirm an update. The endorsement
// policy may need fewer, and would commit an update that cannot be confirmed.
func (c *Client) requireQuorum(ctx context.Context) error {
	if c.countOrganisations(c.filterHealthy(c.allPeers)) >= c.getQuorum() {
		return nil
	}
	pending := c.sendToAll(ctx, pingCall)
	defer pending.cancel()
	var answered []int
	var failures []error
	for c.countOrganisations(answered) < c.getQuorum() {
		switch r, ok := pending.nextReply(timeoutPolicy{peerTimeout, noTimeout}); {
		case ctx.Err() != nil:
			return ctx.Err()
		case !ok && len(answered)+len(pending.sentAt) == 0:
			return nil // submitting reports the cause, or creates a ledger that does not exist yet
		case !ok:
			return fmt.Errorf("nothing was sent, since two organisations must confirm an update: %w", joinPeerFailures(append(failures, pending.listTimeouts()...)))
		case IsPeerFailure(r.err):
			failures = append(failures, r.err)
		default:
			answered = append(answered, r.peer)
		}
	}
	return nil
}

func (c *Client) submitWhenCaughtUp(ctx context.Context, call ledger.Call) (reply []byte, err error) {
	err = c.retryWhileBehind(ctx, false, func() []error {
		if reply, err = c.ledger.Submit(ctx, call); err != nil {
			return []error{err}
		}
		return nil
	})
	if mayBeVersionError(err) {
		if versionErr := c.CheckVersion(ctx); errors.Is(versionErr, errkind.ErrOlderFormat) {
			return nil, versionErr
		}
	}
	return reply, errkind.Classify(err, "")
}

// submitRetrying commits call, and submits it again unchanged after a conflict.
func (c *Client) submitRetrying(ctx context.Context, call ledger.Call) ([]byte, error) {
	return retryOnConflict(ctx, func() ([]byte, error) { return c.Submit(ctx, call) })
}

// retryOnConflict repeats submit while it conflicts with, or is too late after, other transactions.
func retryOnConflict(ctx context.Context, submit func() ([]byte, error)) ([]byte, error) {
	for conflictCount := 0; ; conflictCount++ {
		started := time.Now()
		reply, err := submit()
		if !errors.Is(err, ledger.ErrConflict) && wire.CodeOf(err) != wire.Late || conflictCount == MaxConflicts {
			return reply, err
		}
		if err := BackOff(ctx, conflictCount, started); err != nil {
			return nil, err
		}
	}
}

// MaxConflicts is how many times one operation is retried after a conflict.
const MaxConflicts = 200

// BackOff sleeps for a random time that grows with conflictCount, and with the duration of the
// failed attempt, which began at started.
func BackOff(ctx context.Context, conflictCount int, started time.Time) error {
	unit := min(time.Since(started), 100*time.Millisecond) + time.Millisecond
	return fsutil.Sleep(ctx, rand.N(unit*time.Duration(min(conflictCount+1, 8))))
}
