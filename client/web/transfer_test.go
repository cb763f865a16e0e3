package web

import (
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/spool"
)

// streamed is the size of a document that the gateway does not hold whole.
const streamed = 9 << 20

// A meddler runs a function before each call of the ledger, which its error replaces.
type meddler struct {
	ledger.Ledger
	before atomic.Pointer[func(context.Context, ledger.Call) error]
}

func (m *meddler) options() []gateway.Option {
	return []gateway.Option{gateway.WrapLedger(func(l ledger.Ledger) ledger.Ledger {
		m.Ledger = l
		return m
	})}
}

func (m *meddler) set(before func(context.Context, ledger.Call) error) { m.before.Store(&before) }

func (m *meddler) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	if before := m.before.Load(); before != nil {
		if err := (*before)(ctx, call); err != nil {
			return nil, err
		}
	}
	return m.Ledger.Evaluate(ctx, peer, call)
}

func TestContentSurvivesAtEverySize(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	for _, size := range []int{0, 1, downloadInMemory, downloadInMemory + 1, spool.InMemory, spool.InMemory + 1, streamed} {
		content := binary(size)
		if got := s.put("file", content); got.StatusCode > 201 {
			t.Fatalf("%d bytes: %s", size, got.body)
		}
		if got := s.call("GET", api("document/content", "name", "file")).expectStatus(200); string(got.body) != content || got.ContentLength != int64(size) {
			t.Errorf("%d bytes came back as %d, stated as %d", size, len(got.body), got.ContentLength)
		}
	}
}

func TestAlteredCiphertextIsUnmistakable(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a.txt", "lantern"))
	s.alterCiphertexts()
	for _, path := range []string{api("search", "q", "lantern"), api("document/content", "name", "a.txt"), api("document/text", "name", "a.txt")} {
		got := s.call("GET", path)
		f := got.expectFailure(502, codeUnverified, "was altered")
		if body := decode[map[string]any](got); f.Document != "a.txt" || body["verified"] != false || len(body) != 2 || got.Header.Get("Content-Disposition") != "" {
			t.Errorf("%s: %v %s", path, got.Header, got.body)
		}
	}
	if got := decode[gateway.Report](s.put("a.txt", "lantern").expectStatus(200)); got.Outcome != gateway.Repaired || s.search("lantern").Total != 1 {
		t.Errorf("adding the original again gave %+v", got)
	}
}

func TestDownloadThatFailsLateIsCutShort(t *testing.T) {
	t.Parallel()
	s, content := start(t, setup{}), noise(streamed)
	s.add(fileOf("large", content))
	s.alterCiphertexts()
	got := must(s.client.Do(s.request("GET", api("document/content", "name", "large"), nil)))
	body, err := io.ReadAll(got.Body)
	check(t, got.Body.Close())
	if got.ContentLength != streamed || len(body) == 0 || len(body) >= streamed || err == nil || !strings.HasPrefix(content, string(body)) {
		t.Errorf("read %d of %d bytes, then %v", len(body), got.ContentLength, err)
	}
	if !strings.Contains(s.logged(), string(codeUnverified)) {
		t.Errorf("the log has %q", s.logged())
	}
}

// noise returns content that has no text, and that no compression shortens.
func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // never fails
	return string(data)
}

func TestDownloadTrailerReportsALateFailure(t *testing.T) {
	t.Parallel()
	s, content := start(t, setup{}), noise(streamed)
	s.add(fileOf("large", content), fileOf("empty", ""))
	download := func(name string) response { return s.post("document/download", "name", name, "trailer", "true") }
	for name, expected := range map[string]string{"large": content, "empty": ""} {
		if got := download(name).expectStatus(200).body; string(got) != expected+"\n{}" {
			t.Errorf("%s came as %d bytes", name, len(got))
		}
	}
	s.alterCiphertexts()
	download("empty").expectFailure(502, codeUnverified, "empty")
	sent, trailer, _ := strings.CutLast(string(download("large").expectStatus(200).body), "\n")
	if !strings.HasPrefix(content, sent) || !strings.HasPrefix(trailer, `{"error":{"code":"verification_failed"`) || !strings.Contains(s.logged(), string(codeUnverified)) {
		t.Errorf("%d bytes were followed by %.200s", len(sent), trailer)
	}
}

func TestDeliveryOfAReplacementIsTrueToItsHeader(t *testing.T) {
	t.Parallel()
	const size = 2 * downloadInMemory
	stated := gateway.Document{Name: "a", Size: size, Digest: strings.Trim(etag(noise(size)), `"`)}
	deliver := func(content string, c conditions) (*httptest.ResponseRecorder, error) {
		out := httptest.NewRecorder()
		d := &downloadWriter{to: newReply(out, time.Minute), declared: stated, hash: sha256.New()}
		if _, err := io.Copy(d, io.LimitReader(strings.NewReader(content), int64(len(content)))); err != nil {
			return out, err
		}
		return out, d.finish(c)
	}
	for _, other := range []int{size - 1, size, size + 1, 2 * size} {
		if out, err := deliver(binary(other), conditions{}); err == nil || out.Body.Len() >= size {
			t.Errorf("%d bytes: sent %d, then %v", other, out.Body.Len(), err)
		}
	}
	if out, err := deliver("small", conditions{}); err != nil || out.Header().Get("ETag") != etag("small") || out.Header().Get("Content-Length") != "5" {
		t.Errorf("a small replacement has the header %v, then %v", out.Header(), err)
	}
	if out, err := deliver("small", conditions{match: &tagList{strong: []string{stated.Digest}}}); err == nil || out.Body.Len() > 0 {
		t.Errorf("If-Match let %q through", out.Body)
	}
}

func TestUnfinishedUploadAddsNothing(t *testing.T) {
	t.Parallel()
	limits := defaultTimeouts
	limits.stall = 300 * time.Millisecond
	s := start(t, setup{Config: Config{timeouts: limits}})
	path, half := api("document/content", "name", "a"), "Content-Length: 8\r\n\r\nhalf"
	s.read(s.dial("PUT", path, half)).expectFailure(400, codeInvalid, "sent nothing for 300ms")
	conn := s.dial("PUT", path, half)
	check(t, conn.(*net.TCPConn).CloseWrite())
	s.read(conn).expectFailure(400, codeInvalid, "broke off")
	if got := s.names(); len(got) > 0 {
		t.Errorf("the collection has %q", got)
	}
}

func TestSlowWorkIsNotTakenForAStall(t *testing.T) {
	t.Parallel()
	m, limits := new(meddler), defaultTimeouts
	limits.stall = 400 * time.Millisecond
	s := start(t, setup{Config: Config{timeouts: limits}, options: m.options()})
	var delay atomic.Bool
	m.set(func(context.Context, ledger.Call) error {
		if delay.Swap(false) {
			time.Sleep(2 * limits.stall)
		}
		return nil
	})
	delay.Store(true)
	s.put("a", "lantern").expectStatus(201)
	delay.Store(true)
	if found := s.search("lantern"); found.Total != 1 {
		t.Errorf("got %+v", found.Results)
	}
}

func TestLedgerTroubleHasItsOwnCode(t *testing.T) {
	t.Parallel()
	m := new(meddler)
	s := start(t, setup{options: m.options()})
	for _, c := range []struct {
		err    error
		status int
		code   code
	}{
		{ledger.ErrUnavailable, 503, codeUnavailable},
		{errors.Join(ledger.ErrUnknownOutcome, context.DeadlineExceeded), 504, codeUnknown},
		{wire.Errorf(wire.Denied, "not a member"), 403, codeDenied},
		{gateway.ErrOlderFormat, 503, codeOlderFormat},
		{errors.New("something else"), 500, codeInternal},
	} {
		m.set(func(context.Context, ledger.Call) error { return c.err })
		s.call("GET", api("status")).expectFailure(c.status, c.code, c.err.Error())
		s.call("GET", "/healthz").expectStatus(200)
	}
}
