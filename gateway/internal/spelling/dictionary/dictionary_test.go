package dictionary

import (
	"strconv"
	"strings"
	"testing"
)

func TestEnglish(t *testing.T) {
	for list, expected := range map[string][3]bool{
		"laptop anesthesiologists illegal colour color cafe isn't hansen aws": {true, false, false},
		"calender inulin":                 {false, true, false},
		"abdominoscopy":                   {false, false, true},
		"secrue protocl hypotesis refrig": {false, false, false},
	} {
		for word := range strings.FieldsSeq(list) {
			if got := [3]bool{English.Standard.Contains(word), English.Uncommon.Contains(word), English.Rare.Contains(word)}; got != expected {
				t.Errorf("%s: standard, uncommon and rare are %v, expected %v", word, got, expected)
			}
		}
	}
}

func TestFilterHasItsWordsAndFewOthers(t *testing.T) {
	words := make([]string, 10_000)
	for i := range words {
		words[i] = strconv.Itoa(i)
	}
	filter, falsePositives := NewFilter(words, 10), 0
	for _, word := range words {
		if !filter.Contains(word) {
			t.Fatalf("the filter lacks %s", word)
		}
		if filter.Contains("x" + word) {
			falsePositives++
		}
	}
	if falsePositives > len(words)/80 || NewFilter(nil, 10).Contains("word") {
		t.Errorf("%d false positives among %d words, or the empty filter has a word", falsePositives, len(words))
	}
}
