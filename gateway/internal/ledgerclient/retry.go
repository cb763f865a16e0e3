package ledgerclient

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func isBehind(err error) bool {
	code := wire.CodeOf(err)
	return code == wire.Behind || code == wire.Missing
}

// DescribeCause returns the reason in err, without the stage, peer and transaction.
func DescribeCause(err error) string {
	if failed, ok := errors.AsType[*ledger.Error](err); ok {
		return failed.Err.Error()
	}
	return err.Error()
}

// joinPeerFailures joins the errors of failed peers, with each misconfiguration once. The
// result matches ledger.ErrUnavailable only if none is a misconfiguration.
func joinPeerFailures(failures []error) error {
	var permanent, outages []error
	for _, err := range failures {
		if !errors.Is(err, ledger.ErrMisconfigured) {
			outages = append(outages, err)
		} else if !slices.ContainsFunc(permanent, func(reported error) bool { return DescribeCause(reported) == DescribeCause(err) }) {
			permanent = append(permanent, err)
		}
	}
	if len(permanent) == 0 {
		return errors.Join(outages...)
	}
	for _, err := range outages {
		permanent = append(permanent, errors.New(err.Error())) // unwrapped, so that it matches no sentinel
	}
	return errors.Join(permanent...)
}

// retryWhileBehind repeats round, which returns each peer's failure or nil for success, while
// a peer is behind and may catch up. It reports a rollback only if askedAll is set and every
// peer stays behind.
func (c *Client) retryWhileBehind(ctx context.Context, askedAll bool, round func() []error) error {
	deadline := time.Now().Add(c.info.MaxLag)
	for backoff := 2 * time.Millisecond; ; backoff = min(2*backoff, 200*time.Millisecond) {
		failures := round()
		if len(failures) == 0 {
			c.reportMisconfigured()
			return nil
		}
		var behind error
		unreachable := false
		for _, err := range failures {
			switch {
			case isBehind(err):
				behind = err
			case IsPeerFailure(err):
				unreachable = unreachable || !errors.Is(err, errkind.ErrDuplicatePeer)
			default:
				return err
			}
		}
		if behind == nil {
			return joinPeerFailures(failures)
		}
		if time.Now().Before(deadline) {
			if err := fsutil.Sleep(ctx, backoff); err != nil {
				return err
			}
			continue
		}
		refusal, _ := errors.AsType[*wire.Error](behind)
		if unreachable || !askedAll {
			return fmt.Errorf("%w: no peer that answers has caught up: %s", ledger.ErrUnavailable, refusal.Reason)
		}
		return errkind.OutOfStep("the ledger was rolled back or replaced: %s", refusal.Reason)
	}
}
