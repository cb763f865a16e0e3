package plain

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

func startsAsJSON(body []byte) bool {
	if !ascii.HasPrefix(body, "{") && !ascii.HasPrefix(body, "[") {
		return false
	}
	dec := json.NewDecoder(bytes.NewReader(job.Probe(body)))
	dec.UseNumber()
	for {
		if _, err := dec.Token(); err != nil {
			return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		}
	}
}

func hasNoEscape(data []byte) bool { return bytes.IndexByte(data, '\\') < 0 }

const longestEscape = len(`\ud83d\ude00`)

// readJSON decodes JSON's escapes and keeps all else. It does not parse,
// so comments, JSON Lines and a file cut short lose nothing.
func readJSON(j *job.Job, src job.Source, _ []byte) {
	text := charset.Decode(j, src.Content, src.Charset)
	j.Copy(job.ReplaceEscapes(text, '\\', longestEscape, func(dst, escape []byte) ([]byte, int) {
		r, size := jsonEscape(escape)
		j.Rewritten = j.Rewritten || size > 1
		return utf8.AppendRune(dst, r), size
	}))
}

// jsonEscape decodes the escape that starts p. A malformed one is a backslash.
func jsonEscape(p []byte) (r rune, size int) {
	if r, ok := unicodeEscape(p); ok {
		if low, ok := unicodeEscape(p[6:]); ok {
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				return pair, longestEscape
			}
		}
		return r, 6
	}
	if len(p) > 1 {
		if i := strings.IndexByte(`"\/bfnrt`, p[1]); i >= 0 {
			return rune("\"\\/\b\f\n\r\t"[i]), 2
		}
	}
	return '\\', 1
}

func unicodeEscape(p []byte) (rune, bool) {
	if len(p) < 6 || !ascii.HasPrefix(p, `\u`) {
		return 0, false
	}
	n, err := strconv.ParseUint(string(p[2:6]), 16, 16)
	return rune(n), err == nil
}
