package language

import (
	"strings"
	"unicode/utf8"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/arabic"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/irish"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"
)

func runStemmer(stem func(*snowballstem.Env) bool, word string) string {
	env := snowballstem.NewEnv(word)
	stem(env)
	return env.Current()
}

func stemDanish(word string, _ bool) string     { return runStemmer(danish.Stem, word) }
func stemFinnish(word string, _ bool) string    { return runStemmer(finnish.Stem, word) }
func stemGerman(word string, _ bool) string     { return runStemmer(german.Stem, word) }
func stemIrish(word string, _ bool) string      { return runStemmer(irish.Stem, word) }
func stemPortuguese(word string, _ bool) string { return runStemmer(portuguese.Stem, word) }
func stemTamil(word string, _ bool) string      { return runStemmer(tamil.Stem, word) }

// stemDutch also takes the plural off auto's.
func stemDutch(word string, _ bool) string {
	return runStemmer(dutch.Stem, strings.TrimSuffix(word, "'s"))
}

// stemItalian also takes the article off dell'anno.
func stemItalian(word string, _ bool) string {
	if article, rest, ok := strings.Cut(word, "'"); ok && isListed("l d c un all dall dell nell sull coll quell quest", article) {
		word = rest
	}
	return runStemmer(italian.Stem, word)
}

// stemRomanian writes ș and ț with the cedillas that the stemmer expects.
func stemRomanian(word string, _ bool) string {
	return runStemmer(romanian.Stem, strings.ReplaceAll(strings.ReplaceAll(word, "ș", "ş"), "ț", "ţ"))
}

// stemTurkish also takes off the endings that follow a name, as in ankara'da.
func stemTurkish(word string, _ bool) string {
	if name, _, ok := strings.Cut(word, "'"); ok && len(name) > 1 {
		word = name
	}
	return runStemmer(turkish.Stem, word)
}

// stemArabic takes a normalised word, and returns a normalised stem. Left to guess what
// is a prefix, the stemmer parts وزارة from الوزارة, and سيارات from سيارة. So it sees every word
// as a noun with an article, and Affixed finds the other prefixes.
func stemArabic(word string, _ bool) string {
	bare := withoutArticle(word)
	if bare == word {
		bare = withoutPronoun(word)
	} else {
		bare = withoutArticle(bare) // التزام starts like an article, with or without one
	}
	if utf8.RuneCountInString(bare) <= 3 || strings.HasPrefix(bare, "ال") {
		return bare
	}
	if body, ok := strings.CutSuffix(bare, "ه"); ok {
		bare = body + "ة"
	}
	return string(Normalize([]byte(strings.TrimPrefix(runStemmer(arabic.Stem, "ال"+bare), "ال"))))
}

func withoutArticle(word string) string {
	for _, article := range arabicProclitics.articles {
		if bare, ok := arabicProclitics.cutArticle(word, article); ok {
			return bare
		}
	}
	return word
}

// withoutPronoun takes off what no word with an article can end in. Before it, ة is written ت.
func withoutPronoun(word string) string {
	for _, ending := range [...]string{"تها", "تهم", "تنا", "تكم", "ته", "هما", "ها", "هم", "هن", "كم", "نا", "وا"} {
		body, ok := strings.CutSuffix(word, ending)
		if strings.HasPrefix(ending, "ت") && strings.HasSuffix(body, "ا") {
			body += "ت" // of a plural
		}
		if ok && utf8.RuneCountInString(body) >= 3 {
			return body
		}
	}
	return word
}
