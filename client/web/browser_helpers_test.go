package web

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A tab is a page in headless Chromium. Any exception or breach of the content
// policy in it fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("Chromium was not found on PATH, so the page is not tested in a browser")
	return ""
}

// One Chromium serves all the tests. The first that needs it starts it.
var chromium struct {
	once sync.Once
	ctx  context.Context
	stop func()
	err  error

	mu          sync.Mutex
	idleWindows []context.Context
}

func TestMain(m *testing.M) {
	m.Run()
	if chromium.stop != nil {
		chromium.stop()
	}
}

func startChromium(path string) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1280, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	chromium.ctx, chromium.stop = ctx, func() { closeTab(); stop() }
	chromium.idleWindows, chromium.err = []context.Context{ctx}, chromedp.Do(ctx)
}

// acquireWindow returns a window that no other test uses until t ends, since only a
// window's active tab is rendered. Windows are reused, as one takes seconds to open.
func acquireWindow(t *testing.T) (window context.Context) {
	path := findChromium(t)
	chromium.once.Do(func() { startChromium(path) })
	check(t, chromium.err)
	chromium.mu.Lock()
	defer chromium.mu.Unlock()
	if n := len(chromium.idleWindows); n > 0 {
		window, chromium.idleWindows = chromium.idleWindows[n-1], chromium.idleWindows[:n-1]
	} else {
		// A browser context has its own window and download directory. It ends with Chromium.
		window, _ = chromedp.NewContext(chromium.ctx, chromedp.WithNewBrowserContext())
		check(t, chromedp.Do(window))
	}
	t.Cleanup(func() {
		chromium.mu.Lock()
		defer chromium.mu.Unlock()
		chromium.idleWindows = append(chromium.idleWindows, window)
	})
	return window
}

func openTab(t *testing.T) *tab {
	ctx, cancel := context.WithTimeout(acquireWindow(t), 5*time.Minute)
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithNewWindow(false))
	messages, watched := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(watched)
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.IsException() || m.Source == "security" {
				t.Errorf("the page's console: %v", m)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		cancel()
		<-watched
	})
	return &tab{t, ctx}
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, steps...))
}

func evaluate[T any](b *tab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	check(b.t, err)
	return value
}

// until waits for a condition, and shows the page if it never holds.
func (b *tab) until(what string, holds func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("waited in vain for %s; the page shows:\n%s", what, evaluate[string](b, "document.body.innerText"))
		}
	}
}

// texts returns the text of each visible element that the selector matches.
func (b *tab) texts(selector string) []string {
	b.t.Helper()
	return evaluate[[]string](b, "[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)", selector)
}

func (b *tab) see(selector, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("%q in %s", text, selector), func() bool {
		found := b.texts(selector)
		return len(found) > 0 && strings.Contains(strings.Join(found, "\n"), text)
	})
}

func (b *tab) seeNo(selector string) {
	b.t.Helper()
	if found := b.texts(selector); len(found) > 0 {
		b.t.Errorf("%s is shown: %q", selector, found)
	}
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.see(selector, "")
	b.until("a click on "+selector, func() bool {
		err := chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(selector)))
		// Code -32000 says that the page replaced the element between its lookup and the click.
		if err != nil && !strings.Contains(err.Error(), "(-32000)") {
			b.t.Fatal(err)
		}
		return err == nil
	})
}

// press types into an element, in place of any text it has.
func (b *tab) press(selector, keys string) {
	b.t.Helper()
	b.see(selector, "")
	evaluate[bool](b, "(e => (e.focus(), e.select?.(), true))(document.querySelector(%q))", selector)
	b.do(chromedp.KeyEvent(keys))
}

// paste is press with one input event, so that no completions of a prefix are shown between keys.
func (b *tab) paste(selector, text string) {
	b.t.Helper()
	b.see(selector, "")
	evaluate[bool](b, "(e => (e.focus(), e.select(), document.execCommand('insertText', false, %q)))(document.querySelector(%q))", text, selector)
}

func (b *tab) search(query string) {
	b.t.Helper()
	b.press("#query", query+kb.Enter)
	b.see(`#answer[aria-busy="false"]`, "")
}
