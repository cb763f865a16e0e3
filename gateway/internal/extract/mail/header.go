package mail

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"mime"
	"net/url"
	"regexp"
	"strings"

	"github.com/emersion/go-message/textproto"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	// maxHeader bounds a mail's header. What is beyond it is read as the body.
	maxHeader = 1 << 20
	// lineCost is about what go-message holds for a field, however short.
	lineCost = 256
)

// cutField splits the first line of a header field.
func cutField(line []byte) (name, value string, ok bool) {
	for i, c := range line {
		if c == ':' && i > 0 && !ascii.HasPrefix(line[i:], "://") {
			return string(line[:i]), string(line[i+1:]), true
		}
		if c <= ' ' || c > '~' || c == ':' || c == '<' || c == '{' || c == '"' {
			break
		}
	}
	return "", "", false
}

// readHeader reads fields up to an empty line, or up to a line that is not a
// field, which is left for the body. It finds that end itself, since go-message
// would consume such a line and fail.
func readHeader(r *bufio.Reader) (textproto.Header, error) {
	var fields bytes.Buffer
	for room, midLine := maxHeader, false; room > 0; {
		start, _ := r.Peek(128) // a short peek is the end
		folded := fields.Len() > 0 && (ascii.HasPrefix(start, " ") || ascii.HasPrefix(start, "\t"))
		if _, _, ok := cutField(start); !ok && !folded && !midLine {
			if ascii.HasPrefix(start, "\n") || ascii.HasPrefix(start, "\r\n") {
				_, _ = r.ReadSlice('\n') // the line is in the buffer
			}
			break
		}
		line, err := r.ReadSlice('\n')
		fields.Write(line)
		room, midLine = room-len(line)-lineCost, errors.Is(err, bufio.ErrBufferFull)
	}
	return textproto.ReadHeader(bufio.NewReaderSize(&fields, fields.Len()))
}

var transportFields = ascii.WordSet(`received received-spf return-path delivered-to mime-version references in-reply-to
	authentication-results domainkey-signature autocrypt thread-index user-agent accept-language`)

// isForPeople reports whether a field is for people, not for mail software.
func isForPeople(name string) bool {
	name = strings.ToLower(name)
	for _, prefix := range []string{"x-", "content-", "arc-", "dkim-", "list-"} {
		if strings.HasPrefix(name, prefix) {
			return name == "content-description" || name == "list-id"
		}
	}
	return !transportFields[name]
}

var encodedWord = regexp.MustCompile(`=\?([\w.:-]+)(?:\*[\w-]+)?\?([bBqQ])\?([^?]*)\?=`)

// decodeField decodes raw 8-bit text and the encoded words of RFC 2047.
// Unlike mime.WordDecoder, which go-message uses, it takes unpadded base64 and
// joins neighbouring words first, as mailers split characters over them.
func decodeField(j *job.Job, value, rawCharset string) string {
	value = charset.DecodeString(j, value, rawCharset)
	var text strings.Builder
	var run []byte
	var runCharset string
	flush := func() {
		text.WriteString(charset.DecodeWord(j, run, runCharset))
		run = nil
	}
	at := 0
	for _, m := range encodedWord.FindAllStringSubmatchIndex(value, -1) {
		gap, label, data := value[at:m[0]], value[m[2]:m[3]], value[m[6]:m[7]]
		adjacent := at > 0 && strings.TrimSpace(gap) == ""
		// Each word in a stateful charset ends with its own reset.
		if !adjacent || !strings.EqualFold(label, runCharset) || bytes.IndexByte(run, 0x1b) >= 0 {
			flush()
		}
		if !adjacent {
			text.WriteString(gap)
		}
		if value[m[4]]|0x20 == 'b' {
			// A malformed word gives what comes before its fault.
			word, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(data, "="))
			run = append(run, word...)
		} else {
			word, _ := io.ReadAll(transferDecoder(strings.NewReader(strings.ReplaceAll(data, "_", " ")), "quoted-printable"))
			run = append(run, word...)
		}
		runCharset, at = label, m[1]
	}
	flush()
	return text.String() + value[at:]
}

var parameter = regexp.MustCompile(`[;\s]\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))`)

// parseParams splits a Content-Type or Content-Disposition field. The
// parameters are first rewritten for mime.ParseMediaType, which refuses them
// all for one unquoted space or repeated name, and knows RFC 2231 only in UTF-8.
func parseParams(j *job.Job, value string) (kind string, params map[string]string) {
	kind = value
	if i := strings.IndexAny(value, "; \t"); i >= 0 {
		kind = value[:i]
	}
	values, charsets := make(map[string]string), make(map[string]string)
	for _, m := range parameter.FindAllStringSubmatch(value, 256) {
		key, text := strings.ToLower(m[1]), m[2]+quoteEscaper.Replace(strings.TrimSpace(m[3]))
		if name, piece, _ := strings.Cut(key, "*"); strings.HasSuffix(key, "*") {
			if _, err := url.PathUnescape(text); err != nil {
				text = strings.ReplaceAll(text, "%", "%25")
			}
			if piece == "" || piece == "0*" {
				if parts := strings.SplitN(text, "'", 3); len(parts) == 3 {
					charsets[name], text = parts[0], parts[2]
				}
				text = "utf-8''" + text
			}
		}
		values[key] = text
	}
	field := []string{"any"}
	for key, text := range values {
		field = append(field, key+`="`+text+`"`)
	}
	_, params, _ = mime.ParseMediaType(strings.Join(field, ";")) // nil if beyond repair
	for name, label := range charsets {
		if text, ok := params[name]; ok {
			params[name] = charset.DecodeString(j, text, label)
		}
	}
	return strings.ToLower(kind), params
}

var quoteEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
