package markup

import (
	"bytes"
	"io"
	"slices"

	"golang.org/x/net/html"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

// The tokenizer holds a token whole, and gives up for good at its limit. Saved
// pages pass any limit with one script or inlined image, so the scanner cuts
// such a token down and goes on with a new tokenizer.
const (
	maxToken = 256 << 10
	// longestMark is above the length of any entity or closing delimiter.
	longestMark = 40
	// After a tag of more than longTag bytes the tokenizer is replaced too. It
	// clears a table of attributes at every tag, and that table never shrinks.
	longTag = 4 << 10
)

// cutLongToken resumes after a token that reached maxToken. Of text it returns
// a first piece, still raw; of anything else, nil.
func (s *Scanner) cutLongToken(kind html.TokenType, raw []byte) []byte {
	cut := len(raw) - longestMark
	head, tail := raw[:cut], raw[cut:]
	switch {
	case s.hidden != "" && kind == html.TextToken:
		s.restart(tail)
		s.skipPast(s.hidden)
		s.skipPast(">")
		s.hidden = ""
	case ascii.HasPrefix(raw, cdataStart):
		cut -= partialMark(head)
		s.restart(slices.Concat([]byte(cdataStart), raw[cut:]))
		return slices.Concat(raw[:cut], []byte(cdataEnd))
	case kind == html.TextToken:
		if i := bytes.LastIndexByte(head, '&'); i > cut-longestMark {
			cut = i
		}
		s.restart(raw[cut:])
		return raw[:cut]
	case kind == html.CommentToken, kind == html.DoctypeToken:
		s.restart(tail)
		switch {
		case ascii.HasPrefix(raw, "<!--"):
			s.skipPast("-->")
		case ascii.HasPrefix(raw, "<?php"):
			s.skipPast("?>")
		default:
			s.skipPast(">")
		}
	default:
		// A tag is read again without its middle and the rest of its long value.
		s.restart(tail)
		s.skipPast(openQuote(head))
		s.hasCutTag = true
		kept := head[:maxToken/2]
		s.in.unread(kept, []byte(openQuote(kept)+" "))
	}
	return nil
}

// openQuote returns the quote of the value within which a tag is cut, or "".
func openQuote(tag []byte) string {
	for {
		_, rest, ok := bytes.Cut(tag, []byte("="))
		if !ok {
			return ""
		}
		if tag = ascii.TrimSpaceLeft(rest); ascii.HasPrefix(tag, `"`) || ascii.HasPrefix(tag, "'") {
			quote := tag[:1]
			if _, tag, ok = bytes.Cut(tag[1:], quote); !ok {
				return string(quote)
			}
		}
	}
}

// restart makes a new tokenizer, which reads prefix and then what follows the
// current token.
func (s *Scanner) restart(prefix []byte) {
	s.in.unread(prefix, s.z.Buffered())
	s.startTokenizer()
}

// skipPast drops the input up to and including end, which is in lower case and
// matches in any. It must follow restart.
func (s *Scanner) skipPast(end string) {
	buf, lower := make([]byte, 4<<10), make([]byte, 4<<10)
	for kept := 0; ; {
		n, err := io.ReadFull(s.in, buf[kept:])
		n += kept
		for i, c := range buf[:n] {
			if lower[i] = c; ascii.IsLetter(c) {
				lower[i] |= 0x20
			}
		}
		if i := bytes.Index(lower[:n], []byte(end)); i >= 0 {
			s.in.unread(buf[i+len(end) : n])
			return
		}
		if err != nil {
			s.unclosed = true
			return
		}
		kept = copy(buf, buf[n-len(end):n])
	}
}

// A pushbackReader is a reader that takes bytes back.
type pushbackReader struct{ io.Reader }

func (r *pushbackReader) unread(pieces ...[]byte) {
	if p := slices.Concat(pieces...); len(p) > 0 {
		r.Reader = io.MultiReader(bytes.NewReader(p), r.Reader)
	}
}
