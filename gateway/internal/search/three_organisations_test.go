package search_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

// callDeadline is less than the profile's timeouts, so a call that waited for one fails.
const callDeadline = 25 * time.Second

func TestOneOfThreeOrganisationsMayBeDown(t *testing.T) {
	n := fabrictest.New(t, 1, fabrictest.ThreeOrgs)
	backend := func(*testing.T, int) gateway.Location { return gateway.Location{Fabric: n.Profile(1, 1)} }
	m, total := createStripedCollection(t, backend, "lexicon"), 1
	assertWorks := func(m *Member, without string) {
		t.Helper()
		ctx, cancel := context.WithTimeout(m.Ctx, callDeadline)
		defer cancel()
		for i := range 3 {
			var private *gateway.Results
			assertNoCorrelatedSelectors(t, recordCalls(m, nil, func() { private = Must(m.Search(ctx, "zeppelin", privateOptions)) }), "Org1", "Org2", "Org3")
			for _, results := range []*gateway.Results{private, Must(m.Search(ctx, "zeppelin", gateway.SearchOptions{Token: true, Record: i == 0}))} {
				if v := results.Verdict; results.Total != total || !v.Independent || v.Caveat != "" || strings.Contains(v.SearchedBy+v.VerifiedBy, without) {
					t.Errorf("without %s: %d results of %d, %+v", without, results.Total, total, v)
				}
			}
			_, err := m.Add(ctx, MakeFiles(Texts{fmt.Sprint("added", total): "zeppelin"})...)
			m.NoError(err)
			total++
		}
	}
	waitUntilPeersAreUsed := func() {
		t.Helper()
		for deadline := time.Now().Add(callDeadline); ; time.Sleep(100 * time.Millisecond) {
			if v := m.MustSearch("zeppelin", privateOptions).Verdict; strings.HasPrefix(v.SearchedBy, "Org1MSP") && strings.Contains(v.SearchedBy, "Org2MSP") {
				return
			} else if time.Now().After(deadline) {
				t.Fatalf("the first peers are not used again: %+v", v)
			}
		}
	}
	for _, outage := range []struct {
		node, organisation string
		begin, end         func(node string) error
	}{
		{"peer1", "Org1MSP", n.PauseNode, n.ResumeNode},
		{"chaincode2", "Org2MSP", n.PauseNode, n.ResumeNode},
		{"peer2", "Org2MSP", n.StopNode, func(node string) error { return n.StartNode(node) }},
	} {
		m.NoError(outage.begin(outage.node))
		assertWorks(m, outage.organisation)
		assertWorks(m.OpenAgain(), outage.organisation)
		if audit := m.AssertNoFaults(); len(audit.Notes) == 0 || !strings.Contains(audit.Notes[0], outage.organisation) {
			t.Errorf("without %s, the audit notes %q", outage.node, audit.Notes)
		}
		m.NoError(outage.end(outage.node))
		waitUntilPeersAreUsed()
	}

	// One organisation still answers searches, but cannot confirm an update.
	m.NoError(n.StopNode("peer2"))
	m.NoError(n.PauseNode("peer3"))
	ctx, cancel := context.WithTimeout(m.Ctx, callDeadline)
	defer cancel()
	for _, options := range []gateway.SearchOptions{{}, tokenOptions, privateOptions} {
		if v := Must(m.Search(ctx, "zeppelin", options)).Verdict; v.Independent || v.Private == options.Token || !strings.Contains(v.Caveat, "only Org1MSP") {
			t.Errorf("%+v: verdict: %+v", options, v)
		}
	}
	_, err := m.Add(ctx, MakeFiles(Texts{"last": "word"})...)
	AssertErrorContains(t, err, ledger.ErrUnavailable, "nothing was sent")
}
