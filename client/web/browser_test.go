package web

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func (b *tab) visit(s *site) {
	b.t.Helper()
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken))
	b.see("#summary", "local/owner")
}

func writeTemp(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (b *tab) choose(files ...string) {
	b.t.Helper()
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), files))
}

func (b *tab) drop(files ...string) {
	b.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: files, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 300, Y: 300, Data: data})
		check(b.t, err)
	}
}

func (b *tab) saveDownloads() string {
	saved := b.t.TempDir()
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: saved, BrowserContextID: chromedp.FromContext(b.ctx).BrowserContextID})
	check(b.t, err)
	return saved
}

func TestBrowserUploadSearchProofDeleteAlarm(t *testing.T) {
	t.Parallel()
	b, m := openTab(t), new(meddler)
	s := start(t, setup{options: m.options()})
	var trapdoors atomic.Int64
	m.set(func(_ context.Context, call ledger.Call) error {
		if call.Function == wire.FnSearch {
			trapdoors.Add(1)
		}
		return nil
	})
	b.visit(s)
	b.see("#answer", "No documents yet")

	const content = "Größe 😀 報告: the secure protocol."
	b.choose(writeTemp(t, "plan.txt", content))
	b.see("#uploads .done", "Added")
	b.drop(filepath.Dir(writeTemp(t, "archive/old.txt", "A lantern.")))
	b.see("#uploads .done", "archive/old.txt")
	b.click("#uploads-close")

	b.search("secrue")
	b.see(".hits .name", "plan.txt")
	b.see(".correction", "secrue was taken for secure")
	b.see(".verdict", "Verified complete and unaltered")
	b.see(".verdict", "No matching document was left out")
	if shown := strings.Join(b.texts(".verdict, .checkers"), " "); strings.Contains(shown, "contract") {
		t.Errorf("the verdict's detail is shown unasked: %s", shown)
	}
	if marks := b.texts(".snippet mark"); !slices.Equal(marks, []string{"secure"}) {
		t.Errorf("the marks are on %q", marks)
	}
	b.click("#proof-toggle")
	b.see(".walk rect.matched", "")
	b.see("#proof .checkers", "Checked by the verify contract (embedded) and by this gateway, as of update 2.")
	if n := trapdoors.Load(); n != 1 {
		t.Errorf("typing a word, Enter and opening the proof sent %d trapdoors", n)
	}
	b.see(".tokens", s.search("secure", "proof", "true").Proof.Tokens[0].Token)
	b.press(".walk", kb.End)
	b.see(".detail", "1 leaf over document 0: 1 matched")
	if address := evaluate[string](b, "location.href"); address != s.url+"/" {
		t.Errorf("the address has the token or the query: %s", address)
	}
	b.click("#as-typed")
	b.see("#answer", "No document matches")
	b.see("#proof .checkers", "as of update 2.")
	b.do(chromedp.Evaluate[chromedp.Void]("history.back()"))

	b.click(".hits .name")
	b.see("#preview pre", content)
	b.press("#new-tag", "urgent"+kb.Enter)
	b.see("#preview .tag", "urgent")
	saved := b.saveDownloads()
	b.click("#download")
	b.until("the download", func() bool {
		got, _ := os.ReadFile(filepath.Join(saved, "plan.txt"))
		return string(got) == content
	})
	b.click("#delete")
	b.see("#outcome", "to the trash")
	b.see("#answer", "No document matches")
	if got := s.names(); !slices.Equal(got, []string{"archive/old.txt"}) {
		t.Errorf("after the deletion the collection has %q", got)
	}

	b.search("lantern")
	b.see(".hits", "old.txt")
	s.alterCiphertexts()
	b.search("lantern")
	b.see(".alarm", "Verification failed")
	b.see(".alarm", "archive/old.txt")
	b.seeNo(".hits, .verdict, #proof")
}

func TestBrowserShowsACaveatBesideTheVerdict(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "lantern"))
	b.visit(s)
	// The embedded ledger has one peer, so it never gives a caveat of its own.
	evaluate[bool](b, `(real => (window.fetch = async (...call) => {
		const reply = await real(...call), body = await reply.clone().json();
		if (!body.verdict) return reply;
		body.verdict.caveat = "only Org1MSP could be reached";
		return Response.json(body);
	}, true))(fetch)`)
	b.search("lantern")
	b.see(".verdict .caveat", "No second organisation confirmed this: only Org1MSP could be reached.")
}

func TestBrowserKeepsMarkupAsText(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	s := start(t, setup{})
	const markup = `<img src=x onerror="document.title='ran'">`
	s.add(fileOf(markup+"\u202e.txt", "lantern "+markup), fileOf("page.html", "<script>document.title='ran'</script>"+markup+"lantern"))
	check(t, s.collection.Tag(t.Context(), "page.html", markup))
	inert := func() {
		t.Helper()
		if b.seeNo("main img, dialog img"); evaluate[string](b, "document.title") != "VeriFuzzy" {
			t.Error("markup ran")
		}
	}
	b.visit(s)
	b.search("lantern")
	b.see(".name", markup+`\u202e.txt`)
	b.see(".snippet", "<img src=x onerror=")
	b.see(".tag", markup)
	inert()
	b.click("#to-documents")
	b.click("#listing .name")
	b.see("#preview-name", markup)
	b.see("#preview pre", markup)
	inert()
}

func TestBrowserAsksBeforeReplacingAndShowsTrouble(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	s := start(t, setup{Config: Config{MaxUpload: 100}})
	s.add(fileOf("a.txt", "lantern"))
	b.do(chromedp.Navigate(s.url))
	b.press("#token", "guess"+kb.Enter)
	b.see("#unlock-problem", "not accepted")
	b.press("#token", testToken+kb.Enter)
	b.see("#summary", "1 document")

	b.choose(writeTemp(t, "a.txt", ""), writeTemp(t, "big.txt", strings.Repeat("x", 101)))
	b.see("#uploads .failed", "the limit is 100 bytes")
	if s.search("lantern").Total != 1 {
		t.Error("the document was replaced unasked")
	}
	b.click("#uploads .asking button")
	b.see("#uploads .done", "Replaced")
	b.see("#uploads .warning", "replaces 7 bytes, which is kept as version 1")
	check(t, s.collection.Trash(t.Context(), "a.txt"))
	check(t, s.collection.Grant(t.Context(), "local/m", gateway.Reader))
	b.click("#to-activity")
	b.see("#activity", "moved 1 document to the trash")
	b.see("#activity", "gave local/m the reader role")
	b.see("#activity", "added 1 document, replacing 1")

	check(t, s.stop())
	b.do(chromedp.KeyEvent("/"))
	b.search("meadow")
	b.see(".notice", "The service does not answer")
}

func TestBrowserDrawsTheWalkOnAPhone(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	s := start(t, setup{})
	var files []gateway.File
	for i := range 600 {
		text := "harbour"
		if i < 40 {
			text += " lantern"
		}
		files = append(files, fileOf(fmt.Sprintf("%s%03d", strings.Repeat("long", 30), i), text))
	}
	s.add(files...)
	s.add(fileOf("later", "harbour lantern"))
	check(t, s.collection.Remove(t.Context(), files[3].Name))
	pruned := 0
	for _, node := range s.search("harbour lantern", "proof", "true").Proof.Nodes {
		if node.Kind == "pruned" {
			pruned++
		}
	}

	b.do(chromedp.EmulateViewport(360, 740))
	b.visit(s)
	b.search("harbour lantern")
	b.click("#proof-toggle")
	b.see(".lane figcaption", strings.ReplaceAll(fmt.Sprintf("%d nodes pruned", pruned), " ", "\u00a0"))
	for _, drawn := range []string{".br", ".pruned", "rect.matched", "rect.deleted"} {
		b.see(".walk "+drawn, "")
	}
	if evaluate[bool](b, "document.documentElement.scrollWidth > document.documentElement.clientWidth") {
		t.Error("the page is wider than the screen")
	}
	b.click(".pager button:last-child")
	b.see(".pager", "11–20 of 40")
}
