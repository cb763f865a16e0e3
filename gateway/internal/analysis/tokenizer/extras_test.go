package tokenizer

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
)

func newEnglishAnalyzer(t testing.TB) Analyzer {
	english, err := language.Lookup("english")
	if err != nil {
		t.Fatal(err)
	}
	return Analyzer{Language: english}
}

// joinTokens returns the words of a text's extra tokens of one kind.
func joinTokens(scan func([]byte, func(*Token) bool), text string, kind Kind) string {
	var words []string
	scan([]byte(text), func(t *Token) bool {
		if t.Kind == kind {
			words = append(words, string(t.Word))
		}
		return true
	})
	return strings.Join(words, " ")
}

func TestExtras(t *testing.T) {
	a := newEnglishAnalyzer(t)
	for kind, table := range map[Kind]map[string]string{
		Piece: {
			"parseInvoiceHeader": "parse invoice header", "XMLHttpRequest": "xml http request", "URLs": "url",
			"invoice2023 500mg": "invoice 2023 500 mg", "dateiGröße": "datei größe", "14.02.2021": "2021",
			"Plain WORDS only": "", "3fa85f6457b74562": "", "aGVsbG8gd29ybGQxMjM0": "",
		},
		Capitals: {"IT and WHO": "IT WHO", "It, it, NASA, I": "", "the U.S.A. or I.T.": "IT", "(IT)": "IT"},
		Acronym:  {"U.S.A. Ph.D. e.g.": "usa phd eg", "С.Ш.А.": "сша", "example.org 1.2 v1.x": ""},
		Marked: {
			"C++, C# and F#.": "c++ c# f#", "C/C++17": "c++", "AT&T R & D": "at&t r&d", ".NET (#travel) @ann #42": ".net #travel @ann #42",
			"IS-IS": "is-is", "#été": "#été", "Tom & Jerry": "", "page#top ann@example.org end.Next .5": "", "a++b": "",
		},
		Symbol: {"5 € § 3": "€ §", "ok👍🏽": "👍", "🇩🇪🇫🇷": "🇩🇪 🇫🇷", "❤️": "❤", "┌─┐ \xff + $": ""},
		Amount: {
			"1,250.00": "1250", "1.250,00": "1250", "1 250": "1250", "1'250": "1250", "1\u202f250,50": "1250.50", "7,45": "7.45",
			"1,50,000": "150000", "0,125": "0.125", "١٬٢٥٠٫٥٠": "1250.50", "1,234,567.89": "1234567.89",
			"3.14": "", "10.0.0.1": "", "1,2,3": "", "1250": "",
		},
		Date: {
			"2024-03-05": "2024-03-05", "2024/3/5": "2024-03-05", "05.03.2024": "2024-03-05", "05.03.24": "2024-03-05",
			"5 March 2024": "2024-03-05", "March 5th, 2024": "2024-03-05", "5. März 2024": "2024-03-05", "05-Mar-2024": "2024-03-05",
			"5 de marzo de 2024": "2024-03-05", "2024-03-05T10:15:00Z": "2024-03-05", "12/25/99": "1999-12-25", "25/12/2021": "2021-12-25",
			"٢٠٢٤-٠٣-٠٥": "2024-03-05", "03/05/2024": "", "2024-13-05": "", "1.2.3": "", "March 2024": "", "32 March 2024": "",
		},
		Figures: {
			"(202) 555-0143": "555-0143 202-555-0143", "017/2022": "017-2022", "10:15": "10:15", "03/05/2024": "03-05-2024",
			"01 99 00 12 34": "01-99-00-12-34", "1 2 3 4 5 6 7 8": "", "12 34": "", "10.0.0.1": "", strings.Repeat("12-", 10) + "12": "",
		},
		Account: {
			"GB00 TEST 1234 5612 3456 78 is due": "gb00test12345612345678", "BE00 1234 5678 9012 from Ann": "be00123456789012",
			"AB12 3456": "", "AB12 some more text here": "",
		},
	} {
		for text, expected := range table {
			if actual := joinTokens(a.Scan, text, kind); !hasSameWords(actual, expected) {
				t.Errorf("%q gives %q of kind %d, want %q", text, actual, kind, expected)
			}
		}
	}
}

func hasSameWords(a, b string) bool {
	return slices.Equal(slices.Sorted(strings.FieldsSeq(a)), slices.Sorted(strings.FieldsSeq(b)))
}

func TestSimpleTokens(t *testing.T) {
	for text, expected := range map[string]string{
		"$1,250.00 or 1,2": "1,250.00 or 1 2", "٢٠٢٤ २०१९": "2024 2019", "שָׁלוֹם": "שלום", "C++ AT&T #tag": "c at t tag",
	} {
		if actual := joinTokens(newEnglishAnalyzer(t).Scan, text, Simple); actual != expected {
			t.Errorf("%q gives %q, want %q", text, actual, expected)
		}
	}
}

func TestQueryHasPiecesOfOneCharacter(t *testing.T) {
	a := newEnglishAnalyzer(t)
	if text, query := joinTokens(a.Scan, "vitaminD", Piece), joinTokens(a.ScanQuery, "vitaminD", Piece); text != "vitamin" || query != "vitamin d" {
		t.Errorf("a text has the pieces %q, and a query %q", text, query)
	}
}

// longRows are repeated to make texts on which a scanner might look ahead too far.
var longRows = []string{
	"1", "1 ", "1.", "1,", "1-", "1:", "1/", "123,", "123 ", "1) (", "1 - ", "1a", "a1-", "2024 ", "5 March 2024 ", "AB12 ", "١٢ ", "1'",
	"a.", "aB", "A & ", "#", "+", "is-", "a\u200b", "🇫", " ", "1\u00ad", "1_", "東 ", "1\u0301",
}

func TestLongRowsGiveFewTokens(t *testing.T) {
	a := newEnglishAnalyzer(t)
	for _, row := range longRows {
		text, size := strings.Repeat(row, 5000), 0
		a.Scan([]byte(text), func(k *Token) bool {
			size += len(k.Word)
			return true
		})
		if size > 10*len(text) {
			t.Errorf("%d bytes of %q give %d bytes of words", len(text), row, size)
		}
	}
}

// BenchmarkLongRows shows the same speed at both sizes if the time is linear.
func BenchmarkLongRows(b *testing.B) {
	a := newEnglishAnalyzer(b)
	for _, row := range longRows {
		for _, size := range []int{16 << 10, 256 << 10} {
			b.Run(fmt.Sprintf("%q/%d", row, size), func(b *testing.B) {
				text := []byte(strings.Repeat(row, size/len(row)))
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					a.Scan(text, func(*Token) bool { return true })
				}
			})
		}
	}
}

func FuzzScanExtras(f *testing.F) {
	f.Add("parseXML C++ R & D .NET #été IS-IS U.S.A. IT 👍🏽🇫🇷 so\u200bft 東京\n都")
	f.Add("$1,250.00 0,125 1 250,50 ١٬٢٥٠٫٥٠ 05.03.24 March 5th, 2024 2024-03-05T10:15 +1 (202) 555-0143 GB00 TEST 1234 5612 3456 78")
	f.Add("مَدْرَسَةٍ ـــ שָׁלוֹם हिन्दी 𝟏𝟐,𝟑𝟒𝟓 a\xffB")
	a := newEnglishAnalyzer(f)
	f.Fuzz(func(t *testing.T, text string) {
		for _, scan := range []func([]byte, func(*Token) bool){a.Scan, a.ScanQuery} {
			tokens, pos := 0, 0
			scan([]byte(text), func(k *Token) bool {
				if len(k.Word) == 0 || len(k.Word) > MaxWord || !utf8.Valid(k.Word) || k.Start < 0 || k.Start >= k.End || k.End > len(text) ||
					!utf8.ValidString(text[k.Start:k.End]) || (k.Span == 0) != (k.Kind >= Piece) || k.Pos < 0 {
					t.Fatalf("token %q: %+v", k.Word, k)
				}
				if tokens++; k.Kind == Simple || k.Kind == Char {
					if k.Pos < pos {
						t.Fatalf("token %q has position %d, after %d", k.Word, k.Pos, pos-1)
					}
					pos = k.Pos + 1
				}
				return true
			})
			left := tokens / 2
			scan([]byte(text), func(*Token) bool {
				if left--; left < -1 {
					t.Fatal("a token follows the stop")
				}
				return left >= 0
			})
		}
	})
}
