package language

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// proclitics are the small words that a script writes as the start of the next word.
type proclitics struct {
	articles []string // alone or after another, and safe to take off
	others   []string
	whole    string // words that only seem to start with an article
	join     func(prefix, word string) string
}

// Arabic stems depend on these articles and whole words, so they are part of the format.
var arabicProclitics = proclitics{
	articles: []string{"ال", "وال", "بال", "لل", "فال", "كال", "وبال", "ولل"},
	others:   []string{"و", "ب", "ل", "ف", "ك", "وب", "ول"},
	whole:    "الله الذي التي الذين الان الاف الماس والدين والدته والدها",
	join:     joinArabic,
}

var hebrewProclitics = proclitics{
	articles: []string{"ה", "וה", "כשה"},
	others:   []string{"ו", "ב", "ל", "מ", "כ", "ש", "מה", "שה", "וב", "ול", "ומ", "ומה", "שב", "של"},
	join:     joinHebrew,
}

// joinArabic never writes three lams in a row.
func joinArabic(prefix, word string) string {
	if strings.HasSuffix(prefix, "لل") {
		word = strings.TrimPrefix(word, "ل")
	}
	return prefix + word
}

// joinHebrew doubles a vav that no longer starts its word.
func joinHebrew(prefix, word string) string {
	if prefix != "ו" && strings.HasPrefix(word, "ו") && !strings.HasPrefix(word, "וו") {
		prefix += "ו"
	}
	return prefix + word
}

// ListAffixedForms returns an Arabic or Hebrew word's other forms: with articles, conjunctions
// and prepositions attached, and without its article. It returns nil for other scripts.
func ListAffixedForms(folded string) []string {
	first, size := utf8.DecodeRuneInString(folded)
	switch first := unicode15.Substitute(first); {
	case first < 'א' || size == len(folded) || !unicode.IsLetter(first):
		return nil
	case unicode.Is(unicode.Hebrew, first):
		return hebrewProclitics.generateForms(folded)
	case unicode.Is(unicode.Arabic, first):
		return arabicProclitics.generateForms(folded)
	}
	return nil
}

func (p *proclitics) generateForms(word string) []string {
	// What looks like an article may be the word's own start, so both readings count.
	forms := p.appendPrefixed(nil, word)
	for _, article := range p.articles {
		if bare, ok := p.cutArticle(word, article); ok {
			if strings.HasPrefix(bare, "וו") {
				forms = append(forms, bare[len("ו"):])
			}
			forms = p.appendPrefixed(append(forms, bare), bare)
		}
	}
	slices.Sort(forms)
	return slices.DeleteFunc(slices.Compact(forms), func(form string) bool { return form == word })
}

// cutArticle takes an article off a word, if a word is left.
func (p *proclitics) cutArticle(word, article string) (bare string, ok bool) {
	shortest := 3
	if article == "ال" {
		shortest = 2
	}
	bare, ok = strings.CutPrefix(word, article)
	return bare, ok && utf8.RuneCountInString(bare) >= shortest && !isListed(p.whole, word)
}

func (p *proclitics) appendPrefixed(forms []string, word string) []string {
	prefixes := p.articles
	// Two letters and one more too often spell another word: לב and כלב, حر and بحر.
	if utf8.RuneCountInString(word) >= 3 {
		prefixes = slices.Concat(prefixes, p.others)
	}
	for _, prefix := range prefixes {
		forms = append(forms, p.join(prefix, word))
	}
	return forms
}
