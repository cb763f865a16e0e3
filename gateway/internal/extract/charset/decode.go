// Package charset tells text from binary data, and decodes it to UTF-8 from an
// encoding that is marked, declared or guessed.
//
// Decoding takes two steps. [ASCIICompatible] undoes the wide and stateful
// encodings, after which a format and the charset that it declares can be
// recognised. [Decode] then undoes a code page.
package charset

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const windowSize = 64 << 10

// A decoder turns UTF-8 or a code page into UTF-8. It judges each window on
// its own, because the first byte that tells them apart can come anywhere,
// and because logs and mailboxes mix them.
type decoder struct {
	j        *job.Job
	r        io.Reader
	declared encoding.Encoding
	guesser  guesser
	sequence int // multi-byte UTF-8 sequences seen, counted until there are strayWeight
	in       bytes.Buffer
}

// Decode reads r as UTF-8. Where it is not, it is in the first of the declared
// charsets that is known, or else in a guessed one.
func Decode(j *job.Job, r io.Reader, declared ...string) io.Reader {
	d := &decoder{j: j, r: r, guesser: guesser{language: j.Language}}
	for _, label := range declared {
		if d.declared == nil {
			d.declared = LookupCodePage(label)
		}
	}
	return job.ChunkReader(d.readWindow)
}

// DecodeString decodes a name or a header field.
func DecodeString(j *job.Job, s, declared string) string {
	if utf8.ValidString(s) {
		return s
	}
	enc := LookupCodePage(declared)
	if enc == nil {
		g := guesser{language: j.Language}
		enc = g.guess([]byte(s)).enc
	}
	text, _ := decodeWindow(enc, []byte(s), true)
	return string(text)
}

// DecodeWord decodes the bytes of a mail's encoded word. Unlike a name, they
// may be in a wide or stateful encoding.
func DecodeWord(j *job.Job, word []byte, declared string) string {
	if enc, _ := sniffEncoding(word, declared); enc != nil {
		word, _ = decodeWindow(enc, word, true)
	}
	return DecodeString(j, string(word), declared)
}

// readWindow returns the text of the next window.
func (d *decoder) readWindow() ([]byte, error) {
	_, err := io.CopyN(&d.in, d.r, int64(windowSize-d.in.Len()))
	window, last := d.in.Bytes(), err != nil
	if !last {
		window = window[:wordBoundary(window)]
	}
	text, used := d.convert(window, last)
	d.in.Next(used)
	if last && d.guesser.doubtful() {
		d.j.Note("unsure of the text's encoding: read as " + d.guesser.best.name)
	}
	return text, err
}

// wordBoundary returns a place near the end of p that splits no character in
// any code page, or failing that, none in UTF-8.
func wordBoundary(p []byte) int {
	for i := len(p); i > len(p)/2; i-- {
		if p[i-1] < '0' {
			return i
		}
	}
	return len(job.TrimPartialRune(p))
}

// convert returns the text of the first n bytes of window.
func (d *decoder) convert(window []byte, last bool) (text []byte, n int) {
	if utf8.Valid(window) {
		if d.sequence < strayWeight {
			d.sequence += countSequences(window)
		}
		return window, len(window)
	}
	d.j.Rewritten = true
	if countBytes(window).binary() && d.declared == nil {
		d.j.Warn("binary data within the text was skipped")
		return append(bytes.Clone(textPrefix(window)), '\n'), len(window)
	}
	good, bad := weighUTF8(window)
	mostlyUTF8 := good+min(d.sequence, strayWeight) >= bad && (good > 0 || d.declared == nil)
	// A line goes with the rest of its window unless it clearly differs.
	isLegacy := func(line []byte) bool {
		if !mostlyUTF8 {
			return !isClearlyUTF8(line)
		}
		good, bad := weighUTF8(line)
		return bad > 3*strayWeight*(good+1)
	}
	legacy := make([]byte, 0, len(window))
	for line := range bytes.Lines(window) {
		if isLegacy(line) {
			legacy = append(legacy, line...)
		}
	}
	enc := d.declared
	if enc == nil && len(legacy) > 0 {
		enc = d.guesser.guess(legacy).enc
	}
	if len(legacy) == len(window) {
		return decodeWindow(enc, window, last)
	}
	for line := range bytes.Lines(window) {
		if isLegacy(line) {
			line, _ = decodeWindow(enc, line, true)
			text = append(text, line...)
		} else {
			text = append(text, repairUTF8(line)...)
		}
	}
	return text, len(window)
}

// isClearlyUTF8 reports whether line is UTF-8 beyond chance: it has an
// accented letter within a word, or a good many multi-byte sequences.
func isClearlyUTF8(line []byte) bool {
	if !utf8.Valid(line) {
		return false
	}
	for i, b := range line {
		if b == 0xc3 && i > 0 && i+2 < len(line) && ascii.IsLetter(line[i-1]) && ascii.IsLetter(line[i+2]) {
			return true
		}
	}
	return countSequences(line) >= 6
}

// textPrefix returns the UTF-8 text before binary data.
func textPrefix(p []byte) []byte {
	for i := 0; i < len(p); {
		r, size := utf8.DecodeRune(p[i:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			return p[:i]
		}
		i += size
	}
	return p
}

// countSequences counts the multi-byte sequences of valid UTF-8.
func countSequences(p []byte) (n int) {
	for _, b := range p {
		if b >= 0xc0 {
			n++
		}
	}
	return n
}

// strayWeight is how many valid sequences outweigh a bad byte next to another
// high byte. Double-byte code pages form valid sequences by chance, but fewer.
const strayWeight = 3

// weighUTF8 returns the evidence for and against p being damaged UTF-8.
func weighUTF8(p []byte) (good, bad int) {
	if whole := job.TrimPartialRune(p); len(whole) < len(p) {
		p, bad = whole, 1
	}
	for i := 0; i < len(p); {
		r, size := utf8.DecodeRune(p[i:])
		switch {
		case size > 1:
			good++
		case r == utf8.RuneError && isLone(p, i):
			bad++
		case r == utf8.RuneError:
			bad += strayWeight
		}
		i += size
	}
	return good, bad
}

// isLone reports whether p[i] has no high byte next to it.
func isLone(p []byte, i int) bool {
	return (i == 0 || p[i-1] < 0x80) && (i+1 == len(p) || p[i+1] < 0x80)
}

// repairUTF8 replaces bad bytes. A lone one was most likely pasted in from
// Windows-1252, except for the two that are more often junk than þ and ÿ.
func repairUTF8(p []byte) []byte {
	text := make([]byte, 0, len(p)+16)
	for i := 0; i < len(p); {
		r, size := utf8.DecodeRune(p[i:])
		if r == utf8.RuneError && size == 1 && isLone(p, i) && p[i] < 0xfe {
			r = charmap.Windows1252.DecodeByte(p[i])
		}
		text = utf8.AppendRune(text, r)
		i += size
	}
	return text
}

// decodeWindow decodes p, but for a last character that more input completes.
func decodeWindow(enc encoding.Encoding, p []byte, last bool) (text []byte, n int) {
	text = make([]byte, 3*len(p)+utf8.UTFMax) // no code page grows more
	size, n, err := enc.NewDecoder().Transform(text, p, last)
	if n == 0 || err != nil && !errors.Is(err, transform.ErrShortSrc) {
		n = len(p)
	}
	return text[:size], n
}
