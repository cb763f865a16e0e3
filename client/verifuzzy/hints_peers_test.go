package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestHintsForAProfileThatDoesNotFit(t *testing.T) {
	for cause, want := range map[string]string{
		"the certificate of A/a expired on 2020-01-01 00:00:00 UTC, and must be renewed": "renewed certificate",
		"the endorsement policy is not met by the profile's endorsers, A":                "without endorsers",
		"the endorsement policy cannot be met by the peers that this one sees":           "anchor peer",
		`the peer has not joined a channel "c"`:                                          "correct the Fabric profile",
	} {
		err := &ledger.Error{Err: fmt.Errorf("%w: %s", ledger.ErrMisconfigured, cause)}
		if hint := selectHint(err); !strings.Contains(hint, want) || getExitStatus(err) != exitError {
			t.Errorf("%s: the hint is %q, and the status %d", cause, hint, getExitStatus(err))
		}
	}
}
