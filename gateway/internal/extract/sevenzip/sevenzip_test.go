package sevenzip_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"runtime"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/ulikunitz/xz/lzma"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

var le = binary.LittleEndian

// Coders, as a folder lists them.
const (
	stored   = "\x01\x00"
	lzma2    = "\x21\x21\x01\x28" // with a dictionary of 4 GiB
	aes      = "\x24\x06\xf1\x07\x01\x02\x53\x00"
	ppmd4GiB = "\x23\x03\x04\x01\x05\x06\x00\x00\x00\xf0"
	delta    = "\x21\x03\x01" // and a distance
	unknown  = "\x01\x77"
)

func number(n int) string { return "\xff" + string(le.AppendUint64(nil, uint64(n))) }

func crc(data string) string { return string(le.AppendUint32(nil, crc32.ChecksumIEEE([]byte(data)))) }

func assemble(body, header string) string {
	place := number(len(body))[1:] + number(len(header))[1:] + crc(header)
	return "7z\xbc\xaf\x27\x1c\x00\x04" + crc(place) + place + body + header
}

// folder packs data, and describes it as lying at an offset.
func folder(t testing.TB, coder string, at int, data string) (body, streams string) {
	if body = data; coder == lzma2 {
		var buf bytes.Buffer
		w, err := lzma.Writer2Config{DictCap: 128 << 10}.NewWriter2(&buf)
		extracttest.Must(t, err)
		extracttest.Write(t, w, data)
		extracttest.Must(t, w.Close())
		body = buf.String()
	}
	return body, "\x06" + number(at) + "\x01\x09" + number(len(body)) + "\x00\x07\x0b\x01\x00\x01" + coder + "\x0c" + number(len(data)) + "\x00"
}

// solid packs files, given as names and contents in turn, in one folder.
func solid(t testing.TB, coder string, files ...string) (body, header string) {
	var data, sizes, crcs string
	names := []byte{0}
	for i := 0; i < len(files); i += 2 {
		if data, crcs = data+files[i+1], crcs+crc(files[i+1]); i+2 < len(files) {
			sizes += number(len(files[i+1]))
		}
		names, _ = binary.Append(names, le, utf16.Encode([]rune(files[i]+"\x00")))
	}
	body, streams := folder(t, coder, 0, data)
	count := number(len(files) / 2)
	return body, "\x01\x04" + streams + "\x08\x0d" + count + "\x09" + sizes + "\x0a\x01" + crcs + "\x00\x00\x05" + count + "\x11" + number(len(names)) + string(names) + "\x00\x00"
}

func withPackedHeader(t testing.TB, coder, body, header string) string {
	packed, streams := folder(t, coder, len(body), header)
	return assemble(body+packed, "\x17"+streams+"\x00")
}

func TestSevenZip(t *testing.T) {
	body, header := solid(t, lzma2, `d\ä.txt`, "alpha", "._a", "junk", "b.bin", extracttest.Noise(99<<10), "c.gz", extracttest.Gzip(t, "gamma"))
	const words = "d/ä.txt alpha b.bin c.gz gamma"
	plain := assemble(solid(t, stored, "a", "alpha", "b", "beta"))
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"stored", "a", plain, "a alpha b beta", ""},
		{"solid", "a", assemble(body, header), words, `in "b.bin": unknown binary`},
		{"packed header", "a", withPackedHeader(t, lzma2, body, header), words, "b.bin"},
		{"properties", "a", assemble(body, "\x01\x02\x40\x02ab\x00"+header[1:]), words, "b.bin"},
		{"nested", "a", extracttest.Zip(t, "in.7z", plain), "in.7z a alpha b beta", ""},
		{"empty", "a", assemble("", ""), "", ""},
		{"changed", "a", strings.Replace(plain, "beta", "bota", 1), "a alpha b bota", "damaged 7z"},
		{"cut short", "a", plain[:len(plain)-1], "", "damaged 7z"},
		{"locked", "a", assemble(solid(t, aes, "a", "secret")), "a", "password-locked 7z"},
		{"locked header", "a", withPackedHeader(t, aes, body, header), "", "password-locked 7z"},
		{"unknown method", "a", assemble(solid(t, unknown, "a", "x")), "a", "method that is not read"},
	})
}

func TestHostileHeadersCostLittle(t *testing.T) {
	e := extract.New("")
	e.Limits.Expand, e.Limits.ZipDirectory = 1<<20, 1<<20
	billions := "\x01\x05" + number(1<<32-1) + "\x00\x00"
	_, streams := folder(t, stored, 0, "x")
	_, filtered := folder(t, delta+"\x00", 0, "x")
	samples := []extracttest.Sample{
		{"billions of files", "a", assemble("", billions), "", "too many files"},
		{"likewise in a packed header", "a", withPackedHeader(t, lzma2, "", billions), "", "too many files"},
		{"billions of streams", "a", assemble("x", "\x01\x04"+streams+"\x08\x0d"+number(1<<32-1)+"\x09"), "", "too many files"},
		{"header bomb", "a", withPackedHeader(t, lzma2, "", strings.Repeat("\x00", 2<<20)), "", "too many files"},
		{"large dictionary for little data", "a", assemble(solid(t, lzma2, "a", "alpha")), "a alpha", ""},
		{"large model", "a", assemble(solid(t, ppmd4GiB, "a", "alpha")), "a", "needs more than the limit"},
		{"filter that loops", "a", assemble(solid(t, delta+"\xff", "a", "alpha")), "a", "method that is not read"},
		{"filter that hides the end", "a", assemble("x", "\x01\x04"+strings.Replace(filtered, "\x0c"+number(1), "\x0c"+number(9), 1)+"\x00\x05\x01\x00\x00"), "x", "damaged 7z"},
		{"bomb that is passed over", "a", assemble(solid(t, lzma2, "._a", strings.Repeat("x", 3<<20), "b", "beta")), "", "expands beyond the limit"},
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	extracttest.Check(t, e, samples)
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 64<<20 {
		t.Errorf("allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

// FuzzHeader mends the checksums, which would shield the header.
func FuzzHeader(f *testing.F) {
	for _, coder := range []string{stored, lzma2, aes, ppmd4GiB, delta + "\x00", "\x04\x03\x03\x01\x03", "\x23\x03\x04\x01\x05\x06\x00\x00\x01\x00"} {
		body, header := solid(f, coder, "a", "alpha", "b", "beta")
		f.Add(body, header)
	}
	_, header := solid(f, stored, "a", "alpha")
	body, streams := folder(f, stored, 0, header)
	f.Add(body, "\x17"+streams+"\x00")
	e := extract.New("")
	e.Limits.Expand, e.Limits.Dictionary, e.Limits.ZipDirectory = 1<<20, 1<<20, 1<<16
	f.Fuzz(func(t *testing.T, body, header string) {
		if res := extracttest.Read(t, e, "a", assemble(body, header)); strings.Contains(res.Warning, "parser failed") {
			t.Error(res.Warning)
		}
	})
}
