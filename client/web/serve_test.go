package web

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestShutdownLetsAnUploadFinish(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	address := strings.TrimPrefix(s.url, "http://")
	conn := s.dial("PUT", api("document/content", "name", "late"), "Content-Length: 7\r\nExpect: 100-continue\r\n\r\n")
	s.read(conn).expectStatus(100)
	stopped := make(chan error, 1)
	go func() { stopped <- s.stop() }()
	for {
		probe, err := net.Dial("tcp", address)
		if err != nil {
			break
		}
		check(t, probe.Close())
		time.Sleep(5 * time.Millisecond)
	}
	must(io.WriteString(conn, "lantern"))
	s.read(conn).expectStatus(201)
	check(t, <-stopped)
	if d, err := s.collection.Stat(t.Context(), "late"); err != nil || d.Size != 7 || s.logged() != "" {
		t.Errorf("got %+v, %v, and the log %q", d, err, s.logged())
	}
}

func TestShutdownCutsOffWhatOutlastsTheGrace(t *testing.T) {
	t.Parallel()
	m, limits := new(meddler), defaultTimeouts
	limits.grace = 50 * time.Millisecond
	s := start(t, setup{Config: Config{timeouts: limits}, options: m.options()})
	entered, left := make(chan struct{}), false
	enter := sync.OnceFunc(func() { close(entered) })
	m.set(func(ctx context.Context, _ ledger.Call) error {
		enter()
		<-ctx.Done()
		time.Sleep(limits.grace)
		left = true
		return ctx.Err()
	})
	s.dial("GET", api("status"), "\r\n")
	<-entered
	check(t, s.stop())
	if !left || !strings.Contains(s.logged(), "cut off") {
		t.Errorf("the request has ended: %t; the log has %q", left, s.logged())
	}
}

func TestSlowCallsAndHeadersTimeOut(t *testing.T) {
	t.Parallel()
	m, limits := new(meddler), defaultTimeouts
	limits.work, limits.header = 50*time.Millisecond, 500*time.Millisecond
	s := start(t, setup{Config: Config{timeouts: limits}, options: m.options()})
	m.set(func(ctx context.Context, _ ledger.Call) error {
		<-ctx.Done()
		return ctx.Err()
	})
	s.call("GET", api("search", "q", "word")).expectFailure(504, codeTimeout, "deadline")

	conn := s.dial("GET", "/healthz", "")
	check(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
	if got, err := io.ReadAll(conn); err != nil || len(got) > 0 {
		t.Errorf("a header that never ends got %q, %v", got, err)
	}
}

func TestServeRefusesToRunWithoutAToken(t *testing.T) {
	t.Parallel()
	err := Serve(t.Context(), must(net.Listen("tcp", "127.0.0.1:0")), nil, Config{MaxUpload: 1})
	if err == nil || !strings.Contains(err.Error(), "token") {
		t.Errorf("got %v", err)
	}
}
