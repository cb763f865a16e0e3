package language

import (
	"slices"
	"strings"
	"sync"
)

// ListIrregularForms returns the inflections of a folded word that its stem does not reach,
// such as paid for paying. Some may be no words at all. Each stands for itself and
// not for its stem: lives is a form of life, but living is not.
func (l *Language) ListIrregularForms(folded string) []string {
	return slices.Clone(l.irregular.lookup(folded).forms)
}

// irregularForms are the irregular forms that a word leads to.
type irregularForms struct {
	forms  []string
	covers bool // excluding the word excludes them
}

// irregulars are one language's table of such forms, and its rules for other words.
type irregulars struct {
	fill  func(t table)
	guess func(t table, word string) irregularForms

	once  sync.Once
	table table
}

func (x *irregulars) lookup(word string) irregularForms {
	if x == nil {
		return irregularForms{}
	}
	x.once.Do(func() {
		x.table = make(table)
		x.fill(x.table)
	})
	if r, ok := x.table[word]; ok {
		return r
	}
	return x.guess(x.table, word)
}

type table map[string]irregularForms

// add links a word's regular forms, of which the first is the plain one, with its irregular
// forms. An irregular form that starts with > is often another word, or would find
// one, and so leads nowhere: find leads to found, but found does not lead to find.
func (t table) add(regular, irregular []string, noun bool) {
	all := slices.Clone(regular)
	for _, form := range irregular {
		all = append(all, strings.TrimPrefix(form, ">"))
	}
	for i, form := range regular {
		t[form] = irregularForms{slices.Concat(t[form].forms, all[len(regular):]), noun || i == 0}
	}
	for _, form := range irregular {
		if form[0] != '>' {
			others := slices.DeleteFunc(slices.Clone(all), func(other string) bool { return other == form })
			t[form] = irregularForms{append(others, t[form].forms...), noun}
		}
	}
}

// visitRows calls f with the words of each row of a list. A comma ends a row.
func visitRows(list string, f func(words []string)) {
	for row := range strings.SplitSeq(list, ",") {
		f(strings.Fields(row))
	}
}

// lookupPrefixed returns the relatives of a word that is a verb of the table after one of the prefixes.
func (t table) lookupPrefixed(word string, prefixes []string) irregularForms {
	for _, prefix := range prefixes {
		if rest, ok := strings.CutPrefix(word, prefix); ok && t[rest].forms != nil {
			r := irregularForms{covers: t[rest].covers}
			for _, form := range t[rest].forms {
				r.forms = append(r.forms, prefix+form)
			}
			return r
		}
	}
	return irregularForms{}
}

// swapNumberEnding swaps a singular's ending for the plural's, or the reverse, after
// at least so many letters.
func swapNumberEnding(word string, after int, singular, plural string) irregularForms {
	if body, ok := strings.CutSuffix(word, plural); ok && len(body) >= after {
		return irregularForms{[]string{body + singular}, true}
	}
	if body, ok := strings.CutSuffix(word, singular); ok && len(body) >= after {
		return irregularForms{[]string{body + plural}, true}
	}
	return irregularForms{}
}
