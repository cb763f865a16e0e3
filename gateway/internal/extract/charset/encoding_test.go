package charset_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

const (
	frenchText      = "Le cœur de l’été à Besançon: “déjà” très chaud.\r\n"
	russianText     = "Отчёт о продажах за первый квартал готов к проверке.\n"
	polishText      = "Proszę przesłać fakturę za październik, dziękuję. Śląsk też.\n"
	japaneseText    = "東京都の報告書を明日までに送ってください。"
	simplifiedText  = "我们的计算机操作系统需要更新。"
	traditionalText = "我們的電腦作業系統需要更新。"
	koreanText      = "내일까지 보고서를 보내 주시기 바랍니다."
)

func TestEncodings(t *testing.T) {
	all := []string{"plain ASCII\n", frenchText, russianText, japaneseText, simplifiedText, koreanText, "smile 😀 now"}
	for name, c := range map[string]struct {
		enc   encoding.Encoding
		texts []string
	}{
		"utf-8 with mark":    {unicode.UTF8BOM, all},
		"utf-16le with mark": {charset.UTF16LE, all},
		"utf-16be with mark": {charset.UTF16BE, all},
		"utf-16le":           {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), all},
		"utf-16be":           {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), all},
		"utf-32le":           {charset.UTF32LE, all},
		"utf-32be":           {charset.UTF32BE, all},
		"cp1252":             {charmap.Windows1252, []string{frenchText, "Grüße aus Köln", "café", "Blåbærsyltetøy", "¿Mañana, señor?"}},
		"cp1250":             {charmap.Windows1250, []string{polishText, "Příští týden pošleme všechny účty."}},
		"iso-8859-2":         {charmap.ISO8859_2, []string{polishText}},
		"cp1251":             {charmap.Windows1251, []string{russianText, strings.ToUpper(russianText), "id,name\n1,Москва\n"}},
		"koi8-r":             {charmap.KOI8R, []string{russianText}},
		"cp866":              {charmap.CodePage866, []string{russianText}},
		"cp1253":             {charmap.Windows1253, []string{"Η έκθεση είναι έτοιμη για έλεγχο."}},
		"cp1254":             {charmap.Windows1254, []string{"Yarın sabah toplantı başlıyor, değil mi? Teşekkürler."}},
		"gbk":                {simplifiedchinese.GBK, []string{simplifiedText}},
		"big5":               {traditionalchinese.Big5, []string{traditionalText}},
		"shift_jis":          {japanese.ShiftJIS, []string{japaneseText, russianText}},
		"euc-jp":             {japanese.EUCJP, []string{japaneseText}},
		"iso-2022-jp":        {japanese.ISO2022JP, []string{japaneseText}},
		"euc-kr":             {korean.EUCKR, []string{koreanText}},
	} {
		for _, text := range c.texts {
			// The long form crosses windows at an odd offset.
			for _, text := range []string{text, "x " + strings.Repeat(text, 2*charset.WindowSize/len(text))} {
				res := extracttest.Read(t, extract.New("english"), "a.txt", extracttest.Encode(t, c.enc, text))
				if string(res.Text) != text || res.Warning != "" || res.Verbatim {
					t.Errorf("%s, %d bytes: %.60q read as %.60q, warning %q", name, len(text), text, res.Text, res.Warning)
				}
			}
		}
	}
}

func TestMixedEncodings(t *testing.T) {
	ascii := strings.Repeat("plain line\n", 10000)
	cyrillic := extracttest.Encode(t, charmap.Windows1251, russianText)
	var samples []extracttest.Sample
	for _, c := range [][3]string{
		{"one name in a long text", ascii + "by H\xe9l\xe8ne\n", ascii + "by Hélène"},
		{"lone symbols in a long text", ascii + "a>\xe6<b c>\xe6<d e>\xd6<f g>\xec<h", ascii + "a>æ<b c>æ<d e>Ö<f g>ì<h"},
		{"code page after long ASCII", ascii + cyrillic, ascii + russianText},
		{"stray byte in UTF-8", "naïve\xff café", "naïve\ufffd café"},
		{"stray byte long before UTF-8", "it\x92s\n" + ascii + russianText, "it’s\n" + ascii + russianText},
		{"Latin-1 word in UTF-8", "Zürich 東京 caf\xe9 x", "Zürich 東京 café x"},
		{"UTF-8 cut short", "Привет\xd0", "Привет\ufffd"},
		{"UTF-8 line in a code page", cyrillic + "Düsseldorf\n" + cyrillic, russianText + "Düsseldorf\n" + russianText},
		{"code page line in UTF-8", strings.Repeat(russianText, 9) + cyrillic, strings.Repeat(russianText, 10)},
		{"coding comment", "# coding: koi8-r\nx = '\xd1'", "# coding: koi8-r x = 'я'"},
		{"terminal colours", "\x1b[1;31merror\x1b[0m: disk \x1b[ full", "error: disk \x1b[ full"},
	} {
		samples = append(samples, extracttest.Sample{c[0], "a.txt", c[1], extracttest.Words(c[2]), ""})
	}
	extracttest.Check(t, extract.New("english"), samples)
}

func TestLanguageSettlesAmbiguousText(t *testing.T) {
	const data = "az els\xf5 id\xf5"
	for language, want := range map[string]string{"hungarian": "az első idő", "english": "az elsõ idõ"} {
		if res := extracttest.Read(t, extract.New(language), "a", data); string(res.Text) != want {
			t.Errorf("%s: text = %q, want %q", language, res.Text, want)
		}
	}
}

func TestDoubtfulGuessWarns(t *testing.T) {
	res := extracttest.Read(t, extract.New("english"), "a", "\xf4\xeb")
	if !strings.HasPrefix(res.Warning, "unsure of the text's encoding: read as ") || len(res.Text) == 0 {
		t.Errorf("text %q, warning %q", res.Text, res.Warning)
	}
}

func FuzzEncodings(f *testing.F) {
	extracttest.Fuzz(f, []extracttest.Sample{
		{Name: "a.txt", Data: "\xff\xfeh\x00i\x00"},
		{Name: "a.txt", Data: "\xcf\xf0\xe8\xe2\xe5\xf2 \x1b[1mcaf\xc3\xa9"},
	})
}
