package web

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

// writeNotes returns the paths of so many files, each of 300 words from 20,000.
func writeNotes(t *testing.T, folder string, n int) (paths []string) {
	r, dir := rand.New(rand.NewPCG(1, uint64(n))), filepath.Join(t.TempDir(), folder)
	check(t, os.MkdirAll(dir, 0o700))
	for i := range n {
		text := []byte("lantern")
		for range 300 {
			text = fmt.Appendf(text, " w%d", r.IntN(1+r.IntN(20_000)))
		}
		paths = append(paths, filepath.Join(dir, fmt.Sprintf("note%03d.txt", i)))
		check(t, os.WriteFile(paths[i], text, 0o600))
	}
	return paths
}

func TestBrowserUploadsShareBlocks(t *testing.T) {
	findChromium(t)
	network := fabrictest.New(t, 1, fabrictest.SlowBlocks)
	b, s := openTab(t), start(t, setup{settings: gateway.Settings{Location: gateway.Location{Fabric: network.Profile(1, 1)}}})
	b.do(chromedp.Navigate(s.url + "/#token=" + testToken))
	b.see("#summary", "Org1MSP")
	within := func(blocks int, what string, do func()) {
		t.Helper()
		before, began := network.Tally(t), time.Now()
		do()
		took := time.Since(began)
		// An update that changes nothing still waits for any merge.
		s.put("settled", "text")
		got := network.Tally(t).Since(before)
		t.Logf("%s: %d blocks, %d transactions, %.1f s", what, got.Blocks, got.Transactions, took.Seconds())
		if got.Blocks > blocks || got.Invalid > 0 {
			t.Errorf("%s: %+v, want at most %d blocks", what, got, blocks)
		}
	}
	s.put("settled", "text").expectStatus(http.StatusCreated)

	within(5, "ten concurrent uploads", func() {
		var all sync.WaitGroup
		for i := range 10 {
			all.Go(func() {
				if got := s.put(fmt.Sprint("single", i), "meadow"); got.StatusCode != http.StatusCreated {
					t.Errorf("upload %d: %s", i, got.body)
				}
			})
		}
		all.Wait()
	})
	files, folder := writeNotes(t, "", 500), filepath.Dir(writeNotes(t, "notes", 500)[0])
	for _, drop := range [][]string{files, {folder}} {
		within(20, fmt.Sprintf("500 files, dropped as %d", len(drop)), func() {
			b.drop(drop...)
			b.see("#uploads-title", "500 done")
		})
		if rows := len(b.texts("#uploads .done")); rows != 500 {
			t.Errorf("%d rows show a result", rows)
		}
		b.click("#uploads-close")
	}
	if got := fmt.Sprint(s.search("meadow").Total, s.search("lantern").Total); got != "10 1000" {
		t.Errorf("the searches find %s", got)
	}

	b.click("#to-documents")
	b.settle(50)
	b.click("#select-all")
	within(4, "tagging 549 documents", func() {
		b.click("#tag-selected")
		b.press("#add-tag", "urgent"+kb.Enter)
		b.see("#outcome", "tags of 549 documents")
	})
	b.settle(50)
	b.click("#select-all")
	within(4, "deleting them", func() {
		b.click("#remove-selected")
		b.click("#confirm")
		b.see("#outcome", "Moved 549 documents to the trash")
	})
}

func TestBrowserGivesEachOfManyFilesItsResult(t *testing.T) {
	t.Parallel()
	b, m := openTab(t), new(meddler)
	s := start(t, setup{Config: Config{MaxUpload: 10 << 20}, options: m.options()})
	s.add(fileOf("note001.txt", "old"), fileOf("note299.txt", "old"), fileOf("large", "old"))
	head := s.head()
	b.visit(s)
	b.drop(append(writeNotes(t, "", 300), writeTemp(t, "large", binary(9<<20)), writeTemp(t, "huge", binary(11<<20)),
		writeTemp(t, `Größe "100%".txt`, "first"))...)
	b.drop(writeTemp(t, `Größe "100%".txt`, "second"))
	b.see("#uploads-title", "299 done, 1 failed, 4 to confirm")
	b.see("#uploads .failed", "huge")
	if asking := strings.Join(b.texts("#uploads .asking"), ""); !strings.Contains(asking, "note001.txt") || !strings.Contains(asking, "note299.txt") {
		t.Errorf("it asks about %s", asking)
	}
	b.click("#replace-all")
	b.see("#uploads-title", "303 done, 1 failed")
	b.seeNo("#uploads .asking")
	if first := s.post("document/download", "name", `Größe "100%".txt`, "version", "1").expectStatus(http.StatusOK).body; string(first) != "first" {
		t.Errorf("the first version is %q", first)
	}
	if got := s.search("lantern").Total; got != 300 || s.head() > head+10 {
		t.Errorf("%d updates added %d notes", s.head()-head, got)
	}
	b.click("#uploads-close")

	// More than the page sends at once, so that some are still waiting.
	m.set(func(ctx context.Context, _ ledger.Call) error {
		<-ctx.Done()
		return ctx.Err()
	})
	b.drop(filepath.Dir(writeNotes(t, "more", 800)[0]))
	b.see("#uploads-title", "Adding 800 files")
	b.see("#uploads .sending", "Encrypting and indexing")
	b.click("#uploads-close")
	b.see("#uploads-title", "Nothing added")
	m.set(func(context.Context, ledger.Call) error { return nil })
	if rows := len(b.texts("#uploads .cancelled")); rows != 800 || s.search("lantern").Total != 300 {
		t.Errorf("%d rows are cancelled", rows)
	}
}
