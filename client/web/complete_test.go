package web

import (
	"context"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A recorder lists what reaches the ledger and what is read from the store.
type recorder struct {
	meddler
	mu    sync.Mutex
	calls []string
}

type recordedStore struct {
	store.Store
	to *recorder
}

func (s recordedStore) Get(ctx context.Context, name string) (io.ReadCloser, error) {
	s.to.note("get " + name)
	return s.Store.Get(ctx, name)
}

func (s recordedStore) List(ctx context.Context, dir string) ([]string, error) {
	s.to.note("list " + dir)
	return s.Store.List(ctx, dir)
}

func (r *recorder) note(call string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = append(r.calls, call)
}

// take returns the calls since it was last called.
func (r *recorder) take() (calls []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	calls, r.calls = r.calls, nil
	return calls
}

func (r *recorder) options() []gateway.Option {
	r.set(func(_ context.Context, call ledger.Call) error {
		r.note(call.Function)
		return nil
	})
	return append(r.meddler.options(), gateway.WrapStore(func(s store.Store) store.Store { return recordedStore{s, r} }))
}

func (s *site) complete(text string) string {
	s.t.Helper()
	var queries []string
	for _, c := range decode[completionsReply](s.post("completions", "q", text).expectStatus(200)).Completions {
		queries = append(queries, c.Query)
	}
	return strings.Join(queries, "|")
}

func TestCompletions(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("1", "protocol protocols protein IT itinerary pro@example.org résumé rfc2616 2600 the theory"), fileOf("2", "protocol"), fileOf("3", "prototype"))
	check(t, s.collection.Trash(t.Context(), "3"))
	for text, want := range map[string]string{
		"pro": "protocol|pro|protein", "secure PROT": "secure protocol|secure protein", "(a OR -prote": "(a OR -protein", "anti-prote": "anti-protein",
		`"the protoc`: `"the protocol|"the protocols`, "=protoc": "=protocol|=protocols",
		"resu": "résumé", "IT": "itinerary", "th": "theory", "pro@": "pro@example.org", "rfc2": "rfc2616",
		"": "", "p": "", "prot ": "", `"prot"`: "", "in:prot": "", `in:"a prot`: "", "*prot": "", "a OR": "", "zz": "", "1,26": "",
	} {
		if got := s.complete(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
	s.post("completions", "q", strings.Repeat("a", 20_000)).expectFailure(400, codeInvalid, "the limit is")
	s.post("completions", "q", "\xff").expectFailure(400, codeInvalid, "UTF-8")
}

func TestCompletionsCallNothing(t *testing.T) {
	t.Parallel()
	for _, private := range []bool{false, true} {
		writer, r := start(t, setup{settings: gateway.Settings{Private: private}}), new(recorder)
		writer.add(fileOf("a", "protocol"))
		s := start(t, setup{open: func(string) (*gateway.Collection, error) {
			return gateway.Open(t.Context(), writer.home, r.options()...)
		}})
		silently := func(when, want string) {
			t.Helper()
			r.take()
			if got, calls := s.complete("prot"), r.take(); got != want || len(calls) > 0 {
				t.Errorf("private %v, %s: %q, with the calls %q", private, when, got, calls)
			}
		}
		silently("before any other call", "")
		s.call("GET", api("status")).expectStatus(200)
		silently("after the status", "protocol")
		writer.add(fileOf("b", "protein"))
		silently("after another process has written", "protocol")
		s.search("protein", "snippets", "true")
		if calls := strings.Join(r.take(), " "); !strings.Contains(calls, "get ") || !strings.Contains(calls, ":") {
			t.Errorf("the recorder missed a search: %s", calls)
		}
		silently("after a search", "protein|protocol")
	}
}

func TestBrowserCompletesWithoutCalling(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	for _, private := range []bool{false, true} {
		r := new(recorder)
		s := start(t, setup{settings: gateway.Settings{Private: private}, options: r.options()})
		s.add(fileOf("a.txt", "secure protocol"), fileOf("b.txt", "secure protein protocol"))
		b.visit(s)
		b.see("#answer", "Search your")
		r.take()
		b.paste("#query", "sec")
		b.see("#completions", "secure")
		b.do(chromedp.KeyEvent(kb.ArrowDown + " prot"))
		b.see("#completions", "secure protein")
		b.do(chromedp.KeyEvent(kb.Escape))
		b.seeNo("#completions")
		b.do(chromedp.KeyEvent(kb.ArrowDown))
		b.see(`#query[aria-expanded="true"]`, "")
		b.do(chromedp.KeyEvent(kb.ArrowUp))
		b.see(`#query[aria-activedescendant="completion-2"] ~ ul [aria-selected="true"]`, "secure protein")
		if calls := r.take(); len(calls) > 0 {
			t.Errorf("private %v: typing made the calls %q", private, calls)
		}
		b.do(chromedp.KeyEvent(kb.Enter))
		b.see(".total", "1 document")
		b.seeNo("#completions")
		b.paste("#query", "proto")
		b.click("#completions li")
		b.see(".total", "2 documents")
	}
}
