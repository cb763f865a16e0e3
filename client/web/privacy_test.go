package web

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestLogAndMetricsRevealNoWordOrName(t *testing.T) {
	t.Parallel()
	m := new(meddler)
	s := start(t, setup{options: m.options()})
	const secret = "zanzibar"
	s.put(secret+".txt", secret).expectStatus(201)
	s.search(secret)
	s.search(secret)
	s.call("GET", "/"+secret).expectStatus(404)
	s.call(secret, api("search")).expectStatus(405)
	s.call("GET", api("search", secret, secret)).expectStatus(400)
	s.alterCiphertexts()
	s.call("GET", api("search", "q", secret)).expectFailure(502, codeUnverified, secret)
	m.set(func(context.Context, ledger.Call) error { return fmt.Errorf("reading %s: %w", secret, syscall.ENOSPC) })
	s.put(secret, secret).expectFailure(500, codeInternal, secret)
	m.set(func(context.Context, ledger.Call) error { panic(secret) })
	s.call("GET", api("search", "q", secret)).expectFailure(500, codeInternal, "bug")

	exposed := s.call("GET", "/metrics").expectStatus(200).body
	if problems, err := promlint.New(bytes.NewReader(exposed)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("Prometheus finds %v, %v", problems, err)
	}
	all := s.logged() + string(exposed)
	if strings.Contains(all, secret) || strings.Contains(all, testToken) {
		t.Errorf("a secret is in:\n%s", all)
	}
	for _, want := range []string{
		"GET /api/v1/search: verification_failed",
		"PUT /api/v1/document/content: internal: " + syscall.ENOSPC.Error(),
		"panic: string",
		`verifuzzy_http_requests_total{method="GET",route="/api/v1/search",status="200"} 2` + "\n",
		`verifuzzy_http_requests_total{method="other",route="other",status="404"} 1` + "\n",
		`verifuzzy_http_request_duration_seconds_bucket{method="GET",route="/api/v1/search",le="32.768"} 5` + "\n",
		"verifuzzy_verification_failures_total 1\n",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("%q is not in:\n%s", want, all)
		}
	}
}
