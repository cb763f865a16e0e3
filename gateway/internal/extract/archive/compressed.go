package archive

import (
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// A decompressor returns what a stream holds. Any failure comes from reading that.
type decompressor func(j *job.Job, r io.Reader, dictionary *job.Dictionary) io.Reader

// DetectCompressed recognises a file that gzip, bzip2, xz, lzma or zstd has compressed.
func DetectCompressed(src job.Source, head []byte) *job.Format {
	switch {
	case ascii.HasPrefix(head, "\x1f\x8b\x08"):
		return compressed("gzip", openGzip, ".gz", ".gzip")
	case len(head) >= 14 && ascii.HasPrefix(head, "BZh") && (ascii.HasPrefix(head[4:], "1AY&SY") || ascii.HasPrefix(head[4:], "\x17rE8P\x90")):
		return compressed("bzip2", openBzip2, ".bz2", ".bzip2")
	case ascii.HasPrefix(head, xzMagic):
		return compressed("xz", openXZ, ".xz")
	case ascii.HasPrefix(head, "]\x00") && job.Extension(src.Name) == ".lzma":
		return compressed("lzma", openLZMA, ".lzma")
	case isZstd(head):
		return compressed("zstd", openZstd, ".zst", ".zstd")
	}
	return nil
}

func compressed(what string, open decompressor, extensions ...string) *job.Format {
	return &job.Format{Read: func(j *job.Job, src job.Source, _ []byte) {
		dictionary := j.NewDictionary()
		defer dictionary.Release()
		name, content := src.Name, open(j, src.Content, dictionary)
		if slices.Contains(extensions, job.Extension(name)) {
			name = strings.TrimSuffix(name, path.Ext(name))
		}
		if g, ok := content.(gzipStream); ok && job.Extension(name) == "" {
			name = g.name
		}
		j.Nested("", func() { j.Extract(job.Source{Name: name, Content: j.Unpack(what, content)}) })
	}}
}

// cutShort returns err, unless that would pass for the proper end of a stream.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func openGzip(_ *job.Job, r io.Reader, _ *job.Dictionary) io.Reader {
	zr, err := gzip.NewReader(r)
	if err != nil {
		return job.FailedReader(cutShort(err))
	}
	return gzipStream{job.IgnoreError(zr, gzip.ErrHeader), zr.Name} // padding after the last member, as gzip does
}

type gzipStream struct {
	io.Reader
	name string // of the original file
}

func openBzip2(_ *job.Job, r io.Reader, dictionary *job.Dictionary) io.Reader {
	if !dictionary.Renew(4 << 20) { // its largest block, in words
		return job.FailedReader(job.ErrStopped)
	}
	// What follows the last stream is ignored, as bzip2 does.
	return job.IgnoreError(bzip2.NewReader(r), bzip2.StructuralError("bad magic value in continuation file"))
}

func openLZMA(_ *job.Job, r io.Reader, dictionary *job.Dictionary) io.Reader {
	head, r := job.Peek(r, lzma.HeaderLen)
	if len(head) == lzma.HeaderLen && !dictionary.Renew(int64(binary.LittleEndian.Uint32(head[1:]))) {
		return job.FailedReader(job.ErrStopped)
	}
	content, err := lzma.NewReader(bufio.NewReader(r))
	if err != nil {
		return job.FailedReader(cutShort(err))
	}
	return content
}

// isZstd looks past a skippable frame, with which pzstd starts a file, as may LZ4.
func isZstd(head []byte) bool {
	if len(head) >= 8 && head[0]&0xf0 == 0x50 && ascii.HasPrefix(head[1:], "\x2a\x4d\x18") {
		head = head[min(int64(len(head)), 8+int64(binary.LittleEndian.Uint32(head[4:]))):]
	}
	return ascii.HasPrefix(head, "\x28\xb5\x2f\xfd")
}

func openZstd(_ *job.Job, r io.Reader, dictionary *job.Dictionary) io.Reader {
	head, r := job.Peek(r, zstd.HeaderMaxSize)
	var first zstd.Header
	_ = first.Decode(head) // the decoder reports a bad one
	if first.SingleSegment {
		first.WindowSize = first.FrameContentSize
	}
	room := uint64(max(dictionary.Room(), zstd.MinWindowSize))
	if !dictionary.Renew(int64(min(first.WindowSize, room+1))) {
		return job.FailedReader(job.ErrStopped)
	}
	// With a concurrency of one it starts no goroutine, and needs no closing.
	d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(room), zstd.WithDecoderMaxMemory(room))
	if err != nil {
		return job.FailedReader(err)
	}
	// A later frame may be over the limit.
	return job.CatchError(d, dictionary.Refuse, zstd.ErrDecoderSizeExceeded, zstd.ErrWindowSizeExceeded)
}
