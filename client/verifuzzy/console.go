package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

// A console writes results to stdout, and progress and messages to stderr.
//
// A message is one line in lower case, after the program's name. A hint follows
// on its own line. Whatever came from a user, a file or a peer passes through
// show.Text first.
type console struct {
	stdout, stderr       io.Writer
	colour, showProgress bool

	mu         sync.Mutex
	writeErr   error     // the first failure to write a result
	barVisible bool      // a progress bar is on the last line
	lastDraw   time.Time // or, before the first, when the command started
}

func newConsole(stdout, stderr io.Writer) *console {
	plain := os.Getenv("TERM") == "dumb"
	return &console{
		stdout: stdout, stderr: stderr, lastDraw: time.Now(),
		colour: isTerminal(stdout) && !plain && os.Getenv("NO_COLOR") == "", showProgress: isTerminal(stderr) && !plain,
	}
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// write erases the progress bar, then writes text.
func (c *console) write(w io.Writer, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.barVisible {
		_, _ = io.WriteString(c.stderr, "\r\x1b[K")
		c.barVisible = false
	}
	if text == "" {
		return
	}
	if _, err := io.WriteString(w, text); err != nil && w == c.stdout && c.writeErr == nil {
		c.writeErr = err
	}
}

// finish clears the last progress bar, and returns any failure to write a result.
func (c *console) finish() error {
	c.write(c.stderr, "")
	return c.writeErr
}

// printLine prints one line of results.
func (c *console) printLine(format string, args ...any) {
	c.write(c.stdout, show.Text(fmt.Sprintf(format, args...))+"\n")
}

// printJSON prints a value on one line.
func (c *console) printJSON(v any) error {
	data, err := show.JSON(v, false)
	if err != nil {
		return err
	}
	// JSON escapes only the controls below U+0020.
	var line strings.Builder
	for _, r := range string(data) + "\n" {
		if r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&line, `\u%04x`, r)
		} else {
			line.WriteRune(r)
		}
	}
	c.write(c.stdout, line.String())
	return nil
}

func (c *console) printMessage(format string, args ...any) {
	c.write(c.stderr, "verifuzzy: "+show.Text(fmt.Sprintf(format, args...))+"\n")
}

func (c *console) printWarning(format string, args ...any) {
	c.printMessage("warning: "+format, args...)
}

func (c *console) printHint(format string, args ...any) { c.printMessage("hint: "+format, args...) }

// printNames prints each name on a line, after what became of it.
func (c *console) printNames(outcome string, names []string) {
	for _, name := range names {
		c.printLine("%s %s", outcome, name)
	}
}

func (c *console) drawProgress(p gateway.Progress) {
	if !c.showProgress {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.lastDraw) < 100*time.Millisecond && (!c.barVisible || p.Done > 0) {
		return
	}
	const width = 24
	line := p.Stage + "…"
	if p.Total > 1 {
		full := width * p.Done / p.Total
		line = fmt.Sprintf("%-19s [%s%s] %d/%d", p.Stage, strings.Repeat("=", full), strings.Repeat(" ", width-full), p.Done, p.Total)
	}
	_, _ = io.WriteString(c.stderr, "\r"+line+"\x1b[K")
	c.barVisible, c.lastDraw = true, time.Now()
}

// printError prints an error, one cause a line, and what to do about it.
func (c *console) printError(err error) {
	if _, said := errors.AsType[exitStatus](err); err == nil || said {
		return
	}
	if errors.Is(err, context.Canceled) {
		c.printMessage("interrupted")
		return
	}
	for line := range strings.Lines(err.Error()) {
		if line = strings.TrimSpace(line); line != "" {
			c.printMessage("%s", line)
		}
	}
	if hint := selectHint(err); hint != "" {
		c.printHint("%s", hint)
	}
}

// selectTense returns what was done or, in a dry run, what would be.
func selectTense(dry bool, did, would string) string {
	if dry {
		return would
	}
	return did
}

func formatMinute(t time.Time) string { return t.Local().Format("2006-01-02 15:04") }

// formatCount returns "1 document" or "2 documents".
func formatCount(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func formatByteSize(n int64) string { return humanize.BytesN(uint64(n), 3) }
