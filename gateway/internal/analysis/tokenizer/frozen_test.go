package tokenizer

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/unicode/rangetable"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
)

// Each line of testdata/format2.txt has a language, a probe, its input and its output, with
// tabs between. The outputs are part of format 2 and are never made again: after a change
// in one, as by a new version of a stemmer or of Unicode, stored words are no longer found.
func TestFormat2IsFrozen(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("testdata/format2.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		l, err := language.Lookup(fields[0])
		if err != nil {
			t.Fatal(err)
		}
		if actual := probes[fields[1]](Analyzer{Language: l}, fields[2]); actual != fields[3] {
			t.Errorf("%s, %s of %.60q:\n got %s\nwant %s", fields[0], fields[1], fields[2], actual, fields[3])
		}
	}
}

var probes = map[string]func(a Analyzer, input string) string{
	"words": func(a Analyzer, input string) string {
		var words strings.Builder
		writeWords(&words, a, strings.ReplaceAll(input, `\n`, "\n"))
		return strings.TrimSpace(words.String())
	},
	// Every start of one word with every end of another reaches most of a stemmer's rules.
	"splices": makeDigestProbe(func(w io.Writer, a Analyzer, input string) {
		for first := range strings.FieldsSeq(input) {
			for second := range strings.FieldsSeq(input) {
				for i := range first + " " {
					for j := range second {
						_, _ = fmt.Fprintln(w, a.Stem(a.Word(first[:i]+second[j:])))
					}
				}
			}
		}
	}),
	"stop words of up to four of the letters": makeDigestProbe(func(w io.Writer, a Analyzer, letters string) {
		var extend func(word string, left int)
		extend = func(word string, left int) {
			if a.IsStop(word) {
				_, _ = fmt.Fprintln(w, word)
			}
			for _, r := range letters[:len(letters)*min(left, 1)] {
				extend(word+string(r), left-1)
			}
		}
		extend("", 4)
	}),
	// A character that a later Unicode assigns may become a letter; these may not change.
	"characters of Unicode": makeDigestProbe(func(w io.Writer, a Analyzer, version string) {
		rangetable.Visit(rangetable.Assigned(version), func(r rune) {
			if !unicode.In(r, unicode.Co, unicode.Cs) {
				writeWords(w, a, fmt.Sprintf("1%cb %[1]c", r))
			}
		})
	}),
}

// writeWords writes each token as its word, then its stem if that differs, then how many
// positions it spans unless that is one.
func writeWords(w io.Writer, a Analyzer, text string) {
	a.Scan([]byte(text), func(t *Token) bool {
		word := string(t.Word)
		if stem := a.Stem(word); stem != word {
			word += ">" + stem
		}
		if t.Span != 1 {
			word += fmt.Sprint("/", t.Span)
		}
		_, _ = io.WriteString(w, word+" ")
		return true
	})
}

func makeDigestProbe(write func(w io.Writer, a Analyzer, input string)) func(Analyzer, string) string {
	return func(a Analyzer, input string) string {
		hash := sha256.New()
		write(hash, a, input)
		return fmt.Sprintf("%.16x", hash.Sum(nil))
	}
}
