package job

import (
	"bytes"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

// Output collects a document's text, up to a limit.
type Output struct {
	buf   []byte
	limit int
	full  bool // text was dropped at the limit
}

// Write makes Output an io.Writer that fails at the limit.
func (o *Output) Write(p []byte) (int, error) {
	before := len(o.buf)
	if o.Add(p); o.full {
		return len(o.buf) - before, ErrStopped
	}
	return len(p), nil
}

// Add adds as much of p as the limit allows.
func (o *Output) Add(p []byte) {
	if room := o.limit - len(o.buf); len(p) > room {
		p, o.full = p[:room], true
	}
	if need := len(o.buf) + len(p); need > cap(o.buf) {
		// Growing fourfold leaves a third of the final size as garbage,
		// where append would leave four times as much as it keeps.
		size := 1 << 10
		for size < need {
			size *= 4
		}
		o.buf = append(make([]byte, 0, min(size, o.limit)), o.buf...)
	}
	o.buf = append(o.buf, p...)
}

// AddString is Add for a string.
func (o *Output) AddString(s string) { o.Add([]byte(s)) }

// Line adds s on a line of its own.
func (o *Output) Line(s string) {
	o.Separate('\n')
	o.AddString(s)
	o.Separate('\n')
}

// Separate ends the current word with the white space c, without piling it up.
func (o *Output) Separate(c byte) {
	if len(o.buf) == 0 {
		return
	}
	switch last := &o.buf[len(o.buf)-1]; *last {
	case '\n':
	case ' ', '\t':
		if c != ' ' {
			*last = c
		}
	default:
		o.Add([]byte{c})
	}
}

// AddCollapsed adds p with each run of white space as one space.
func (o *Output) AddCollapsed(p []byte) {
	for len(p) > 0 {
		n := 0
		for n < len(p) && !ascii.IsSpace(p[n]) {
			n++
		}
		o.Add(p[:n])
		if n < len(p) {
			o.Separate(' ')
		}
		p = ascii.TrimSpaceLeft(p[n:])
	}
}

// Full reports whether text was dropped at the limit.
func (o *Output) Full() bool { return o.full }

// Len returns the bytes of text so far.
func (o *Output) Len() int { return len(o.buf) }

// BlankSince reports whether only white space was added since Len returned n.
func (o *Output) BlankSince(n int) bool { return len(ascii.TrimSpaceLeft(o.buf[n:])) == 0 }

// finish returns the text as valid UTF-8.
func (o *Output) finish() []byte {
	text := o.buf
	if o.full {
		text = TrimPartialRune(text)
	}
	if !utf8.Valid(text) {
		text = bytes.ToValidUTF8(text, []byte(" "))
	}
	return text
}

// TrimPartialRune drops a UTF-8 sequence that the end of p cuts short.
func TrimPartialRune(p []byte) []byte {
	for i := len(p) - 1; i >= 0 && i > len(p)-utf8.UTFMax; i-- {
		if utf8.RuneStart(p[i]) {
			if !utf8.FullRune(p[i:]) {
				return p[:i]
			}
			break
		}
	}
	return p
}
