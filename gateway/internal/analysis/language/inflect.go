package language

import "slices"

// Inflects reports whether two folded words are inflections of one word, like
// animation and animations but not animal. They must share a stem, or one must
// come from Irregular.
func (l *Language) Inflects(a, b string) bool {
	switch {
	case a == b:
		return true
	case l.name == "english":
		if englishInflects(a, b) {
			return true
		}
	case l.endings == nil || l.endings.inflects(a, b):
		return true
	}
	return slices.Contains(l.irregular.lookup(a).forms, b) || slices.Contains(l.irregular.lookup(b).forms, a)
}

// Covers reports whether excluding word also excludes form: the word itself, the
// inflections made from it, and its singular. So book covers booking, but booking
// does not cover book. The words must be as for Inflects.
func (l *Language) Covers(word, form string) bool {
	switch {
	case word == form:
		return true
	case l.name == "english":
		if englishCovers(word, form) {
			return true
		}
	case l.endings == nil || l.endings.covers(word, form):
		return true
	}
	r := l.irregular.lookup(word)
	return r.covers && slices.Contains(r.forms, form)
}

func commonPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
