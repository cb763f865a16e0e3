package language

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A stop word is stored under another stem than it would otherwise have, so the lists are
// part of format 2. Package tokenizer pins the stems, and the stop words that stemmers bring.
func TestStopWordsAreFrozen(t *testing.T) {
	for name, expected := range map[string]string{
		"arabic":     "804903e4e0e83d57",
		"danish":     "ff7efbd30cc2cc4e",
		"dutch":      "3dc4749c26355f3c",
		"finnish":    "07c78ba3c9e47690",
		"german":     "c779aecd54fa3d46",
		"irish":      "5241826c8b834653",
		"italian":    "5564a166fc16fda8",
		"portuguese": "ed1bb0d05ecea8ec",
		"romanian":   "e115e7521a34b777",
		"tamil":      "0f877983dab621d9",
		"turkish":    "c4caf1d12db80d2b",
	} {
		l, err := Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		words := slices.Sorted(strings.FieldsSeq(l.stopWords))
		if actual := fmt.Sprintf("%.8x", sha256.Sum256([]byte(strings.Join(words, " ")))); actual != expected {
			t.Errorf("the stop words of %s have the digest %s, not %s", name, actual, expected)
		}
	}
}
