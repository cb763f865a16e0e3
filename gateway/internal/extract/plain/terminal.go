package plain

import (
	"bytes"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const longestCode = 64

func readTerminal(j *job.Job, src job.Source, _ []byte) {
	j.Copy(job.ReplaceEscapes(charset.Decode(j, src.Content, src.Charset), '\x1b', longestCode, stripControlSequence))
}

// stripControlSequence removes a terminal code of a saved log, whose last letter
// would join the next word: "\x1b[31merror" must not give "31merror".
func stripControlSequence(dst, src []byte) ([]byte, int) {
	if parameters, ok := bytes.CutPrefix(src, []byte("\x1b[")); ok {
		if rest := bytes.TrimLeft(parameters, "0123456789;:?"); len(rest) > 0 && ascii.IsLetter(rest[0]) {
			return dst, len(src) - len(rest) + 1
		}
	}
	return append(dst, src[0]), 1
}
