// Package language knows each language's stems, stop words and other forms of a word.
//
// Words come in lower case. A folded word has also lost the accents of its Latin
// and Greek letters. Stems, stop words and Normalise decide what is stored, so
// they cannot change within a format. All else only widens or ranks a query.
package language

import (
	"fmt"
	"strings"
	"sync"
)

// A Language knows its stop words, its stems and its letters.
type Language struct {
	Alphabet string

	name string
	stem func(word string, stopWordsToo bool) string
	stop func(word string) bool // made from stopWords, where the stemmer brings none

	stopWords string
	endings   *endings    // nil where the stemmer takes off little but inflections
	irregular *irregulars // or nil
	compounds *compounds  // or nil
	digraphs  string      // the accented letters that are also written as two
	prepared  sync.Once
}

// Names returns the names of the languages, in order.
func Names() []string {
	names := make([]string, len(languages))
	for i := range languages {
		names[i] = languages[i].name
	}
	return names
}

// Lookup returns the language with this name.
func Lookup(name string) (*Language, error) {
	for i := range languages {
		if l := &languages[i]; l.name == name {
			l.prepared.Do(l.prepare)
			return l, nil
		}
	}
	return nil, fmt.Errorf("language %q is not one of %s", name, strings.Join(Names(), ", "))
}

func (l *Language) prepare() {
	if l.stop == nil {
		l.stop = setOf(l.stopWords).has
	}
	if l.endings != nil {
		l.endings.prepare()
	}
}

// IsStop reports whether a word is one of the commonest function words.
func (l *Language) IsStop(word string) bool { return l.stop(word) }

// Stem returns the stem of a word of letters, with its accents.
func (l *Language) Stem(word string) (stem string) {
	// The stemmers index runes unchecked, and documents hold every kind of word.
	defer func() {
		if recover() != nil || stem == "" {
			stem = word
		}
	}()
	return l.stem(word, true)
}

type set map[string]bool

func setOf(words string) set {
	s := make(set)
	for word := range strings.FieldsSeq(words) {
		s[word] = true
	}
	return s
}

func (s set) has(word string) bool { return s[word] }

// isListed reports whether a short list, with spaces between its words, has this one.
func isListed(list, word string) bool {
	for at := 0; word != ""; at++ {
		i := strings.Index(list[at:], word)
		if i < 0 {
			break
		}
		at += i
		if end := at + len(word); (at == 0 || list[at-1] <= ' ') && (end == len(list) || list[end] <= ' ') {
			return !strings.ContainsAny(word, " \t\n")
		}
	}
	return false
}

func isVowel(c byte) bool { return strings.IndexByte("aeiouy", c) >= 0 }

func hasVowel(s string) bool { return strings.ContainsAny(s, "aeiouy") }
