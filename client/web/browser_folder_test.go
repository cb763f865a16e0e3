package web

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// settle waits until the listing has so many rows, and is not being loaded.
func (b *tab) settle(rows int) {
	b.t.Helper()
	b.until(fmt.Sprint(rows, " rows"), func() bool { return len(b.texts(`#listing[aria-busy="false"] tbody tr`)) == rows })
}

// tick uses the keyboard, which a list that is drawn again does not lose.
func (b *tab) tick(names ...string) {
	b.t.Helper()
	for _, name := range names {
		b.press(fmt.Sprintf(`[aria-label="Select %s"]`, name), " ")
	}
}

func TestBrowserArrangesAFolder(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("team/a.txt", "urgent lantern"), fileOf("team/b.txt", "meadow"), fileOf("team/old/c.txt", "harbour"), fileOf("team/old/gone.txt", "x"))
	check(t, s.collection.Trash(t.Context(), "team/old/gone.txt"))
	b.visit(s)
	b.click("#to-documents")
	b.click("#listing .place")
	b.settle(3)
	b.drop(filepath.Dir(writeTemp(t, "new/d.txt", "A lantern.")))
	b.see("#uploads .done", "team/new/d.txt")
	b.click("#uploads-close")
	b.settle(4)

	b.tick("b.txt", "old")
	b.click("#tag-selected")
	b.press("#add-tag", "urgent"+kb.Enter)
	b.see("#outcome", "tags of 2 documents")
	b.see("#listing .tag", "urgent")
	b.click("#select-all")
	b.click("#tag-selected")
	b.click("#ask fieldset input")
	b.click("#confirm")
	b.see("#selected", "Select all")
	if got := hitNames(s.search("urgent")); fmt.Sprint(got) != "[team/a.txt]" {
		t.Errorf("once the tag is removed, its word finds %q", got)
	}

	b.tick("a.txt")
	b.click("#move-selected")
	b.press("#move-name", "b.txt"+kb.Enter)
	b.see("#ask .notice", "That name is taken")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.tick("b.txt")
	b.click("#move-selected")
	b.click(".picker li:last-child button")
	b.click("#confirm")
	b.settle(2)
	s.holds("team/new/d.txt", "team/old/a.txt", "team/old/b.txt", "team/old/c.txt")

	b.tick("old")
	b.do(chromedp.KeyEvent(kb.Delete))
	b.see("#ask", "“old” (3 documents) to the trash?")
	b.click("#confirm")
	b.settle(1)
	b.click("#undo")
	b.settle(2)
	s.holds("team/new/d.txt", "team/old/a.txt", "team/old/b.txt", "team/old/c.txt")

	b.click("#to-activity")
	b.see(".entries", "local/owner moved or renamed 2 documentsteam/a.txt → team/old/a.txt")
	b.see(".entries", "local/owner moved 1 document to the trashteam/old/gone.txt")
	b.click(".entries .name")
	b.see("#preview pre", "urgent lantern")
}

func TestBrowserVersionsAndTrash(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	s.add(fileOf("a.txt", "first"), fileOf("b.txt", "other"))
	s.add(fileOf("a.txt", "second"))
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder&doc=a.txt"))
	b.see("#preview pre", "second")
	b.click("#show-versions")
	saved := b.saveDownloads()
	b.click(`[aria-label="Download version 1"]`)
	b.until("the download", func() bool {
		got, _ := os.ReadFile(filepath.Join(saved, "a.txt"))
		return string(got) == "first"
	})
	b.click(`[aria-label="Restore version 1"]`)
	b.see("#preview pre", "first")
	b.click("#move")
	b.press("#move-name", "c.txt"+kb.Enter)
	b.see("#preview-name", "c.txt")
	b.see("#show-versions", "3 versions")
	b.click("#delete")
	b.see("#outcome", "to the trash")
	b.settle(1)
	b.tick("b.txt")
	b.click("#remove-selected")
	b.see("#listing", "No documents yet")

	b.click("#to-trash")
	b.settle(2)
	b.click("#listing .name")
	b.see("#preview", "is in the trash")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.tick("c.txt")
	b.click("#restore-selected")
	b.settle(1)
	b.tick("b.txt")
	b.click("#erase-selected")
	b.see("#ask", "cannot be undone")
	b.click("#confirm")
	b.see("#listing", "The trash is empty")
	if s.holds("c.txt"); len(must(s.collection.Versions(t.Context(), "c.txt"))) != 3 {
		t.Error("versions were lost")
	}
}

func TestBrowserPagesThroughAFolder(t *testing.T) {
	t.Parallel()
	b, s := openTab(t), start(t, setup{})
	var files []gateway.File
	for i := range 120 {
		files = append(files, dated(fmt.Sprint("d/scan", i), "x", 1900+i))
	}
	s.add(files...)
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder=d&offset=500"))
	b.see(".pager", "101–120 of 120")
	b.click("#select-all")
	b.click("#by-date")
	b.see("#listing tbody tr:first-child", "scan119")
	b.press("#row-20", kb.ArrowDown+" ")
	b.press("#match", "N11"+kb.Enter)
	b.see("#selected", "21 selected, 11 not shown")
	b.settle(11)
	b.do(chromedp.Reload()) // keeps the folder and the order, and forgets the filter's words
	b.settle(50)
	b.see("#listing tbody tr:first-child", "scan119")
	b.click("#new-folder")
	b.press("#folder-name", "e"+kb.Enter)
	b.see("#listing", "This folder is empty")
	b.choose(writeTemp(t, "a.txt", "text"))
	b.see("#uploads .done", "d/e/a.txt")
}

func TestBrowserOffersAReaderNoChange(t *testing.T) {
	t.Parallel()
	b, owner := openTab(t), start(t, setup{})
	owner.add(fileOf("a.txt", "first"))
	owner.add(fileOf("a.txt", "second"))
	check(t, owner.collection.Grant(t.Context(), "local/guest", gateway.Reader))
	s := start(t, setup{open: func(home string) (*gateway.Collection, error) {
		key := must(os.Open(filepath.Join(owner.home, "key")))
		defer func() { check(t, key.Close()) }()
		at := gateway.Location{Ledger: filepath.Join(owner.home, "ledger.db"), Store: filepath.Join(owner.home, "store"), Identity: "guest"}
		return gateway.Join(t.Context(), home, key, gateway.JoinSettings{Location: at})
	}})
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken + "&folder"))
	b.see("#summary", "read-only")
	b.click("#listing .name")
	b.click("#show-versions")
	b.see("#versions", "Download")
	b.seeNo("#add, #new-folder, #selection, #listing input, #delete, #move, #new-tag, .revert")
}
