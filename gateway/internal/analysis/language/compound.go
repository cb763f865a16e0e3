package language

import "strings"

const (
	longPart  = 6 // an element of so many letters is rarely an accident
	shortPart = 3
	maxEnding = 9
)

// HasCompounds reports whether the language writes compounds as one word.
func (l *Language) HasCompounds() bool { return l.compounds != nil }

// InCompound reports whether a folded word is a compound, and part, a folded word or
// its stem, is one of its elements. Known reports whether the vocabulary has a word.
// The shorter the part, the more the rest of the word has to be known.
func (l *Language) InCompound(part, word string, known func(string) bool) bool {
	if l.compounds == nil || len(part) < 2 {
		return false
	}
	s := splitter{l, part, known}
	for at := 0; ; at++ {
		i := strings.Index(word[at:], part)
		if i < 0 {
			return false
		}
		at += i
		if s.isValidSplit(word[:at], word[at+len(part):]) {
			return true
		}
	}
}

// A splitter judges what stands around a part.
type splitter struct {
	*Language
	part    string
	isKnown func(string) bool
}

func (s splitter) isValidSplit(before, after string) bool {
	if before == "" {
		return !s.isInflectionEnding(after) && s.isValidTail(after)
	}
	return s.isValidHead(before, after) && (s.isInflectionEnding(after) || s.isValidTail(after))
}

// isValidHead reports whether before can be the elements that precede the part.
func (s splitter) isValidHead(before, after string) bool {
	c, n := s.compounds, len(s.part)
	switch {
	case isListed(c.prefixes, before), n >= longPart && isListed(c.suffixes, s.part+"*"):
		return false
	case isListed(c.particles, before):
		return n >= longPart
	case matchesEnding(c.suffixes, s.part) && n < longPart:
		return endsInLink(before) && !s.isKnown(before+"en") // Vertragsende, but not Legende or wachsende
	case s.isKnownHead(before) && (len(before) > 3 || !isVowel(s.part[0]) || n >= longPart):
		return len(before)+n >= 6
	case len(before) < 3 || s.startsEarlier(before, after):
		return false
	case n >= longPart:
		return n > longPart || canEnd(before)
	case n <= shortPart, isVowel(s.part[0]) && (n < 5 || s.part[n-2] == 'e' && s.name == "german"):
		return endsInLink(before) && n >= shortPart
	}
	return len(before)+n >= 8 && canEnd(before)
}

// isKnownHead reports whether the vocabulary has the element, less its link or with its ending.
func (s splitter) isKnownHead(element string) bool {
	if len(element) < 3 {
		return len(s.part) > 4 && len(element) == 2 && hasVowel(element) && s.isKnown(element)
	}
	if s.isKnown(element) || len(element) > 3 && !isVowel(element[len(element)-1]) && (s.isKnown(element+"e") || s.isKnown(element+"en")) {
		return true
	}
	for link := range strings.FieldsSeq(s.compounds.links) {
		if bare, ok := strings.CutSuffix(element, link); ok && len(bare) >= 3 && s.isKnown(bare) {
			return true
		}
	}
	return false
}

// startsEarlier reports whether the part is only the end of an element, as trag is
// in Mietvertrag, and reis in Fahrpreis.
func (s splitter) startsEarlier(before, after string) bool {
	if len(before) == 3 && isListed(s.compounds.prefixes, before[:2]) && !isVowel(before[2]) && len(s.part) <= longPart {
		return true // Begleiter
	}
	for n := 1; n <= 3; n++ {
		extra := before[len(before)-n:]
		// Of two letters, a prefix is as often the end of a word: Werbe, Pflege, Wasser.
		if n == 3 && len(s.part) <= longPart && isListed(s.compounds.prefixes, extra) {
			return true
		}
		if extra != "s" && (s.isKnown(extra+s.part) || after != "" && s.isKnown(extra+s.part+after)) {
			return true
		}
	}
	return false
}

// isInflectionEnding reports whether after only inflects the part, or completes its stem.
func (s splitter) isInflectionEnding(after string) bool {
	switch {
	case after == "":
		return true
	case len(after) > maxEnding, s.splitsDoubleS(after):
		return false
	case s.endings != nil && s.endings.kinds[s.endings.collapseDoubles(after)]&nominal != 0, isListed(s.compounds.endings, after):
		return true
	}
	return s.Stem(s.part+after) == s.part
}

// splitsDoubleS reports whether the part ends inside a German ss, as reis does in reissen.
// Ergebnis and Bus do double theirs.
func (s splitter) splitsDoubleS(after string) bool {
	return s.name == "german" && strings.HasSuffix(s.part, "s") && strings.HasPrefix(after, "s") &&
		!strings.HasSuffix(s.part, "nis") && !strings.HasSuffix(s.part, "bus")
}

// isValidTail reports whether after can be a link, if any, and then more elements.
func (s splitter) isValidTail(after string) bool {
	derived := matchesEnding(s.compounds.suffixes, after)
	if derived && len(s.part) < longPart || s.splitsDoubleS(after) && (strings.HasPrefix(after, "send") || !canStart(after)) {
		return false
	}
	for n := 0; n <= min(maxEnding, len(after)-3); n++ {
		// The s of Freundschaft is no link.
		if (n != 1 || !derived) && s.isValidLink(after[:n]) && s.isValidNextElement(after[n:], n > 0) {
			return true
		}
	}
	return false
}

// isValidLink reports whether link can stand between the part and the next element. After
// a stem, it may first give back what the stemmer took: versicher, ungs, beitrag.
func (s splitter) isValidLink(link string) bool {
	return link == "" || isListed(s.compounds.links, link) || len(link) > 2 && s.Stem(s.part+strings.TrimSuffix(link, "s")) == s.part
}

func (s splitter) isValidNextElement(rest string, linked bool) bool {
	n := len(s.part)
	switch {
	case matchesEnding(s.compounds.suffixes, rest) && (!linked || n < longPart || !s.isKnown(rest)), !canStart(rest):
		return false
	case s.isKnown(rest):
		return n+len(rest) >= 7
	case n >= longPart:
		return true
	}
	return n > shortPart && len(rest) >= 4
}

// canStart reports whether a word can start as this does, and has a vowel.
func canStart(element string) bool {
	i := strings.IndexAny(element, "aeiouy")
	return i == 0 || i == 1 || i > 1 && isListed(`bl br bj ch chr dr dw fl fr fj gl gn gr gj hj hv kl kn kr kj kv kw mj pf pfl ph pl pr ps rh
		sc sch schl schm schn schr schw sj sk skj skr sl sm sn sp spl spr st stj str sv sz th tj tr tv tw vl vr wr zw cs zs`, element[:i])
}

// canEnd reports whether a word can end as this does, and has a vowel.
func canEnd(element string) bool {
	before, last := element[len(element)-2], element[len(element)-1]
	switch {
	case !hasVowel(element) || last == 'c' || last == 'q':
		return false
	case isVowel(before) || before == last:
		return true
	case last == 'l' || last == 'r':
		return strings.IndexByte("bdfgkpt", before) < 0
	case strings.IndexByte("bdfgkp", last) >= 0:
		return strings.IndexByte("jlmnr", before) >= 0 || isListed("ck pf sk gd", element[len(element)-2:])
	}
	return true
}

// endsInLink reports whether a long element ends in the s or en that joins it to the next.
func endsInLink(element string) bool {
	body, ok := strings.CutSuffix(element, "s")
	if !ok || len(element) < 6 {
		return len(element) >= 6 && strings.HasSuffix(element, "en")
	}
	return strings.IndexByte("aiousy", body[len(body)-1]) < 0 && !strings.HasSuffix(body, "le")
}
