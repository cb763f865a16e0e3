package language

import "strings"

func englishInflects(a, b string) bool {
	a, b = withoutPossessive(a), withoutPossessive(b)
	if englishCovers(a, b) || englishCovers(b, a) {
		return true
	}
	// Both may be made from a third word, which is their common start or nearly so.
	n := commonPrefix(a, b)
	if n == 0 {
		return false
	}
	for _, base := range [...]string{a[:n], a[:n-1], a[:n] + "e", a[:n] + "y", a[:n-1] + "y", a[:n] + "ie"} {
		if isDerivedFrom(base, a) && isDerivedFrom(base, b) {
			return true
		}
	}
	return false
}

func englishCovers(word, form string) bool {
	word, form = withoutPossessive(word), withoutPossessive(form)
	return word == form || isDerivedFrom(word, form) || isPlural(form, word)
}

func withoutPossessive(word string) string {
	return strings.TrimSuffix(strings.TrimSuffix(word, "'s"), "'")
}

// falseBases share a stem with the -ed and -ing forms of another word: united is not made from unit.
const falseBases = `attache bast belle breath caste chang cloth even grille hing lung morn passe past premier pure rang regal
	secret severe sooth suite teeth ting touche unit`

// isDerivedFrom reports whether form is base with a regular English ending.
func isDerivedFrom(base, form string) bool {
	if isPlural(base, form) {
		return true
	}
	for _, ending := range [...]string{"ed", "ing", "ings"} {
		if body, ok := strings.CutSuffix(form, ending); ok && isBody(base, body, ending == "ed") {
			return !isListed(falseBases, base)
		}
	}
	return false
}

// isPlural also holds for a verb and its form in -s.
func isPlural(singular, plural string) bool {
	if body, ok := strings.CutSuffix(singular, "y"); ok && plural == body+"ies" {
		return true
	}
	ending, ok := strings.CutPrefix(plural, singular)
	if !ok || singular == "" {
		return false
	}
	last := singular[len(singular)-1:]
	switch ending {
	case "s":
		return last != "s" && plural != "news"
	case "es":
		return strings.Contains("sxzoi", last) || strings.HasSuffix(singular, "ch") || strings.HasSuffix(singular, "sh")
	case "ses", "zes":
		return last == ending[:1]
	}
	return false
}

// isBody reports whether base is spelled body before -ed, or before -ing.
func isBody(base, body string, past bool) bool {
	n := len(base)
	if n < 2 {
		return false
	}
	switch last := base[n-1]; {
	case body == base:
		return last != 'e' || !past
	case last == 'e':
		return body == base[:n-1] || !past && base[n-2] == 'i' && body == base[:n-2]+"y"
	case last == 'y':
		return past && body == base[:n-1]+"i"
	case len(body) == n+1 && body[:n] == base:
		return body[n] == last || last == 'c' && body[n] == 'k'
	}
	return false
}
