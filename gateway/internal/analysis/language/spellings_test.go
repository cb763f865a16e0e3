package language

import (
	"slices"
	"strings"
	"testing"
)

func TestSpellings(t *testing.T) {
	fold := strings.NewReplacer("ä", "a", "å", "a", "ö", "o", "ø", "o", "ü", "u", "ß", "ss", "æ", "ae", "é", "e").Replace
	for _, c := range []struct{ language, same, different string }{
		{
			"english",
			`colour color, colourful colorful, unfavourable unfavorable, neighbourhood neighborhood, colour's color's, centre center,
			centred centered, kilometres kilometers, fibreglass fiberglass, organisation organization, realising realizing, analyse analyze,
			licence license, defences defenses, catalogue catalog, catalogued cataloged, travelled traveled, fuelling fueling, enrol enroll,
			fulfilment fulfillment, anaemia anemia, paediatric pediatric, oestrogen estrogen, manoeuvring maneuvering, tyres tires,
			greyish grayish, cheque check, programmes programs, aluminium aluminum, moulding molding, judgement judgment,
			colourise colorise colourize colorize, anaesthetise anesthetize`,
			`four for, hour hor, tour tor, pour por, prise prize, filled filed, acre acer, timbre timber, tyred tired, chequed checked,
			story storey, called caled, shoe she, poet pet, aerial erial, seise seize, mummy mommy, advice advise`,
		},
		{
			"german",
			"gebühr gebuehr, gebuhr gebuehr, überw ueberw, größe groesse, überprüfung ueberpruefung, uberprufung ueberpruefung, häuser haeuser, geübt geuebt, müll muell, " +
				"ubergrossentrager uebergroessentraeger, hausratschadenanzeigeformularruckgabeprufung hausratschadenanzeigeformularrueckgabepruefung",
			"bauer baur, neue neu, quelle qulle, steuer steur, poet pot, duell dull, baue bau, aktuell aktull, zählung zaehlueng",
		},
		{"danish", "århus aarhus, københavn koebenhavn, blåbær blaabaer, på paa", "hus hues"},
		{"norwegian", "tromsø tromsoe, ålesund aalesund", ""},
		{"swedish", "malmö malmoe, västerås vaesteraas", "väg vaag"},
		{"french", "", "colour color, cour coeur"},
	} {
		l := lookup(t, c.language)
		for list, expected := range map[string]bool{c.same: true, c.different: false} {
			eachPair(list, func(a, b string) {
				// Once folded, vaag and zaehlueng may well be väg and zählung.
				if !expected && fold(b) != b {
					return
				}
				if actual := l.ListSpellings(a, fold(a), func(string) bool { return true }); slices.Contains(actual, fold(b)) != expected || slices.Contains(actual, fold(a)) {
					t.Errorf("%s: Spellings(%s) = %v, and %s should be there: %v", c.language, a, actual, b, expected)
				}
			})
		}
	}
	visitRows("german cafétür cafetuer, german süßöl suessoel, english müller mueller", func(w []string) {
		if actual := lookup(t, w[0]).ListSpellings(w[1], fold(w[1]), nil); !slices.Equal(actual, w[2:]) {
			t.Errorf("%s: Spellings(%s) = %v, want only %s", w[0], w[1], actual, w[2])
		}
	})
}

func TestExpansionsFollowTheVocabulary(t *testing.T) {
	const indexed = "uebergroessentraeger"
	startsWord := func(prefix string) bool { return strings.HasPrefix(indexed, prefix) }
	german, typed := lookup(t, "german"), "ubergrossentrager"+strings.Repeat("bo", 50)
	if actual := german.ListSpellings(typed, typed, startsWord); len(actual) != 3 || !strings.HasPrefix(actual[2], indexed) {
		t.Errorf("Spellings(%s) = %v, expected one for each prefix of %s", typed, actual, indexed)
	}
}

func BenchmarkSpellings(b *testing.B) {
	for word, name := range map[string]string{"information": "english", "colourised": "english", "hausratversicherung": "german"} {
		l := lookup(b, name)
		b.Run(word, func(b *testing.B) {
			for b.Loop() {
				l.ListSpellings(word, word, func(string) bool { return false })
			}
		})
	}
}
