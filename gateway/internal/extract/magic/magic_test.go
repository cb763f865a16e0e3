package magic_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

// chinese is UTF-16 without a mark, as much binary data seems to be.
var chinese = strings.Repeat("\x2d\x4e\x87\x65\x84\x76\x00\x4e", 500)

func samples(t testing.TB) []extracttest.Sample {
	return []extracttest.Sample{
		{"guessed without a magic number", "a", chinese, strings.Repeat("中文的一", 500), ""},
		{"PST", "a", "!BDN1234SM" + chinese, "", "Outlook PST or OST mailbox, which is not read"},
		{"OneNote", "a", "\xe4\x52\x5c\x7b\x8c\xd8\xa7\x4d" + chinese, "", "OneNote"},
		{"HEIC", "a", "\x00\x00\x00\x18ftypheic" + chinese, "", "HEIC image"},
		{"RAR", "a", "Rar!\x1a\x07\x01\x00" + chinese, "", "RAR archive"},
		{"iWork", "a.pages", extracttest.Zip(t, "Index/Document.iwa", "\x00"), "", "iWork"},
		{"video", "a", "\x00\x00\x00\x18ftypmp42" + chinese, "", "sound or video, which has no text"},
		{"video in an archive", "a", extracttest.Zip(t, "b", "OggS\x00\x02"), "b", ""},
		{"text that starts like one", "a", "wOFF and fLaC", "wOFF and fLaC", ""},
		{"likewise in a code page", "a", "fLaC \xe9t\xe9 caf\xe9", "fLaC été café", ""},
	}
}

func TestFormatsAreNamed(t *testing.T) { extracttest.Check(t, extract.New("french"), samples(t)) }

func TestOnlyLostTextIsUnread(t *testing.T) {
	for data, unread := range map[string]bool{
		"!BDN1234SM\x00":        true,
		extracttest.Noise(5000): true,
		"OggS\x00\x02":          false,
		strings.Repeat("echo unpacking\n", 400) + "\x00" + extracttest.Noise(200<<10): true,
	} {
		if res := extracttest.Read(t, extract.New(""), "a", data); res.Warning == "" || (res.Unread != "") != unread || res.Hindered {
			t.Errorf("%.12q: warning %q, unread %q", data, res.Warning, res.Unread)
		}
	}
}

func FuzzMagic(f *testing.F) { extracttest.Fuzz(f, samples(f)) }
