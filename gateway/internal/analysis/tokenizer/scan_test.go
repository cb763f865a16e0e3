package tokenizer

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
)

func TestScan(t *testing.T) {
	for text, expected := range map[string]string{
		"Plain WORDS, and\x00more.": "plain words and more",
		"snake_case x.y_z":          "snake case snake_case x y z y_z x.y_z",
		"at 10.0.0.1:80, or 3.14.":  "at 10.0.0.1 80 or 3.14",
		"e-mail well-known":         "e mail email well known",
		"encryp-\r\n   tion":        "encryp tion encryption",
		"soft\u00adly so\u00ad\nft": "softly so ft soft",
		"Ann+x@www.example.org":     "ann x www example org example.org www.example.org ann+x@www.example.org",
		"O’Brien's John's":          "o brien s o'brien's john s",
		"ﬁne Ｗｉｄｅ a\u0308":          "fine wide ä",
		"東京\n都x ｶﾞｽ":                "東 京 東京 都 京都 x ガ ス ガス",
		strings.Repeat("é", 200):    strings.Repeat("é", MaxWord/2),
	} {
		var words []string
		newEnglishAnalyzer(t).Scan([]byte(text), func(t *Token) bool {
			if t.Span > 0 { // TestExtras has the others
				words = append(words, string(t.Word))
			}
			return true
		})
		if actual := strings.Join(words, " "); actual != expected {
			t.Errorf("%q gives %q, want %q", text, actual, expected)
		}
	}
}

func TestFold(t *testing.T) {
	if actual := Fold("straße café łódź ёж йод ガ"); actual != "strasse cafe lodz еж йод ガ" {
		t.Fatal(actual)
	}
}

func FuzzScan(f *testing.F) {
	f.Add("e-mail a.b_c@d.org 東京\n都 so\u00ad\nft l’été")
	f.Fuzz(func(t *testing.T, text string) {
		next := 0
		newEnglishAnalyzer(t).Scan([]byte(text), func(k *Token) bool {
			if k.Span == 1 && k.Pos == next {
				next++
			}
			if len(k.Word) == 0 || len(k.Word) > MaxWord || !utf8.Valid(k.Word) || k.Start >= k.End || k.End > len(text) || k.Pos+k.Span > next {
				t.Fatalf("token %+v after %d positions", k, next)
			}
			for _, name := range language.Names() {
				if l, _ := language.Lookup(name); (Analyzer{Language: l}).Stem(string(k.Word)) == "" {
					t.Fatalf("%q has no stem", k.Word)
				}
			}
			return true
		})
	})
}
