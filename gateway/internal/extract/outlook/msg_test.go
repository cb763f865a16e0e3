package outlook_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// sent is 2024-01-02 10:00 UTC, in Unix seconds and as Windows keeps it.
const sent = 1704189600

var sentTicks = ct.U32(int((sent+11644473600)*10_000_000%(1<<32)), int((sent+11644473600)*10_000_000>>32))

// Streams are given as their names and contents in turn.
type streams = []string

func stream(id, kind int, data string) streams {
	return streams{fmt.Sprintf("__substg1.0_%04X%04X", id, kind), data}
}
func wide(id int, text string) streams   { return stream(id, 0x1f, ct.Wide(text)) }
func narrow(id int, text string) streams { return stream(id, 0x1e, text+"\x00") }
func integer(id, value int) string       { return ct.U16(3, id) + ct.U32(0, value, 0) }

func fixed(header int, entries ...string) streams {
	return streams{"__properties_version1.0", ct.Zeros(header) + strings.Join(entries, "")}
}

func within(storage string, parts ...streams) streams {
	all := slices.Concat(parts...)
	for i := 0; i < len(all); i += 2 {
		all[i] = storage + "/" + all[i]
	}
	return all
}

func attachment(n int, parts ...streams) streams {
	return within(fmt.Sprintf("__attach_version1.0_#%08X", n), parts...)
}

func msg(parts ...streams) string {
	return ct.File(slices.Concat(fixed(32), slices.Concat(parts...))...)
}

// compressed is `{\rtf1\ansi ababab}`: a copy from the dictionary, three bytes, a
// copy that overlaps itself, a byte, and the end.
var compressed = ct.U32(23, 19) + "LZFu" + ct.U32(0) + "\x51" + "\x00\x09" + " ab" + "\x0d\xb2" + "}" + "\x0e\x00"

var header = msg(fixed(32, ct.U16(0x40, 0x39)+ct.U32(0)+sentTicks), wide(0x37, "東京"),
	wide(0xc1a, "Ann"), wide(0xc1f, "/O=EXCHANGE/CN=ANN"), wide(0x5d01, "ann@example.org"), wide(0xe04, "Bob"),
	within("__recip_version1.0_#00000000", fixed(8, integer(0xc15, 2)), wide(0x3001, "'cy@example.org'"), wide(0x3003, "cy@example.org")),
	within("__recip_version1.0_#00000001", fixed(8, integer(0xc15, 1)), wide(0x3001, "Bob"), wide(0x39fe, "bob@example.org")))

func msgSamples(t testing.TB) []extracttest.Sample {
	const cms = "\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07"
	secured := func(data string) string {
		return msg(wide(0x1a, "IPM.Note.SMIME"), attachment(0, wide(0x3707, "smime.p7m"), stream(0x3701, 0x102, data)))
	}
	return []extracttest.Sample{
		{"header", "a", header, "From: Ann <ann@example.org> To: Bob <bob@example.org> Cc: cy@example.org Subject: 東京 Date: Tue, 02 Jan 2024 10:00:00 +0000", ""},
		{"code page", "a", msg(fixed(32, integer(0x3ffd, 1251)), narrow(0x37, "\xff"), narrow(0x1000, "\xfe")), "Subject: я ю", ""},
		{"code page by language", "a", msg(fixed(32, integer(0x3ff1, 0x411)), narrow(0x1000, "\x83e")), "テ", ""},
		{"code page of mail", "a", msg(fixed(32, integer(0x3fde, 20866)), narrow(0x37, "\xff"), stream(0x1013, 0x102, "<p>\xd1")), "Subject: я я", ""},
		{"plain and HTML", "a", msg(wide(0x1000, "plain\x00"), wide(0x1013, "<b>rich</b>"), stream(0x1009, 0x102, compressed)), "plain rich", ""},
		{"compressed RTF", "a", msg(stream(0x1009, 0x102, compressed)), "ababab", ""},
		{"stored RTF", "a", msg(stream(0x1009, 0x102, ct.U32(0, 0)+"MELA"+ct.U32(0)+`{\rtf1 text}`)), "text", ""},
		{"RTF cut short", "a", msg(stream(0x1009, 0x102, compressed[:22])), "ab", "damaged RTF"},
		{"attachments", "a", msg(fixed(32, integer(0x3ffd, 1251)),
			attachment(0, wide(0x3704, "CV~1.DOC"), wide(0x3707, "cv.docx"), stream(0x3701, 0x102, extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("career")))),
			attachment(1, wide(0x3001, "Forwarded"), within("__substg1.0_3701000D", fixed(24), narrow(0x1000, "\xff"),
				attachment(0, wide(0x3707, "a.txt"), stream(0x3701, 0x102, "deep")))),
			attachment(2, within("__substg1.0_3701000D", streams{"\x01Ole10Native", ct.U32(0) + ct.Package("b.txt", "dropped")}))),
			"cv.docx career Forwarded я a.txt deep b.txt dropped", ""},
		{"contact", "a", msg(wide(0x1a, "IPM.Contact"), wide(0x3a16, "Acme"), wide(0x8000, "hidden"), wide(0x8001, "ann@example.org"),
			within("__nameid_version1.0", stream(3, 0x102, ct.U32(0x8554)+ct.U16(6, 0)+ct.U32(0x8084)+ct.U16(6, 1)))), "Acme ann@example.org", ""},
		{"signed", "a", secured(extracttest.Multipart("b", "\ntext")), "text", ""},
		{"signed opaquely", "a", secured("\x30\x80" + cms + "\x02" + cms + "\x01\xa0\x80\x24\x80\x04\x81\x0eSubject: s\n\nsp\x04\x03lit\x00\x00"), "Subject: s split", ""},
		{"encrypted", "a", secured("\x30\x80" + cms + "\x03" + cms + "\x01"), "", "encrypted mail"},
	}
}

func TestMSG(t *testing.T) { extracttest.Check(t, extract.New(""), msgSamples(t)) }

func TestOutermostMessageDescribesTheFile(t *testing.T) {
	for file, want := range map[string]job.About{
		header: {Title: "東京", From: "Ann <ann@example.org>", To: "Bob <bob@example.org>, cy@example.org", Sent: sent},
		msg(wide(0xc1a, "Ann"), attachment(0, within("__substg1.0_3701000D", fixed(24), wide(0x37, "inner")))): {From: "Ann"},
	} {
		if got := extracttest.Read(t, extract.New(""), "a", file).About; got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func FuzzMSG(f *testing.F) { extracttest.Fuzz(f, msgSamples(f)) }

func FuzzCompressedRTF(f *testing.F) {
	ct.Fuzz(f, "__substg1.0_10090102", "__properties_version1.0", [2]string{compressed, ct.Zeros(32) + integer(0x3ffd, 1251)})
}
