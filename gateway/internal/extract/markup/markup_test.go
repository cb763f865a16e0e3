package markup_test

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

var markupSamples = []extracttest.Sample{
	{"blocks and inlines", "a.html", "<P>one</P><p>t<b>w</b>o<br>three<table><tr><td>4<td>5</table>", "one two three 4 5", ""},
	{"entities", "a.html", "caf&eacute; &#x6771;&#20140; R&D &lt;b&gt; &amp;lt;", "café 東京 R&D <b> &lt;", ""},
	{"scripts, styles, comments", "a.htm", `a<script>if (x<y) "</p>"</SCRIPT > b <style>p{}</style><!-- <p>no --><!-->c`, "a b c", ""},
	{"attributes", "a.html", `<meta name=Description content="about"><a title='a > b' href=x/y>link</a><a href="">menu</a><img alt="a cat"/>`, "about link menu a cat", ""},
	{"stray brackets", "a.html", "1 < 2 <bob@example.org> <https://example.org>", "1 < 2 <bob@example.org> <https://example.org>", ""},
	{"ruby", "a.html", "<p><ruby>東<rt>とう</rt>京<rt>きょう</rt></ruby>都</p>", "東京都 とう きょう", ""},
	{"HTML by content", "page.txt", "<!-- c -->\n<!DOCTYPE html><title>T</title>body", "T body", ""},
	{"declared charset", "a.html", "<meta http-equiv=Content-Type content='text/html; charset=koi8-r'><p>\xd1", "я", ""},
	{"stale charset", "a.html", "<meta charset=windows-1251><p>Zürich", "Zürich", ""},
	{"false UTF-8", "a.html", "<meta charset=utf-8><p>Z\xfcrich", "Zürich", ""},
	{"markup in noscript", "a.html", "<noscript><p>one</p></noscript><script/>two", "one two", ""},
	{"PHP", "a.html", "<p>one <?php echo $a->b ?>two", "one two", ""},
	{"comment cut short", "a.html", "<p>kept<!-- <p>", "kept", "damaged HTML"},
	{"script cut short", "a.html", "<p>kept<script>x", "kept", "damaged HTML"},
	{"HTML cut short", "a.html", "<p>kept<a href=\"x", "kept", "damaged HTML"},

	{"records", "a.xml", `<r xmlns:x="urn:x"><a>one</a><b>two</b><x:city name="K&#246;ln"/></r>`, "one two Köln", ""},
	{"mixed content", "a.xml", `<para>un<emphasis role="strong">believ</emphasis>able</para>`, "unbelievable strong", ""},
	{"CDATA", "a.xml", "<a><![CDATA[x <b> &amp; ]] y]]></a><style>baroque</style>", "x <b> &amp; ]] y baroque", ""},
	{"XML by content", "feed", "<?xml version='1.0' encoding='windows-1251'?><a>\xff</a>", "я", ""},
	{"UTF-16", "a.xml", "\xff\xfe<\x00a\x00>\x00h\x00i\x00<\x00/\x00a\x00>\x00", "hi", ""},
	{"entities are not expanded", "a.xml", `<!DOCTYPE a [<!ENTITY x "lol"><!ENTITY y "&x;&x;">]><a>&y;</a>`, "&y; lol &x;&x;", ""},
	{"names beyond ASCII", "a.xml", `<Файл Имя="один"><_id>два</_id><Я/>три<![CDATA[ <Я>]]></Файл>`, "один два три <Я>", ""},
	{"XML with mistakes", "a.xml", "<a>R&D \x02 1 < 2</b><title>one<i>two</title>", "R&D \x02 1 < 2 onetwo", ""},
	{"drawing", "a.svg", `<svg><style>a{}</style><path d="M0 0"/><text>la<tspan>bel</tspan></text></svg>`, "label", ""},
}

func TestMarkup(t *testing.T) { extracttest.Check(t, extract.New(""), markupSamples) }

func TestTokensAcrossBuffers(t *testing.T) {
	for _, c := range []struct{ name, unit, want string }{
		{"a.html", "caf&eacute;<!-- c --><script>x</script><p class='a'>é ", "café é "},
		{"a.xml", "<a><![CDATA[é]]]>&#233;</a>", "é]é "},
		{"a.json", `"\ud83d\ude00é\n`, "\"😀é "},
		{"a.log", "\x1b[32mokay\x1b[0m é ", "okay é "},
	} {
		const n = 20000
		extracttest.Check(t, extract.New(""), []extracttest.Sample{{c.name, c.name, strings.Repeat(c.unit, n), extracttest.Words(strings.Repeat(c.want, n)), ""}})
	}
	long := strings.Repeat("caf&eacute; ", 20000)
	extracttest.Check(t, extract.New(""), []extracttest.Sample{{"one long text", "a.html", long, extracttest.Words(strings.Repeat("café ", 20000)), ""}})
}

func TestLongTokens(t *testing.T) {
	for _, c := range []struct{ about, name, before, unit, after, want string }{
		{"script", "a.html", "one <script>", "a<b;", "</SCRIPT>two", "one two"},
		{"style", "a.html", "one <style>", "a>b ", "</style >two", "one two"},
		{"comment", "a.html", "one <!--", "<p>x", "-->two", "one two"},
		{"PHP", "a.html", "one <?php", " $a;", "$a->b ?>two", "one two"},
		{"inlined image", "a.html", `one <img src="`, "A>'=", `" alt="cat">two`, "one cat two"},
		{"unquoted value", "a.html", `one <img alt=cat src=`, "AAAA", `>two`, "one cat two"},
		{"path", "a.svg", `<svg>one <path d='`, "M0 0", `'/>two</svg>`, "one two"},
		{"text", "a.html", "one", "    ", "caf&eacute; <b>two", "one café two"},
		{"CDATA", "a.xml", "<a><![CDATA[one", "    ", "<é>&amp;]]> two</a>", "one <é>&amp; two"},
	} {
		t.Run(c.about, func(t *testing.T) {
			t.Parallel()
			// The token's end falls around the limit, and far beyond.
			sizes := []int{3 * markup.MaxToken}
			for size := markup.MaxToken - markup.LongestMark; size <= markup.MaxToken+8; size += 4 {
				sizes = append(sizes, size)
			}
			for i, size := range sizes {
				data := c.before + strings.Repeat(c.unit[:1], i%4) + strings.Repeat(c.unit, size/4) + c.after
				res, err := extract.New("").Bytes(t.Context(), c.name, []byte(data))
				if got := extracttest.Words(string(res.Text)); got != c.want || res.Warning != "" || err != nil {
					t.Errorf("%d bytes: text %.80q, warning %q, error %v", size, got, res.Warning, err)
				}
			}
		})
	}
	const n = 100000
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"entities", "a.html", strings.Repeat("&eacute;a ", n), extracttest.Words(strings.Repeat("éa ", n)), ""},
		{"names in CDATA", "a.xml", "<a><![CDATA[" + strings.Repeat("<é> a ", n) + "]]></a>", extracttest.Words(strings.Repeat("<é> a ", n)), ""},
		{"names", "a.xml", strings.Repeat("<é>a</é>", n), extracttest.Words(strings.Repeat("a ", n)), ""},
		{"long tags", "a.html", strings.Repeat(`<script a="`+strings.Repeat("x", markup.LongTag)+`">x</script>a `, 9), extracttest.Words(strings.Repeat("a ", 9)), ""},
	})
}

func FuzzMarkup(f *testing.F) { extracttest.Fuzz(f, markupSamples) }
