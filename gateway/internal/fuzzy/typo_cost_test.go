package fuzzy

import (
	"encoding/binary"
	"regexp"
	"strings"
	"testing"
)

func TestCommonTyposCostLess(t *testing.T) {
	for word, typos := range map[string][]string{
		"committed": {"committed", "comitted", "commetted", "comzitted", "zomzitted"},
		"telephone": {"telefone", "teletone", "telexone"},
		"привет":    {"пирвет", "превет", "прквет"},
	} {
		last := Cost(-1)
		for _, typed := range typos {
			got := NewTypoCostModel(typed).Cost(word)
			if got <= last || (got == 0) != (typed == word) {
				t.Errorf("%s for %s costs %d, after %d", typed, word, got, last)
			}
			last = got
		}
	}
}

func TestWordsShareTheirPrefixes(t *testing.T) {
	s := NewTypoCostModel("fonetik")
	var prefix Prefix
	for i, letter := range "phonetics" {
		s.Discard(s.Extend(prefix, 'q'))
		prefix = s.Extend(prefix, letter)
		if word := "phonetics"[:i+1]; s.WordCost(prefix) != NewTypoCostModel("fonetik").Cost(word) {
			t.Errorf("%s costs %d letter by letter", word, s.WordCost(prefix))
		}
	}
}

func TestTableHoldsOnlyShortGroups(t *testing.T) {
	line := regexp.MustCompile(`^(-|[a-z^$]{1,3})( (-|[a-z^$]{1,3}) (1?\d)?\d)+\n$`)
	_, rules, _ := strings.Cut(fittedCosts, "\n")
	for text := range strings.Lines(rules) {
		if !line.MatchString(text) {
			t.Errorf("the table has %q", text)
		}
	}
	for spelling := range strings.FieldsSeq(strings.ReplaceAll(homophones, ",", "")) {
		if len(spelling) > maxNgramLength {
			t.Errorf("%s is too long for a group", spelling)
		}
	}
}

func TestPhoneticKey(t *testing.T) {
	seen := map[string]bool{}
	for word, typed := range map[string]string{
		"physics": "fizzix", "knowledge": "nolij", "station": "stayshun", "night": "nite", "write": "rong", "quality": "kwolity",
		"thumb": "thum", "circle": "serkul", "cake": "kayk", "key": "kee", "engineer": "injinear",
	} {
		key, isHomophone := PhoneticKey(word), word != "write"
		if (key == PhoneticKey(typed)) != isHomophone || seen[key] {
			t.Errorf("%s sounds %q, and %s %q", word, key, typed, PhoneticKey(typed))
		}
		seen[key] = true
		list := binary.LittleEndian.AppendUint64(nil, uint64(VectorOf(word)))
		if got := SelectByPhoneticKey(nil, list, PhoneticKey(typed)); word != "thumb" && (len(got) == 1) != isHomophone {
			t.Errorf("by its letters, %s may sound like %s: %v", word, typed, got)
		}
		matcher, state := NewPhoneticMatcher(PhoneticKey(typed)), InitialPhoneticState
		for _, letter := range strings.TrimSuffix(word, "b") {
			state = matcher.Next(state, letter)
		}
		if (state != 0) != isHomophone {
			t.Errorf("listening for %s in %s gives %b", typed, word, state)
		}
	}
}
