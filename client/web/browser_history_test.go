package web

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A searchProxy records the query and the privacy parameters of each search of a tab.
type searchProxy struct {
	recorder
	tab *tab
	url string
}

func startSearchProxy(b *tab, s *site) *searchProxy {
	p, forward := &searchProxy{tab: b}, httputil.NewSingleHostReverseProxy(must(url.Parse(s.url)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/v1/search" {
			body := must(io.ReadAll(r.Body))
			r.Body = io.NopCloser(bytes.NewReader(body))
			form := must(url.ParseQuery(string(body)))
			words := form["q"]
			for _, flag := range []string{"private", "snippets", "token", "record"} {
				if form.Get(flag) == "true" {
					words = append(words, flag)
				}
			}
			p.note(strings.Join(words, " "))
		}
		forward.ServeHTTP(w, r)
	}))
	s.t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

// expectSearch waits for the next search, which must be the only one since the last call.
func (p *searchProxy) expectSearch(expected string) {
	p.tab.t.Helper()
	var got []string
	p.tab.until("the search "+expected, func() bool {
		got = p.take()
		return len(got) > 0
	})
	if p.tab.see(`#answer[aria-busy="false"]`, ""); len(got) != 1 || got[0] != expected {
		p.tab.t.Errorf("the searches are %q, expected %q", got, expected)
	}
}

func (b *tab) runScript(script string) {
	b.t.Helper()
	evaluate[bool](b, "(%s, true)", script)
}

// copyLink clicks Copy link, and returns what the page gave the clipboard.
func (b *tab) copyLink() string {
	b.t.Helper()
	b.runScript("navigator.clipboard.writeText = async (text) => (window.copied = text)")
	b.click("#copy-link")
	b.see("#outcome", "Copied a link")
	return evaluate[string](b, "window.copied")
}

func TestBrowserNavigationNeverRevealsMore(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "lantern meadow harbour"))
	p := startSearchProxy(b, s)
	b.visit(&site{url: p.url})

	// A link reveals nothing, and can ask for neither tokens nor snippets.
	b.click("#token-search")
	b.runScript(`location.hash = "q=lantern&token-search&record&snippets"`)
	p.expectSearch("lantern private")
	b.click("#token-search")
	b.click("#show-snippets")
	p.expectSearch("lantern")

	// A linked search stays private after the switch is turned off.
	b.click("#private")
	b.runScript(`location.hash = "q=meadow"`)
	p.expectSearch("meadow private")
	b.click("#private")
	b.click("#to-documents")
	b.choose(writeTemp(t, "b.txt", "meadow"))
	b.see("#uploads .done", "Added")
	b.click("#to-search")
	p.expectSearch("meadow private")

	// Back adds no snippets, and Forward repeats none once they are turned off.
	b.search("harbour")
	p.expectSearch("harbour private")
	b.click("#snippets")
	b.search("lantern")
	p.expectSearch("lantern private snippets")
	b.runScript("history.back()")
	p.expectSearch("harbour private")
	b.click("#snippets")
	b.runScript("history.forward()")
	p.expectSearch("lantern private")

	// The same holds for tokens, and a receipt is recorded once.
	b.click("#private")
	b.search("harbour")
	p.expectSearch("harbour")
	b.click("#record")
	b.search("meadow")
	p.expectSearch("meadow token record")
	b.runScript("history.back()")
	p.expectSearch("harbour")
	b.runScript("history.forward()")
	p.expectSearch("meadow token")
	b.click("#token-search")
	b.press("#sort", "N")
	p.expectSearch("meadow")
}

func TestBrowserKeepsSearchedWordsOutOfItsHistory(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("zanzibar.txt", "The zanzibar harbour."))
	expectNoWord := func() {
		t.Helper()
		saved := evaluate[string](b, "JSON.stringify([history.state, document.title, { ...sessionStorage }, { ...localStorage }])")
		history, err := chromedp.Call(b.ctx, page.GetNavigationHistory, struct{}{})
		check(t, err)
		for _, entry := range history.Entries {
			saved += fmt.Sprintln(entry.URL, entry.Title)
		}
		if strings.Contains(saved, "zanzib") {
			t.Errorf("the browser has saved %s", saved)
		}
	}
	b.visit(s)
	b.search("zanzibar")
	b.click(".hits .name")
	b.see("#preview mark", "zanzibar")
	expectNoWord()
	b.do(chromedp.KeyEvent(kb.Escape))
	link := b.copyLink()
	if link != s.url+"/#q=zanzibar" {
		t.Errorf("the copied link is %s", link)
	}
	b.click("#to-documents")
	b.press("#match", "zanzib"+kb.Enter)
	b.settle(1)
	expectNoWord()
	b.runScript("history.go(-2)")
	b.see(".snippet", "zanzibar")

	b.runScript(fmt.Sprintf("location.href = %q", link))
	b.see("#show-snippets", "")
	expectNoWord()
}

func TestBrowserReadsDocumentsOnlyForTheSearchThatAllowedIt(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "lantern meadow"), fileOf("b.txt", "lepton"))
	p := startSearchProxy(b, s)
	b.visit(&site{url: p.url})
	b.click("#private")
	const typed, corrected = `"lantern meadow" OR laptop`, `"lantern meadow" OR lepton`
	b.search(typed)
	p.expectSearch(typed + " private")
	b.click("#read-documents")
	p.expectSearch(typed + " private snippets")
	b.click(".suggestions button")
	p.expectSearch(corrected + " private")
	b.runScript("history.back()")
	p.expectSearch(typed + " private")
}
