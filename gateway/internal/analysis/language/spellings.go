package language

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// maxSpellings bounds the combinations of British and American differences, of which no
// English word has more than three.
const maxSpellings = 16

// ListSpellings returns a word's other spellings, folded: color for colour, gebuehr for
// gebühr. It takes the word as typed, and folded. Some may be no words at all.
// startsWord reports whether a word of the vocabulary has a prefix, which bounds the search.
func (l *Language) ListSpellings(word, folded string, startsWord func(prefix string) bool) []string {
	if l.name == "english" {
		// Names keep their German spellings: Müller is also Mueller.
		return append(englishSpellings(folded), expandDigraphs(word, folded, "äöü")...)
	}
	if l.digraphs == "" {
		return nil
	}
	if strings.ContainsAny(word, l.digraphs) {
		return expandDigraphs(word, folded, l.digraphs)
	}
	// A word with a pair of letters has the rest of its accents written so too.
	if others := l.contractDigraphs(folded); others != nil {
		return others
	}
	return l.expandVowels(folded, startsWord)
}

// getDigraph returns the two letters that stand for an accented one.
func getDigraph(r rune) string {
	switch r {
	case 'å':
		return "aa"
	case 'ä':
		return "ae"
	case 'ö', 'ø':
		return "oe"
	}
	return "ue"
}

// expandDigraphs writes each of these letters in word as two, and takes the rest from folded.
func expandDigraphs(word, folded, letters string) []string {
	if !strings.ContainsAny(word, letters) {
		return nil
	}
	var out strings.Builder
	for _, r := range word {
		_, size := utf8.DecodeRuneInString(folded)
		if strings.ContainsRune("ßæœþ", r) {
			size = min(2, len(folded))
		}
		if strings.ContainsRune(letters, r) {
			out.WriteString(getDigraph(r))
		} else {
			out.WriteString(folded[:size])
		}
		folded = folded[size:]
	}
	return []string{out.String()}
}

// contractDigraphs reads pairs of letters as accented ones: all of them, and then each alone.
func (l *Language) contractDigraphs(word string) []string {
	var all []byte
	var others []string
	for i := 0; i < len(word); i++ {
		all = append(all, word[i])
		if l.isDigraph(word, i) {
			i++
			others = append(others, word[:i]+word[i+1:])
		}
	}
	if len(others) > 1 {
		return slices.Compact(slices.Insert(others, 0, string(all)))
	}
	return others
}

func (l *Language) isDigraph(word string, i int) bool {
	for _, r := range l.digraphs {
		if strings.HasPrefix(word[i:], getDigraph(r)) {
			return l.mayBeAccented(word, i) && (l.name != "german" || !hasTwoVowels(word, i))
		}
	}
	return false
}

// hasTwoVowels reports whether a German word is known to sound both letters at i.
func hasTwoVowels(word string, i int) bool {
	for _, s := range [...]string{"poet", "poesie", "duell", "duett", "aero", "michael", "israel", "zuerst", "tuell", "nuell", "suell", "xuell"} {
		if at := strings.Index(word, s); at >= 0 && at <= i && i < at+len(s)-1 {
			return true
		}
	}
	return false
}

// mayBeAccented is false for the u of Bauer, neue and Quelle.
func (l *Language) mayBeAccented(word string, i int) bool {
	if word[i] != 'u' || i == 0 {
		return true
	}
	before := word[i-1]
	// After the prefixes ge- and be-, it may well be ü: geübt.
	return before != 'a' && before != 'q' && (before != 'e' || i == 2 && (word[0] == 'g' || word[0] == 'b'))
}

// expandVowels supposes that accents were left off, and writes any of the vowels as pairs.
func (l *Language) expandVowels(word string, startsWord func(prefix string) bool) (others []string) {
	var expand func(prefix string, from int)
	expand = func(prefix string, from int) {
		for i := from; i < len(word); i++ {
			for _, r := range l.digraphs {
				pair := getDigraph(r)
				if word[i] != pair[0] || !l.mayBeAccented(word, i) || !l.mayExpand(word, i) {
					continue
				}
				if longer := prefix + word[from:i] + pair; startsWord(longer) {
					others = append(others, longer+word[i+1:])
					expand(longer, i+1)
				}
			}
		}
	}
	expand("", 0)
	return others
}

func (l *Language) mayExpand(word string, i int) bool {
	rest := word[i+1:]
	switch {
	case rest == "": // in German, an e at the end makes another word
		return l.name != "german"
	case rest[0] == 'e' || rest[0] == word[i] || i > 0 && word[i-1] == word[i]:
		return false
	case l.name != "german":
		return true
	case word[i] == 'u' && i > 2 && strings.HasPrefix(rest, "ng"): // the suffix -ung
		return false
	}
	return !hasTwoVowels(word[:i+1]+"e"+rest, i)
}
