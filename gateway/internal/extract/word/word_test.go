package word_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

// Where the test documents keep things in the main stream.
const formatsAt, textAt = 1024, 1536

// A piece is text that is stored a byte to a character, unless it is wide.
type piece struct {
	text string
	wide bool
}

// formatPage returns a page that gives the text between two offsets some changes.
func formatPage(from, to int, changes string) string {
	page := ct.Pad(ct.U32(textAt, textAt+from, textAt+to)+"\x00\x80", 256) + string(rune(len(changes))) + changes
	return ct.Pad(page, 511) + "\x02"
}

// word97 returns the two streams of a document. Its pieces are stored backwards,
// after text that was removed.
func word97(formats, drawings string, pieces ...piece) [2]string {
	stored, places := "stale", ""
	bounds := make([]int, len(pieces)+1)
	for i, p := range pieces {
		if bounds[i+1] = bounds[i] + len(p.text); p.wide {
			bounds[i+1] = bounds[i] + len(ct.Wide(p.text))/2
		}
	}
	for i := len(pieces) - 1; i >= 0; i-- {
		at, text := 2*(textAt+len(stored))|1<<30, pieces[i].text
		if pieces[i].wide {
			at, text = textAt+len(stored), ct.Wide(text)
		}
		stored, places = stored+text, ct.U16(0)+ct.U32(at)+ct.U16(0)+places
	}
	list := ct.U32(bounds...) + places
	header, tables := ct.Pad(ct.U16(0xa5ec, 193, 0, 0x409, 0, 0x200), formatsAt), ""
	add := func(index int, table string) {
		header, tables = ct.Put(header, 154+8*index, ct.U32(len(tables), len(table))), tables+table
	}
	add(33, "\x01"+ct.U16(2)+"..\x02"+ct.U32(len(list))+list)
	add(50, drawings)
	if formats != "" {
		add(12, ct.U32(textAt, textAt+len(stored), formatsAt/512))
	}
	return [2]string{header + formats + ct.Zeros(512-len(formats)) + stored, tables}
}

func file(streams [2]string, more ...string) string {
	return ct.File(append(more, "WordDocument", streams[0], "1Table", streams[1])...)
}

func plain(text string, more ...string) string {
	return file(word97("", "", piece{text: text}), more...)
}

// word6 returns the one stream of a document whose second font is Greek.
func word6(language int, formats, text string) string {
	header := ct.Pad(ct.U16(0xa5dc, 101, 0, language)+ct.Zeros(16)+ct.U32(textAt, textAt+len(text)), formatsAt)
	index, fonts := ct.U32(textAt, textAt+len(text))+ct.U16(formatsAt/512), ct.U16(18)+"\x07\x00\x00\x00\x00\x00A\x00\x07\x00\x00\x00\xa1\x00B\x00"
	header = ct.Put(header, 88+8*12, ct.U32(textAt+len(text), len(index)))
	header = ct.Put(header, 88+8*15, ct.U32(textAt+len(text)+len(index), len(fonts)))
	return header + formats + ct.Zeros(512-len(formats)) + text + index + fonts
}

var (
	// Bold, a colour, and deleted.
	deleted97 = word97(formatPage(7, 11, "\x35\x08\x01\x70\x68....\x00\x08\x01"), "", piece{text: "kegonept"})
	wordArt   = word97("", ct.U16(0xf, 0xf000, 0, 0)+"\x00"+ct.U16(0xf, 0xf002)+ct.U32(22)+ct.U16(0x13, 0xf00b)+ct.U32(14)+ct.U16(0xc0c0)+ct.U32(8)+ct.Wide("art\x00"),
		piece{text: "body\x08"})
	greek6 = word6(0x409, formatPage(2, 3, "\x55\x01\x5d\x01\x00"), "\xe9 \xe1")
)

func TestWord(t *testing.T) {
	whole, inner := word97("", "", piece{text: "body text"}), word97("", "", piece{text: "inner"})
	long := strings.Repeat("𐌲 ", 30_000)
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"pieces", "a", file(word97("", "", piece{text: "caf\xe9 sp"}, piece{"lit 東京\r", true}, piece{text: "it\x92s"})), "café split 東京 it’s", ""},
		{"long", "a", file(word97("", "", piece{"a" + long, true})), extracttest.Words("a" + long), ""},
		{"control characters", "a", plain("a\x07b\x07\x07op\x1ftion e\x1email\x0bnote\x02 sp\x05lit\x0cend\x01"), "a b option e-mail note split end", ""},
		{"fields", "a", plain("\x13HYPERLINK url\x14anchor\x15 \x13IF \x13PAGE\x142\x15 = 2\x14yes\x15 \x13XE entry\x15end"), "anchor yes end", ""},
		{"fields that show their code", "a", plain("\x13MACROBUTTON Go Click here\x15 \x13EQ \\o\\ad(\\s\\up 9(guide),word)\x15"), "Click here word", ""},
		{"field without an end", "a", plain("one \x13two\rthree"), "one two three", ""},
		{"tracked deletion", "a", file(deleted97), "kept", ""},
		{"WordArt", "a", file(wordArt), "body art", ""},
		{"objects", "a", plain("outer", "ObjectPool/_1/WordDocument", inner[0], "ObjectPool/_1/1Table", inner[1], "ObjectPool/_2/Equation Native", "x"), "outer inner", ""},
		{"locked", "a", file([2]string{ct.Put(whole[0], 10, ct.U16(0x300)), whole[1]}), "", "password-locked"},
		{"no table", "a", file([2]string{ct.Put(whole[0], 24, ct.U32(textAt+5, textAt+14)), ""}), "body text", "damaged Word document"},
		{"cut short", "a", file([2]string{strings.TrimSuffix(whole[0], "text"), whole[1]}), "body", "damaged Word document"},
		{"Word 6 by language", "a", ct.File("WordDocument", word6(0x419, "", "\xff")), "я", ""},
		{"Word 6 by summary", "a", ct.File("WordDocument", word6(0x409, "", "\xe8"), "\x05SummaryInformation", ct.Summary(1250, "")), "č", ""},
		{"Word 6 by font", "a", ct.File("WordDocument", greek6), "é α", ""},
		{"Word 6 deletion", "a", ct.File("WordDocument", word6(0x409, formatPage(2, 6, "\x41\x01"), "kegonept")), "kept", ""},
		{"Word 2", "a", ct.Put(word6(0x409, "", "old"), 0, ct.U16(0xa5db, 45)), "old", ""},
	})
}

func TestTitleIsTheOutermost(t *testing.T) {
	const summary = "\x05SummaryInformation"
	inner := word97("", "", piece{text: "inner"})
	for want, file := range map[string]string{
		"План": plain("body", summary, ct.Summary(1251, "\xcf\xeb\xe0\xed")),
		"":     plain("body", "ObjectPool/_1/WordDocument", inner[0], "ObjectPool/_1/1Table", inner[1], "ObjectPool/_1/"+summary, ct.Summary(1252, "Other")),
	} {
		if got := extracttest.Read(t, extract.New(""), "a", file).About.Title; got != want {
			t.Errorf("title = %q, want %q", got, want)
		}
	}
}

func TestPicturesAreReadIfThereIsLittleText(t *testing.T) {
	picture := func(text string) string {
		return ct.U16(0x6e00, 0xf01e) + ct.U32(21+len(text)) + ct.Zeros(17) + "\x89PNG" + text
	}
	data := extracttest.Noise(16<<10-2) + picture("one") + extracttest.Noise(50_000) + picture("two") + "junk"
	long := extracttest.Words(strings.Repeat("word ", 100))
	extracttest.Check(t, ct.WithPictures(), []extracttest.Sample{
		{"scan", "a", plain("title\x01\x01", "Data", data), "title one two", ""},
		{"illustrated", "a", plain(long, "Data", data), long, ""},
	})
}

func FuzzWord(f *testing.F) {
	ct.Fuzz(f, "WordDocument", "1Table", deleted97, wordArt, [2]string{greek6, ""},
		word97("", "", piece{"\x13EQ \x13x\x15\x14東\x15", true}, piece{text: ct.U16(0x46a0, 0xf01d) + ct.U32(22) + ct.Zeros(17) + "\xff\xd8\xffab"}))
}
