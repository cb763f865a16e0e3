package mail

import (
	"bytes"
	"encoding/hex"
	"io"
	"strings"

	"golang.org/x/text/transform"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// transferDecoder undoes a Content-Transfer-Encoding. The standard library's
// decoders, which go-message uses, stop at the first fault, at padding within
// base64 and at a quoted-printable line over 4 KiB; these read on. Neither
// library knows uuencode.
func transferDecoder(r io.Reader, encoding string) io.Reader {
	switch strings.ToLower(strings.Trim(encoding, `"; `)) {
	case "base64":
		return decodeBase64(r)
	case "quoted-printable":
		const lookahead = 17 // for the blanks that relays add before a line end
		return job.ReplaceEscapes(r, '=', lookahead, decodeQuotedPrintable)
	case "x-uuencode", "uuencode", "x-uue":
		return transform.NewReader(r, uuDecoder{})
	}
	return r
}

// base64Values holds each digit's value plus one.
var base64Values = func() (values [256]byte) {
	for i, c := range "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/" {
		values[c] = byte(i + 1)
	}
	return values
}()

// decodeBase64 skips foreign characters, and starts afresh after padding.
func decodeBase64(r io.Reader) io.Reader {
	var bits, bitCount uint
	buf := make([]byte, 4<<10)
	return job.ChunkReader(func() ([]byte, error) {
		n, err := r.Read(buf)
		decoded := buf[:0]
		for _, c := range buf[:n] {
			if v := base64Values[c]; v != 0 {
				bits = bits<<6 | uint(v-1)
				if bitCount += 6; bitCount >= 8 {
					bitCount -= 8
					decoded = append(decoded, byte(bits>>bitCount))
				}
			} else if c == '=' {
				bitCount = 0
			}
		}
		return decoded, err
	})
}

// decodeQuotedPrintable decodes the escape or soft line break that starts src. It keeps
// an equals sign that starts neither.
func decodeQuotedPrintable(dst, src []byte) ([]byte, int) {
	if rest := bytes.TrimLeft(src[1:], " \t\r"); ascii.HasPrefix(rest, "\n") {
		return dst, len(src) - len(rest) + 1
	}
	if decoded, _ := hex.AppendDecode(dst, src[1:min(len(src), 3)]); len(decoded) > len(dst) {
		return decoded, 3
	}
	return append(dst, '='), 1
}

// uuDecoder skips the lines that hold no data, "begin" and "end" among them.
type uuDecoder struct{ transform.NopResetter }

func (uuDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	const longestLine = 128
	for nSrc < len(src) {
		line, _, whole := bytes.Cut(src[nSrc:], []byte("\n"))
		if !whole && !atEOF && len(line) < longestLine {
			return nDst, nSrc, transform.ErrShortSrc
		}
		if len(dst)-nDst < longestLine {
			return nDst, nSrc, transform.ErrShortDst
		}
		nSrc = min(len(src), nSrc+len(line)+1)
		if line = bytes.TrimSuffix(line, []byte("\r")); len(line) == 0 || line[0] <= ' ' || line[0] >= '`' {
			continue
		}
		digit := func(i int) uint {
			if i >= len(line) {
				return 0 // a trailing space that was stripped
			}
			return uint(line[i]-' ') & 63
		}
		for i := range int(digit(0)) {
			at := 1 + i*8/6
			dst[nDst] = byte((digit(at)<<6 | digit(at+1)) >> (4 - i*8%6))
			nDst++
		}
	}
	return nDst, nSrc, nil
}
