package ingest

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

func TestLacksWordsIgnoresExtraTokens(t *testing.T) {
	matcher, err := fuzzy.NewMatcher("lexicon", "english")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		text, stored string
		expected     bool
	}{
		{"it budget", "IT budget", false},
		{"is-is", "is-is", false},
		{"IT budget", "IT budget plan", true},
		{"email", "e-mail", true},
	} {
		if actual := lacksWords(matcher.Analyzer, []byte(c.text), []byte(c.stored)); actual != c.expected {
			t.Errorf("lacksWords(%q, %q) = %v, expected %v", c.text, c.stored, actual, c.expected)
		}
	}
}
