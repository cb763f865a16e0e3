package web

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (s *site) expectVersionCount(name string, expected int) {
	s.t.Helper()
	if got := len(must(s.collection.Versions(s.t.Context(), name))); got != expected {
		s.t.Errorf("%s has %d versions, expected %d", name, got, expected)
	}
}

func TestBrowserDoesNotEraseOrDeleteUnseenVersions(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	other := s.joinAsWriter()
	s.add(fileOf("a.txt", "first"), fileOf("d/b.txt", "first"))
	check(t, s.collection.Trash(t.Context(), "a.txt"))
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&trash"))
	b.tick("a.txt")
	b.click("#erase-selected")
	b.see("#ask", "cannot be undone")
	check(t, replaceInTrash(t.Context(), other, "a.txt", "unseen"))
	b.click("#confirm")
	b.see("#ask .notice", "changed meanwhile")
	b.click("#close-stale")
	b.see("#listing", "2 versions")
	s.expectVersionCount("a.txt", 2)

	b.click("#to-trash")
	b.tick("d")
	b.click("#remove-selected")
	must(other.Add(t.Context(), fileOf("d/b.txt", "unseen")))
	b.click("#confirm")
	b.see("#ask .notice", "changed meanwhile")
	b.click("#close-stale")
	s.holds("d/b.txt")

	b.click("#listing .place")
	b.tick("b.txt")
	b.click("#remove-selected")
	b.see("#outcome", "to the trash")
	must(other.Add(t.Context(), fileOf("d/b.txt", "unrelated")))
	b.click("#undo")
	b.see("#outcome .notice", "changed meanwhile")
}

func TestBrowserDoesNotUseAShiftedVersionNumber(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	for _, content := range []string{"one", "two", "three", "four", "five"} {
		s.add(fileOf("a.txt", content))
	}
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder&doc=a.txt"))
	b.click("#show-versions")
	saved := b.saveDownloads()
	for _, c := range [][2]string{{"Download", "4 versions"}, {"Restore", "3 versions"}} {
		must(s.collection.Erase(t.Context(), gateway.EraseOptions{Version: 1}, "a.txt"))
		b.click(`[aria-label="` + c[0] + ` version 2"]`)
		b.see("#show-versions", c[1])
		b.see("#preview .notice", "changed meanwhile")
	}
	s.expectVersionCount("a.txt", 3)
	b.click(`[aria-label="Download version 2"]`)
	b.until("the download", func() bool {
		got, _ := os.ReadFile(filepath.Join(saved, "a.txt"))
		return string(got) == "four"
	})
}

func TestBrowserAsksAgainIfTheDocumentToReplaceChanges(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	b.visit(s)
	modified := time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC)
	for name, content := range map[string]string{"small": "mine", "large": binary(9 << 20)} {
		path := writeTemp(t, name, content)
		check(t, os.Chtimes(path, modified, modified))
		s.add(fileOf(name, "old"))
		b.choose(path)
		b.see("#uploads .asking", "A document has this name (3 bytes")
		s.add(fileOf(name, "unseen"))
		b.click("#uploads .replace")
		b.see("#uploads .asking", "It has changed since you were asked. A document has this name (6 bytes")
		s.expectVersionCount(name, 2)
		b.click("#uploads .replace")
		b.see("#uploads-title", "1 done")
		b.click("#uploads-close")
		if got := must(s.collection.Stat(t.Context(), name)); !got.Modified.Equal(modified) || got.Size != int64(len(content)) {
			t.Errorf("the upload is described as %+v", got)
		}
	}
}

func TestBrowserAsksBeforeUsingANameInTheTrash(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "old"), fileOf("a (2).txt", "other"), fileOf("d/b.txt", "text"))
	check(t, s.collection.Tag(t.Context(), "a.txt", "secret"))
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder"))
	b.tick("a.txt")
	b.click("#remove-selected")
	b.see("#outcome", "to the trash")
	b.choose(writeTemp(t, "a.txt", "unrelated"), writeTemp(t, "d", "text"))
	b.see("#uploads .failed", "There is a folder of that name")
	b.see("#uploads .asking", "A document in the trash has this name")
	b.see("#uploads .asking", "this file gets its tags: secret")
	b.click("#uploads .keep-both")
	b.see("#uploads .done", "a (3).txt")
	b.click("#uploads-close")
	b.click("#undo")
	b.see("#outcome", "Restored “a.txt”")
	s.holds("a (2).txt", "a (3).txt", "a.txt", "d/b.txt")

	check(t, s.collection.Trash(t.Context(), "a.txt"))
	b.choose(writeTemp(t, "a.txt", "successor"))
	b.click("#uploads .replace")
	b.see("#uploads .done", "kept as version 1")
}
