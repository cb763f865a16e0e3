package outlook_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func tnef(attributes ...string) string {
	return "\x78\x9f\x3e\x22\x01\x00" + strings.Join(attributes, "")
}

func attribute(id int, data string) string {
	return "\x01" + ct.U16(id, 6) + ct.U32(len(data)) + data + ct.U16(0)
}

func list(properties ...string) string { return ct.U32(len(properties)) + strings.Join(properties, "") }

func counted(data string) string { return ct.U32(len(data)) + ct.Pad(data, 4) }

func property(id, kind int, data string) string { return ct.U16(kind, id) + ct.U32(1) + counted(data) }

func tnefSamples() []extracttest.Sample {
	start := attribute(0x9002, ct.Zeros(14))
	files := tnef(start, attribute(0x8010, "LONG~1.TXT\x00"), attribute(0x800f, "one"), attribute(0x9005, list(property(0x3707, 0x1f, ct.Wide("long name.txt\x00")))),
		start, attribute(0x8010, "b.txt\x00"), attribute(0x800f, "two three"))
	return []extracttest.Sample{
		{"old attributes", "a", tnef(attribute(0x9007, ct.U32(1251, 0)), attribute(0x8004, "\xff\x00"), attribute(0x8005, ct.U16(2024, 1, 2, 10, 0, 0, 2)),
			attribute(0x8000, ct.U16(4, 0, 4, 9)+"Ann\x00SMTP:a@b\x00"), attribute(0x800c, "\xfe\x00")) + "\r\n",
			"From: Ann <a@b> Subject: я Date: Tue, 02 Jan 2024 10:00:00 +0000 ю", ""},
		{"properties", "a", tnef(attribute(0x9003, list(
			ct.U16(0x1003, 1)+ct.U32(2, 7, 7),
			ct.U16(0x101e, 0x8000)+ct.Zeros(16)+ct.U32(1)+counted(ct.Wide("odd"))+ct.U32(2)+counted("x")+counted("y"),
			ct.U16(0x1e, 0x8001)+ct.Zeros(16)+ct.U32(0, 0x8208, 1)+counted("Hall\x00"),
			property(0x1009, 0x102, compressed))),
			attribute(0x9004, list(list(property(0x3001, 0x1e, "Bob\x00"))))), "To: Bob Hall ababab", ""},
		{"files", "a", files, "long name.txt one b.txt two three", ""},
		{"in mail", "a.eml", extracttest.Multipart("b", extracttest.Attachment("filename=winmail.dat", files)), "winmail.dat long name.txt one b.txt two three", ""},
		{"attached message", "a", tnef(start, attribute(0x9005, list(property(0x3701, 0x0d, ct.Zeros(16)+tnef(attribute(0x800c, "inner")))))), "inner", ""},
		{"cut short", "a", files[:len(files)-7], "long name.txt one b.txt two", "damaged winmail.dat"},
		{"false count", "a", tnef(attribute(0x800c, "body"), attribute(0x9003, ct.U32(1<<30))), "body", "damaged winmail.dat"},
	}
}

func TestTNEF(t *testing.T) { extracttest.Check(t, extract.New(""), tnefSamples()) }

func FuzzTNEF(f *testing.F) { extracttest.Fuzz(f, tnefSamples()) }
