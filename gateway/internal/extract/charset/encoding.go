package charset

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var (
	utf8Mark = []byte("\xef\xbb\xbf")

	utf16LE = xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM)
	utf16BE = xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
)

// ASCIICompatible returns src, and its head, without a byte-order mark and in
// an encoding where ASCII bytes mean ASCII. It reports false if src is not text.
func ASCIICompatible(j *job.Job, src job.Source, head []byte) (io.Reader, []byte, bool) {
	enc, ok := sniffEncoding(head, src.Charset)
	if !ok {
		return nil, head, false
	}
	r := src.Content
	if enc != nil {
		j.Rewritten = true
		head, r = job.Peek(enc.NewDecoder().Reader(r), job.HeadSize)
	}
	for bytes.HasPrefix(head, utf8Mark) {
		j.Rewritten = true
		head = head[len(utf8Mark):]
		if _, err := io.CopyN(io.Discard, r, int64(len(utf8Mark))); err != nil {
			r = job.FailedReader(err)
		}
	}
	return r, head, true
}

// IsASCIICompatible reports whether head starts a text that ASCIICompatible
// would leave as it is.
func IsASCIICompatible(head []byte) bool {
	enc, ok := sniffEncoding(head, "")
	return ok && enc == nil && !bytes.HasPrefix(head, utf8Mark)
}

// sniffEncoding reports whether head is text. It returns its encoding if that
// is wide or stateful, and nil for UTF-8 and the code pages.
func sniffEncoding(head []byte, declared string) (enc encoding.Encoding, ok bool) {
	switch {
	case len(head) == 0, bytes.HasPrefix(head, utf8Mark):
		return nil, true
	case ascii.HasPrefix(head, "\xff\xfe\x00\x00"):
		return utf32LE, true
	case ascii.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32BE, true
	case ascii.HasPrefix(head, "\xff\xfe"):
		return utf16LE, true
	case ascii.HasPrefix(head, "\xfe\xff"):
		return utf16BE, true
	}
	switch strings.ToLower(declared) {
	case "utf-16le":
		return utf16LE, true
	case "utf-16be":
		return utf16BE, true
	case "hz-gb-2312":
		return simplifiedchinese.HZGB2312, true
	}
	p := job.Probe(head)
	c := countBytes(p)
	if at := bytes.Index(head, []byte("\x1b$")); at >= 0 && countBytes(head).high == 0 &&
		(ascii.HasPrefix(head[at+2:], "B") || ascii.HasPrefix(head[at+2:], "@")) {
		return japanese.ISO2022JP, true
	}
	valid := c.high == 0 || utf8.Valid(job.TrimPartialRune(p))
	if c.control*50 > c.total || !valid && c.high*10 > c.total {
		le, be := utf16Fit(p, binary.LittleEndian), utf16Fit(p, binary.BigEndian)
		if le > 0 && le >= be {
			return utf16LE, true
		} else if be > 0 {
			return utf16BE, true
		}
	}
	if valid {
		// Some exports use control characters between fields.
		return nil, c.control*4 <= c.total
	}
	return nil, !c.binary()
}

// byteCounts counts a run of NULs as one byte: old files pad pages with them.
type byteCounts struct{ total, control, high int }

// textControls are the control characters that text uses. They do not count as control.
const textControls = "\a\b\t\n\v\f\r\x0e\x0f\x1a\x1b"

func countBytes(p []byte) (c byteCounts) {
	for i, b := range p {
		switch {
		case b >= 0x80:
			c.high++
		case b >= ' ':
		case b == 0 && i > 0 && p[i-1] == 0:
			continue
		case strings.IndexByte(textControls, b) < 0:
			c.control++
		}
		c.total++
	}
	return c
}

// binary judges bytes that are not UTF-8. One random byte in twelve is a
// control character that text does not use.
func (c byteCounts) binary() bool { return c.control > 1 && c.control*40 > c.total }

// utf16Fit returns the number of everyday characters in p read as UTF-16, or
// zero if it does not read as such.
func utf16Fit(p []byte, order binary.ByteOrder) int {
	units, good, bad := 0, 0, 0
	for i := 0; i+1 < len(p); i += 2 {
		r := rune(order.Uint16(p[i:]))
		if r == 0 && i > 0 && order.Uint16(p[i-2:]) == 0 {
			continue
		}
		units++
		switch {
		case utf16.IsSurrogate(r) && i+3 < len(p):
			if utf16.DecodeRune(r, rune(order.Uint16(p[i+2:]))) == unicode.ReplacementChar {
				bad++
			} else {
				i += 2
				good++
			}
		case !unicode.IsGraphic(r) && !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r):
			bad++
		case r < 0x1100, 0x2010 <= r && r <= 0x201f, isKana(r), isWidePunctuation(r), isCommonWide(r):
			good++
		}
	}
	if good < 2 || good*3 < units || bad*30 > units {
		return 0
	}
	return good
}

var (
	markupCharset  = job.Pattern(`(?i)^\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)|<meta\s[^>]*charset\s*=\s*["']?\s*([\w.:-]+)`)
	commentCharset = job.Pattern(`^(?:#.*\n)?#.*coding[:=][ \t]*([\w.-]+)`)
)

// DeclaredInMarkup returns the charset of an XML declaration or a meta element.
func DeclaredInMarkup(head []byte) string {
	if len(head) < job.HeadSize && utf8.Valid(head) {
		return "" // spares the search: UTF-8 overrules what is declared
	}
	m := markupCharset().FindSubmatch(head)
	if m == nil {
		return ""
	}
	return string(m[1]) + string(m[2])
}

// DeclaredInComment returns the charset that a Python or Ruby file declares.
func DeclaredInComment(head []byte) string {
	if m := commentCharset().FindSubmatch(head[:min(len(head), 256)]); m != nil {
		return string(m[1])
	}
	return ""
}

var charsetAliases = map[string]string{
	"latin-1": "latin1", "latin-2": "latin2", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
}

// LookupCodePage returns the encoding that label names. It returns nil for a label that
// is unknown or says nothing about bytes that are not UTF-8.
func LookupCodePage(label string) encoding.Encoding {
	label = strings.ToLower(strings.TrimSpace(label))
	if alias, ok := charsetAliases[label]; ok {
		label = alias
	}
	if label == "" || strings.Contains(label, "ascii") {
		return nil
	}
	enc, err := htmlindex.Get(label)
	if err != nil {
		if enc, err = ianaindex.IANA.Encoding(label); err != nil || enc == nil {
			return nil
		}
	}
	if name, _ := ianaindex.IANA.Name(enc); enc == encoding.Replacement || strings.HasPrefix(name, "UTF-") {
		return nil
	}
	return enc
}
