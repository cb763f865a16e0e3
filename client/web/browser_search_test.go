package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (s *site) addReports() {
	var files []gateway.File
	for i := range 24 {
		folder := []string{"Tax returns", `say "so"?`, "notes"}[i%3]
		files = append(files, dated(fmt.Sprintf("team/%s/%02d.%s", folder, i, []string{"txt", "md"}[i%2]), []string{"secure protocol", "secure lantern"}[i/12], 2000+i))
	}
	s.add(files...)
}

func TestBrowserNarrowsAndSorts(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.addReports()
	check(t, s.collection.Tag(t.Context(), "team/notes/02.txt", "to do"))
	b.visit(s)
	b.search("secure protocol OR lantern")
	b.see(".note", "read as secure AND (protocol OR lantern)")
	b.click(`#facets [aria-label='say "so"?, 8 documents']`)
	b.see(".total", "8 documents")
	b.click(`#facets [aria-label="md, 4 documents"]`)
	b.see(".total", "4 documents")
	b.press("#sort", "N")
	b.see(".hits li:first-child time", "2019")
	b.click(`#facets [aria-label="2007, 1 document"]`)
	b.see(".hits li:only-child", "07.md")
	b.click(`.filters [aria-label="Search without date:2007"]`)
	b.see(".total", "4 documents")

	b.click("#any")
	b.search("protocol lantern")
	b.click(`#facets [aria-label="to do, 1 document"]`)
	b.see(".hits li:only-child", "02.txt")
}

func TestBrowserLinksKeepWordsOutOfAProxysLog(t *testing.T) {
	t.Parallel()
	b, s, seen := openTab(t), start(t, setup{}), new(recorder)
	s.add(fileOf("zanzibar/zanzibar & co #1.txt", "The zanzibar harbour."))
	forward := httputil.NewSingleHostReverseProxy(must(url.Parse(s.url)))
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen.note(r.Method + " " + r.RequestURI + " " + r.Referer())
		forward.ServeHTTP(w, r)
	}))
	defer proxy.Close()
	b.visit(&site{url: proxy.URL})
	b.click("#private")
	b.search("zanzibar")
	link := b.copyLink()
	b.click(".hits .name")
	b.see("#preview mark", "zanzibar")
	b.press("#new-tag", "zanzibars"+kb.Enter)
	b.see("#preview .tag", "zanzibars")
	b.click("#preview-name a")
	b.see("#listing", "& co #1.txt")
	b.choose(writeTemp(t, "zanzibar.txt", "More."))
	b.see("#listing", "zanzibar.txt")

	// Someone else has neither the token nor the switch on.
	evaluate[bool](b, "(sessionStorage.clear(), true)")
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(link))
	b.press("#token", testToken+kb.Enter)
	b.see(".seen", "Private: ")
	b.see("#private:checked", "")
	if log := strings.Join(seen.take(), "\n") + s.logged(); strings.Contains(log, "zanzibar") || strings.Contains(log, testToken) || !strings.Contains(log, "POST /api/v1/search") {
		t.Errorf("the proxy's log is:\n%s", log)
	}
}

func TestBrowserShowsTheFirstHitHighOnAPhone(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.addReports()
	b.do(chromedp.EmulateViewport(360, 740, chromedp.EmulateMobile, chromedp.EmulateTouch))
	b.visit(s)
	fits := func(what string) {
		t.Helper()
		if bottom := evaluate[float64](b, `document.querySelector(".hits .name").getBoundingClientRect().bottom + scrollY`); bottom > 370 {
			t.Errorf("%s: the first hit's name ends at %v of 740", what, bottom)
		}
		if evaluate[bool](b, "document.documentElement.scrollWidth > 360") {
			t.Errorf("%s: the page is wider than the screen", what)
		}
	}
	b.search("secrue protocl")
	fits("with two typos")
	b.click("#narrow")
	b.click(`#facets [title="team/notes"]`)
	b.see(".total", "4 documents")
	fits("narrowed")
	b.seeNo("#snippets, #any")
	b.click("#more-options")
	b.see("#any", "")
}
