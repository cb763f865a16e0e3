// Package mail reads MIME messages and mbox mailboxes, with their attachments.
package mail

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// bufferLines buffers a mail for reading by lines, which end in LF or CRLF.
func bufferLines(r io.Reader, head []byte) *bufio.Reader {
	if bytes.IndexByte(job.Probe(head), '\n') < 0 && bytes.IndexByte(job.Probe(head), '\r') >= 0 {
		r = job.ReplaceEscapes(r, '\r', 1, func(dst, _ []byte) ([]byte, int) { return append(dst, '\n'), 1 })
	}
	lines := bufio.NewReader(r)
	for range len(head) - len(ascii.TrimSpaceLeft(head)) {
		if _, err := lines.ReadByte(); err != nil {
			break
		}
	}
	return lines
}

// readMessage reads a message or one of its parts. A malformed one keeps its words.
func readMessage(j *job.Job, r *bufio.Reader, defaultType string, outermost bool) {
	h, err := readHeader(r)
	j.Damaged("mail", err)
	mediaType, params := parseParams(j, h.Get("content-type"))
	mediaType = cmp.Or(mediaType, defaultType, "text/plain")
	if outermost {
		describe(j, h, params["charset"])
	}
	for f := h.Fields(); f.Next(); {
		if isForPeople(f.Key()) {
			j.Out.Line(f.Key() + ": " + decodeField(j, f.Value(), params["charset"]))
		}
	}
	switch {
	case mediaType == "multipart/encrypted", strings.HasSuffix(mediaType, "pkcs7-mime") && params["smime-type"] != "signed-data":
		j.Warn("encrypted mail: only its header was read")
		return
	case strings.HasSuffix(mediaType, "pkcs7-signature"), mediaType == "application/pgp-signature":
		return
	case strings.HasPrefix(mediaType, "multipart/") && params["boundary"] != "":
		readParts(j, r, mediaType, params["boundary"])
		return
	}
	_, disposition := parseParams(j, h.Get("content-disposition"))
	name := decodeField(j, cmp.Or(disposition["filename"], params["name"]), "")
	if name == "" && strings.HasPrefix(mediaType, "image/") {
		return
	}
	body := transferDecoder(r, h.Get("content-transfer-encoding"))
	j.Nested(name, func() {
		j.Extract(job.Source{Name: name, MediaType: mediaType, Charset: params["charset"], Content: body})
	})
}

// maxPreamble is the longest text before the first part that is taken to be
// the notice for readers without MIME.
const maxPreamble = 512

// readParts reads every part, alternatives too: the plain one is often a stub.
//
// It splits them as an mbox is split. The multipart reader of go-message holds
// a part's header without limit, loses all later parts at a malformed one, and
// drops the text before the first delimiter and after the last.
func readParts(j *job.Job, r *bufio.Reader, mediaType, boundary string) {
	delimiter, closed := "--"+boundary, false
	parts := &splitter{r: r, isSeparator: func(line []byte) bool {
		if !ascii.HasPrefix(line, delimiter) {
			return false
		}
		rest := string(bytes.TrimSpace(line[len(delimiter):]))
		closed = closed || rest == "--"
		return rest == "" || rest == "--"
	}}
	preamble, all := job.Peek(parts, maxPreamble)
	if len(preamble) == maxPreamble || !parts.atSeparator {
		j.Nested("", func() { j.Extract(job.Source{MediaType: "text/plain", Content: all}) })
	}
	defaultType := ""
	if mediaType == "multipart/digest" {
		defaultType = "message/rfc822"
	}
	part := bufio.NewReader(parts)
	for j.SpendMember() && parts.next() {
		part.Reset(parts)
		// What follows the closing delimiter, such as a list's footer, is
		// read as one more part.
		j.Nested("", func() { readMessage(j, part, defaultType, false) })
	}
	if !closed && errors.Is(parts.err, io.EOF) {
		j.Damaged("mail", io.ErrUnexpectedEOF)
	}
}

var mboxSeparator = regexp.MustCompile(`^From \S+ +(Mon|Tue|Wed|Thu|Fri|Sat|Sun),? .*\d:\d\d`)

func isMboxSeparator(line []byte) bool {
	return ascii.HasPrefix(line, "From ") && mboxSeparator.Match(line)
}

// readMbox lets the first message describe the mailbox.
func readMbox(j *job.Job, r *bufio.Reader, outermost bool) {
	messages := &splitter{r: r, isSeparator: isMboxSeparator}
	message := bufio.NewReader(messages)
	for j.SpendMember() && messages.next() {
		message.Reset(messages)
		j.Nested("", func() { readMessage(j, message, "", outermost) })
		outermost = false
	}
}

// A splitter reads the sections between separator lines, one at a time.
type splitter struct {
	r           *bufio.Reader
	isSeparator func(line []byte) bool

	line        []byte // unread
	midLine     bool
	atSeparator bool
	err         error
}

// fill reports whether the section has more to read.
func (s *splitter) fill() bool {
	for len(s.line) == 0 {
		if s.atSeparator || s.err != nil {
			return false
		}
		atStart := !s.midLine
		s.line, s.err = s.r.ReadSlice('\n')
		if s.midLine = errors.Is(s.err, bufio.ErrBufferFull); s.midLine {
			s.err = nil
		}
		if atStart && s.isSeparator(s.line) {
			s.line, s.atSeparator = nil, true
		}
	}
	return true
}

func (s *splitter) Read(p []byte) (n int, err error) {
	for n < len(p) && s.fill() {
		copied := copy(p[n:], s.line)
		s.line, n = s.line[copied:], n+copied
	}
	switch {
	case n > 0 || len(p) == 0:
		return n, nil
	case s.atSeparator:
		return 0, io.EOF
	}
	return 0, s.err
}

// next moves past the next separator, and reports whether there was one.
func (s *splitter) next() bool {
	for s.fill() {
		s.line = nil
	}
	found := s.atSeparator
	s.atSeparator = false
	return found
}
