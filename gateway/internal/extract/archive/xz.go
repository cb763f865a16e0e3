package archive

import (
	"encoding/binary"
	"io"

	"github.com/mikelolasagasti/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	xzMagic       = "\xfd7zXZ\x00"
	xzStreamStart = 12      // bytes before the first block
	xzBlockStart  = 1 << 10 // bytes of a block's header, at most
)

// openXZ uses a decoder that can bound its dictionary, which ulikunitz's cannot.
func openXZ(j *job.Job, r io.Reader, dictionary *job.Dictionary) io.Reader {
	head, r := job.Peek(r, xzStreamStart+xzBlockStart)
	if !dictionary.Renew(firstDictionary(head)) {
		return job.FailedReader(job.ErrStopped)
	}
	content, err := xz.NewReader(r, uint32(max(dictionary.Room(), 1)))
	if r = content; err != nil {
		r = job.FailedReader(cutShort(err))
	}
	// These causes are not damage, and get their own warnings.
	warnUnsupported := func() error {
		j.Warn("xz filter or check that is not read")
		return job.ErrStopped
	}
	r = job.CatchError(r, warnUnsupported, xz.ErrOptions, xz.ErrUnsupportedCheck)
	return job.CatchError(r, dictionary.Refuse, xz.ErrMemlimit)
}

// firstDictionary returns the size that a stream's first block asks for, or 0.
func firstDictionary(head []byte) (size int64) {
	if len(head) < xzStreamStart+2 || head[xzStreamStart] == 0 {
		return 0
	}
	flags, p := head[xzStreamStart+1], head[xzStreamStart+2:]
	number := func() uint64 {
		value, n := binary.Uvarint(p)
		p = p[max(n, 0):]
		return value
	}
	for range flags>>7 + flags>>6&1 { // the sizes that it may state
		number()
	}
	for range flags&3 + 1 { // filters, of which LZMA2 is the last
		id, length := number(), number()
		if id == 0x21 && length == 1 && len(p) > 0 {
			size, _ = lzma.DecodeDictCap(p[0]) // the decoder reports a bad one
		}
		p = p[min(length, uint64(len(p))):]
	}
	return size
}
