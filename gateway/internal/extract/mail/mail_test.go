package mail_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

func mailSamples(t testing.TB) []extracttest.Sample {
	const simple = "Received: by relay\nX-Spam: no\nFrom: Ann <ann@example.org>\nSubject: long\n line\n\nbody\n"
	const simpleWords = "From: Ann <ann@example.org> Subject: long line body"
	body := func(mediaType, encoding, data string) string {
		return "Content-Type: " + mediaType + "\nContent-Transfer-Encoding: " + encoding + "\n\n" + data
	}
	jis := extracttest.Encode(t, japanese.ISO2022JP, "東京")
	return []extracttest.Sample{
		{"by content", "1234", simple, simpleWords, ""},
		{"CRLF", "a.eml", strings.ReplaceAll(simple, "\n", "\r\n"), simpleWords, ""},
		{"CR", "a.eml", strings.ReplaceAll(simple, "\n", "\r"), simpleWords, ""},
		{"no empty line", "a.eml", "\nSubject: s\nDear Bob: hello\n", "Subject: s Dear Bob: hello", ""},
		{"encoded words", "a.eml", "Subject: =?iso-8859-1?Q?J=F8rn_S?=\n =?koi8-r?b?0Q==?= and =?shift_jis?Q?=93?= =?shift_jis?Q?=8C?=\n", "Subject: Jørn Sя and 東", ""},
		{"stateful charset", "a.eml", "Subject: =?ISO-2022-JP?B?" + extracttest.Base64(jis) + "?=\n" + body("text/plain; charset=iso-2022-jp", "7bit", jis), "Subject: 東京 東京", ""},
		{"raw 8-bit header", "a.eml", "Subject: \xd1\n" + body("text/plain; charset=koi8-r", "8bit", "\xc1"), "Subject: я а", ""},
		{"quoted-printable", "a.eml", body("text/plain; charset=utf-8", "Quoted-Printable", "D=C3=BCssel= \r\ndorf a=z 1=3d1"), "Düsseldorf a=z 1=1", ""},
		{"faulty base64", "a.eml", body("text/plain; charset=bogus", "base64", "b25lIA==\n d H!dv"), "one two", ""},
		{"uuencode", "a.eml", body("text/plain", "x-uuencode", "begin 644 a\n#0V%T\n`\nend\n"), "Cat", ""},
		{"UTF-16 body", "a.eml", body("text/plain; charset=utf-16le", "base64", extracttest.Base64("\x71\x67")), "東", ""},
		{"HTML body", "a.eml", body(`text/html; charset="windows-1251"`, "8bit", "\xff<b>\xff</b>&amp;"), "яя&", ""},
		{"attachments", "a.eml", extracttest.Multipart("b",
			extracttest.Multipart("b2", "\nplain", body("text/html", "7bit", "<p>rich")),
			extracttest.Attachment(`filename*0*=iso-8859-1''r%E9su; filename*1="me.docx"`, extracttest.Zip(t, "word/document.xml", extracttest.Paragraph("career"))),
			extracttest.Attachment(`filename="=?utf-8?Q?=C3=A9.gz?="`, extracttest.Gzip(t, "packed")),
			extracttest.Attachment("filename=my logo.png", "\x89PNG\x00"),
			body("message/rfc822", "7bit", simple)),
			"plain rich résume.docx career é.gz packed my logo.png " + simpleWords, ""},
		{"unread attachment", "a.eml", extracttest.Multipart("b", "\ntext", extracttest.Attachment("filename=a.bin", extracttest.Noise(500))), "text a.bin", `in "a.bin": unknown binary`},
		{"faulty parameters", "a.eml", extracttest.Multipart("b",
			extracttest.Attachment(`size=1; size=2; filename=a "b".txt`, "one"),
			extracttest.Attachment(`filename*=koi8-r''%D1.txt`, "two"),
			extracttest.Attachment(`filename*=100%.txt`, "three")), `a "b".txt one я.txt two 100%.txt three`, ""},
		{"part without a header", "a.eml", extracttest.Multipart("b", "one", "\ntwo"), "one two", ""},
		{"boundary that starts another", "a.eml", extracttest.Multipart("b", extracttest.Multipart("b-1", "\none"), "\ntwo"), "one two", ""},
		{"list footer", "a.eml", extracttest.Multipart("b", "\ntext") + "to unsubscribe", "text to unsubscribe", ""},
		{"cut short", "a.eml", strings.TrimSuffix(extracttest.Multipart("b", "\ntext"), "--b--\n"), "text", "damaged mail"},
		{"wrong boundary", "a.eml", body("multipart/mixed; boundary=b", "7bit", "all the text"), "all the text", "damaged mail"},
		{"encrypted", "a.eml", "Subject: s\n" + body("application/pkcs7-mime", "base64", "AAAA"), "Subject: s", "encrypted mail"},
		{"mbox", "Inbox", "From ann@example.org Mon Jan  1 10:00:00 2024\n" + simple + "\nFrom now on\n\nFrom - Tue Jan  2 10:00:00 2024\n" +
			body("text/plain", "base64", extracttest.Base64("second")), simpleWords + " From now on second", ""},
		{"long lines", "a.eml", extracttest.Multipart("b", body("text/plain", "quoted-printable", strings.Repeat("=C3=A9 ", 9000))), extracttest.Words(strings.Repeat("é ", 9000)), ""},
	}
}

func TestMail(t *testing.T) { extracttest.Check(t, extract.New(""), mailSamples(t)) }

func TestMailNestingIsLimited(t *testing.T) {
	mail := "Subject: top\n" + strings.Repeat("Content-Type: message/rfc822\n\n", 100) + "core"
	extracttest.Check(t, extract.New(""), []extracttest.Sample{{"forwarded", "a.eml", mail, "Subject: top", "nested more than 32 deep"}})
}

func TestOutermostMessageDescribesTheFile(t *testing.T) {
	const full = "From: =?iso-8859-1?Q?J=F8rn?= <j@example.org>\nTo: Ann <a@example.org>\nCc: b@example.org\nSubject: plan\n" +
		"Date: Tue, 2 Jan 2024 11:00:00 +0100\nMessage-ID: <1>\n\nbody\n"
	const separator = "From - Tue Jan  2 10:00:00 2024\n"
	const sent = 1704189600
	for mail, want := range map[string]job.About{
		full: {Title: "plan", From: "Jørn <j@example.org>", To: "Ann <a@example.org>, b@example.org", Sent: sent},
		"From: c\nContent-Type: message/rfc822\n\n" + full: {From: "c"},
		"From: c\n\n" + full:                         {From: "c"},
		separator + "From: c\n\n" + separator + full: {From: "c"},
		"Date: 2 Jan 2024 10:00\n":                   {Sent: sent},
		"Date: Tue Jan  2 10:00:00 2024\n":           {Sent: sent},
		"Date: soon\n":                               {},
	} {
		if got := extracttest.Read(t, extract.New(""), "a.eml", mail).About; got != want {
			t.Errorf("%q gave %+v, want %+v", mail, got, want)
		}
	}
}

func FuzzMail(f *testing.F) { extracttest.Fuzz(f, mailSamples(f)) }
