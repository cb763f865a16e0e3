package web

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func (b *tab) expectNoText(selector string, texts ...string) {
	b.t.Helper()
	shown := strings.Join(b.texts(selector), "\n")
	for _, text := range texts {
		if strings.Contains(shown, text) {
			b.t.Errorf("%s has %q: %s", selector, text, shown)
		}
	}
}

func TestBrowserOffersSuggestions(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "The lepton decays."))
	b.visit(s)
	b.search("-in:laptop laptop decays")
	b.see(".nothing", "No document matches")
	b.see(".suggestions", "Did you mean lepton for laptop?")
	b.click(".suggestions button")
	b.see(".snippet mark", "lepton")
	if got := evaluate[string](b, "document.getElementById('query').value"); got != "-in:laptop lepton decays" {
		t.Errorf("the query is %q", got)
	}
}

func TestBrowserListsIncompleteDocuments(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("read/a.txt", "lantern"), fileOf("scans/b.pdf", "%PDF-1.4\n"+binary(100)))
	b.visit(s)
	b.search("lantern")
	b.see(".verdict", "1 document was not fully indexed, so matches may be missing.")
	b.expectNoText(".verdict", "complete", "left out")
	b.click("#list-incomplete")
	b.see("#incomplete-list li:only-child", "scans/b.pdf")
	b.search("lantern in:read")
	b.see(".verdict", "Verified complete")
	b.seeNo("#list-incomplete")
}

func TestBrowserWithdrawsTheVerdictAfterAnUpdate(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "lantern"))
	b.visit(s)
	b.search("lantern")
	for i, update := range []func(){
		func() { b.choose(writeTemp(t, "b.txt", "lantern")) },
		func() { // by another client
			s.add(fileOf("c.txt", "lantern"))
			b.runScript(`dispatchEvent(new Event("focus"))`)
		},
	} {
		b.see(".verdict", "Verified complete")
		update()
		b.see(".verdict", "Out of date")
		b.expectNoText(".verdict", "complete", "left out")
		b.click("#search-again")
		b.see(".total", fmt.Sprint(i+2, " documents"))
	}
}

func TestBrowserProofIsTrueOfEachKindOfQuery(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("lib/a.md", "protein folding"), fileOf("lib/b.md", "protein lantern"), fileOf("lib/c.txt", "lantern meadow"), fileOf("d.txt", "lantern"))
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken))
	b.search("lantern")
	b.click("#proof-toggle")
	for _, route := range []string{"token", "private"} {
		for _, c := range []struct{ query, expected, unexpected string }{
			{"type:md", "tested every document of the authenticated catalog against the query, and kept 2.", "no document has"},
			{"in:lib -protein", "2 documents with a word that was looked up", "2\u00a0matched"},
			{"in:lib -protein", "against the query, and kept 1.", "Has this word"},
			{"lantern in:lib", "tested those against the whole query, and kept 2.", "every document"},
			{"lantern -protein", "2 documents that may match", "and kept"},
			{"meadow OR (protein folding)", "Looked up, to evaluate the whole query", "And any of"},
			{"zzzzqqqq", "no document has the words that the query requires", "every document"},
			{"lib/c.txt", "is a document’s full name", "and kept"},
		} {
			b.search(c.query)
			b.see("#proof", c.expected)
			b.expectNoText("#proof", c.unexpected)
		}
		if route == "private" {
			b.expectNoText("#proof", "verify contract")
		}
		b.click("#private")
	}
}

func TestBrowserRaisesTheAlarmForALargeAlteredDownload(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("large", noise(streamed)))
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder&doc=large"))
	saved := b.saveDownloads()
	b.see("#preview .text", "text")
	s.alterCiphertexts()
	b.click("#download")
	b.see("#preview .alarm", "Verification failed")
	if files := must(os.ReadDir(saved)); len(files) > 0 {
		t.Errorf("the browser saved %v", files)
	}
}
