package archive_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

// Go cannot write bzip2, so these are from libbzip2.
const (
	bzipWords = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x51\xd6\x31\x7c\x00\x00\x03\x91\x80\x40\x00\x06\x02\x98\x80\x20\x00\x31\x0c\x08\x20\xf5\x32\x68\x34\xfa\x04\x9e\x2e\xe4\x8a\x70\xa1\x20\xa3\xac\x62\xf8"             // "some words"
	bzipBomb  = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xda\xf4\xad\xae\x01\x32\x5f\x10\x08\xc0\x00\x00\x10\x00\x08\x20\x00\x30\xcc\x09\xaa\x69\xa0\x4a\x51\x5b\x50\x12\x94\x57\x8b\xb9\x22\x9c\x28\x48\x6d\x7a\x56\xd7\x00" // 40 MB of spaces
)

func packed[W io.WriteCloser](t testing.TB, data string, open func(io.Writer) (W, error)) string {
	var buf bytes.Buffer
	w, err := open(&buf)
	extracttest.Must(t, err)
	extracttest.Write(t, w, data)
	extracttest.Must(t, w.Close())
	return buf.String()
}

func xzOf(t testing.TB, data string, config xz.WriterConfig) string {
	config.DictCap = 64 << 10
	return packed(t, data, config.NewWriter)
}

func zstdOf(t testing.TB, data string) string {
	return packed(t, data, func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w, zstd.WithWindowSize(64<<10)) })
}

// withBlockByte changes a byte of the first block's header.
func withBlockByte(file string, at int, to byte) string {
	p := []byte(file)
	p[12+at] = to
	binary.LittleEndian.PutUint32(p[20:], crc32.ChecksumIEEE(p[12:20]))
	return string(p)
}

func zipWith(t testing.TB, method uint16, data, packed string) string {
	var buf bytes.Buffer
	zw := zip.NewWriter(&buf)
	w, err := zw.CreateRaw(&zip.FileHeader{Name: "a", Method: method, CRC32: crc32.ChecksumIEEE([]byte(data)), CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(len(data))})
	extracttest.Must(t, err)
	extracttest.Write(t, w, packed)
	extracttest.Must(t, zw.Close())
	return buf.String()
}

func compressedSamples(t testing.TB) []extracttest.Sample {
	const words = "some words"
	x, z := xzOf(t, words, xz.WriterConfig{}), zstdOf(t, words)
	const hugeWindow = "\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x00x" // of 1 GiB
	return []extracttest.Sample{
		{"bzip2", "a", bzipWords + bzipWords + "\x00\x00\x00", words + words, ""},
		{"bzip2 cut short", "a", bzipWords[:30], "", "damaged bzip2"},
		{"text that starts like bzip2", "a", "BZh is how it starts", "BZh is how it starts", ""},
		{"xz", "a.html.xz", xzOf(t, "<b>x</b>y", xz.WriterConfig{}), "xy", ""},
		{"xz blocks", "a", xzOf(t, words, xz.WriterConfig{BlockSize: 3, CheckSum: xz.SHA256}), words, ""},
		{"xz streams", "a", xzOf(t, words, xz.WriterConfig{CheckSum: xz.CRC32}) + "\x00\x00\x00\x00" + xzOf(t, "!", xz.WriterConfig{NoCheckSum: true}), words + "!", ""},
		{"xz cut short", "a", x[:len(x)-5], words, "damaged xz"},
		{"xz changed", "a", strings.Replace(x, "some", "same", 1), "same words", "damaged xz"},
		{"xz dictionary of 4 GiB", "a", withBlockByte(x, 4, 40), "", "needs more than the limit"},
		{"likewise in a later stream", "a", x + withBlockByte(x, 4, 40), words, "needs more than the limit"},
		{"xz filter", "a", withBlockByte(x, 1, 1), "", "xz filter"},
		{"lzma", "a.lzma", packed(t, words, lzma.WriterConfig{DictCap: 4096}.NewWriter), words, ""},
		{"lzma dictionary of 1 GiB", "a.lzma", "]\x00\x00\x00\x40" + strings.Repeat("\xff", 20), "", "needs more than the limit"},
		{"zstd", "a.tar.zst", zstdOf(t, tarOf(t, "a.txt", words)), "a.txt " + words, ""},
		{"zstd frames", "a", "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + z + z, words + words, ""},
		{"zstd cut short", "a", z[:12], "", "damaged zstd"},
		{"zstd window", "a", hugeWindow, "", "needs more than the limit"},
		{"zstd window of a later frame", "a", z + hugeWindow, words, "needs more than the limit"},
		{"bzip2 in zip", "a", zipWith(t, 12, words, bzipWords), "a " + words, ""},
		{"zstd in zip", "a", zipWith(t, 93, words, z), "a " + words, ""},
		{"xz in zip", "a", zipWith(t, 95, words, x), "a " + words, ""},
	}
}

func TestCompressed(t *testing.T) { extracttest.Check(t, extract.New(""), compressedSamples(t)) }

func TestCompressedLimits(t *testing.T) {
	e := extract.New("")
	e.Limits.Expand, e.Limits.Dictionary = 1<<20, 5<<20
	bomb := "<p>first<!--" + strings.Repeat("x", 2<<20) + "-->last"
	large := func(data string) string { return withBlockByte(xzOf(t, data, xz.WriterConfig{}), 4, 18) } // 2 MiB
	extracttest.Check(t, e, []extracttest.Sample{
		{"bzip2 bomb", "a", bzipBomb, "", "expands beyond the limit"},
		{"xz bomb", "a.html.xz", xzOf(t, bomb, xz.WriterConfig{}), "first", "expands beyond the limit"},
		{"zstd bomb", "a.html.zst", zstdOf(t, bomb), "first", "expands beyond the limit"},
		{"dictionaries in turn", "a", tarOf(t, "1", large("a"), "2", large("b"), "3", large("c")), "1 a 2 b 3 c", ""},
		{"dictionaries at once", "a", large(large(large("core"))), "", "limit of 5 MiB"},
	})
}

func FuzzCompressed(f *testing.F) { extracttest.Fuzz(f, compressedSamples(f)) }
