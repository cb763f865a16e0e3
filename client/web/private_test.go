package web

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func TestPrivateSearchReadsDocumentsOnlyIfAsked(t *testing.T) {
	t.Parallel()
	const phrase = `"zanzibar harbour"`
	for _, collection := range []bool{false, true} {
		s := start(t, setup{settings: gateway.Settings{Private: collection}})
		s.put("a.txt", "The zanzibar harbour.").expectStatus(201)
		private := fmt.Sprint(!collection) // a private collection overrules false
		got := s.search("zanzibar", "private", private, "proof", "true")
		if v := got.Verdict; !v.Private || v.DocumentsRead != 0 || got.Hits[0].Snippet != "" || got.Proof.Tokens[0].Token != "" || got.Proof.Calls[0].Function != wire.FnRead {
			t.Errorf("without snippets: %+v, %+v", got.Results, got.Proof)
		}
		if got = s.search(phrase, "private", private, "snippets", "true"); !got.Verdict.Private || got.Verdict.DocumentsRead != 1 || got.Hits[0].Snippet == "" {
			t.Errorf("with snippets: %+v", got.Results)
		}
		s.call("GET", api("search", "q", phrase, "private", private)).expectFailure(400, codeNeedsDocuments, "snippets=true")
		s.call("GET", api("search", "q", "zanzibar", "private", private, "record", "true")).expectFailure(400, codeInvalid, "cannot be recorded")
		s.call("GET", api("search", "q", "zanzibar", "private", "")).expectFailure(400, codeInvalid, "not true or false")
		if status := decode[statusReply](s.call("GET", api("status")).expectStatus(200)); status.Private != collection {
			t.Errorf("the status is %+v", status)
		}
		check(t, s.collection.MakePrivate(t.Context()))
		s.call("GET", api("log")).expectStatus(200)
		s.alterCiphertexts()
		s.call("GET", api("search", "q", phrase, "snippets", "true")).expectStatus(502)
		if all := s.logged() + string(s.call("GET", "/metrics").expectStatus(200).body); strings.Contains(all, "zanzibar") {
			t.Errorf("the query is in:\n%s", all)
		}
	}
}

func TestSearchOnFabricSendsTokensOnlyIfAsked(t *testing.T) {
	network, r := fabrictest.New(t, 1), new(recorder)
	s := start(t, setup{settings: gateway.Settings{Location: gateway.Location{Fabric: network.Profile(1, 1)}}, options: r.options()})
	s.put("a.txt", "The zanzibar harbour.").expectStatus(201)
	for _, c := range []struct {
		parameters              string
		sendsTokens, readsStore bool
	}{{"", false, true}, {"private false", false, true}, {"private true", false, false}, {"token true", true, true}, {"record true", true, true}} {
		r.take()
		got := s.search("zanzibar", strings.Fields(c.parameters)...)
		if calls := r.take(); slices.Contains(calls, wire.FnSearch) != c.sendsTokens || got.Verdict.Private == c.sendsTokens || (got.Hits[0].Snippet != "") != c.readsStore {
			t.Errorf("with %q, the calls are %q and the answer is %+v", c.parameters, calls, got.Results)
		}
	}
	s.call("GET", api("search", "q", "zanzibar", "private", "true", "token", "true")).expectFailure(400, codeInvalid, "token")

	b := openTab(t)
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken))
	r.take()
	b.search("zanzibar")
	b.see(".snippet", "harbour")
	b.see(".seen", "Private: no peer saw the words or the results; the store saw 1 document opened.")
	b.click("#proof-toggle")
	b.see("#proof", "No token was sent")
	if calls := r.take(); slices.Contains(calls, wire.FnSearch) {
		t.Errorf("the web UI's default search made the calls %q", calls)
	}
	b.click("#token-search")
	b.search("zanzibar")
	b.see(".seen", "Not private: a peer saw a token for each word")
}

func TestBrowserSendsNoTokenWhilePrivate(t *testing.T) {
	t.Parallel()
	b, m := openTab(t), new(meddler)
	s := start(t, setup{options: m.options()})
	var files []gateway.File
	for i := range 12 {
		files = append(files, fileOf(fmt.Sprintf("%d.txt", i), "The secure protocol."))
	}
	s.add(files...)
	var trapdoors atomic.Int64
	var down atomic.Bool
	m.set(func(_ context.Context, call ledger.Call) error {
		if call.Function == wire.FnSearch {
			trapdoors.Add(1)
		}
		if down.Load() {
			return ledger.ErrUnavailable
		}
		return nil
	})
	b.visit(s)
	b.search("protocol")
	b.see(".snippet", "protocol")
	down.Store(true)
	b.search("secure")
	b.see(".notice", "cannot be reached")
	down.Store(false)
	trapdoors.Store(0)

	b.click("#private")
	b.click(".notice button")
	b.see(".seen", "Private: ")
	b.seeNo(".snippet, #record")
	b.click(".pager button:last-child")
	b.see(".pager", "11–12")
	b.click("#proof-toggle")
	b.see("#proof", "No token was sent")
	b.see(".calls", wire.FnRead)
	b.seeNo(".tokens")
	b.click(".hits .name")
	b.see("#preview .caution", "the store sees which")
	b.click("#close-preview")
	evaluate[bool](b, "(history.go(-2), true)")
	b.until("the first query", func() bool { return evaluate[string](b, "document.getElementById('query').value") == "protocol" })
	b.see(`#answer[aria-busy="false"] .seen`, "Private: ")

	b.do(chromedp.Reload())
	b.search(`"secure protocol"`)
	b.click("#read-documents")
	b.see(".seen", "12 documents opened")
	b.search("secure")
	b.see(".seen", "the store saw nothing")
	b.click("#snippets")
	b.search("secrue")
	b.see(".snippet", "secure")

	b.click("#private") // the answer on show stays private, page after page
	b.click(".pager button:last-child")
	b.see(".pager", "11–12")
	if n := trapdoors.Load(); n > 0 {
		t.Errorf("%d token searches were sent", n)
	}
}

func TestBrowserFollowsACollectionMadePrivate(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "The secure protocol."))
	b.visit(s)
	check(t, s.collection.MakePrivate(t.Context()))
	b.search("secure")
	b.see(".seen", "the store saw nothing")
	b.see("#private-note", "Always on")
	b.see("#private:checked:disabled", "")
}
