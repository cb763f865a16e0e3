package language

import (
	"slices"
	"testing"
)

// eachPair calls f with every two words of a row, in both orders.
func eachPair(list string, f func(a, b string)) {
	visitRows(list, func(w []string) {
		for _, a := range w {
			for _, b := range w {
				if a != b {
					f(a, b)
				}
			}
		}
	})
}

// firstWithRest calls f with the first word of a row and each of the others.
func firstWithRest(list string, f func(first, other string)) {
	visitRows(list, func(w []string) {
		for i := 1; i < len(w); i++ {
			f(w[0], w[i])
		}
	})
}

func TestInflects(t *testing.T) {
	for _, c := range []struct{ language, yes, no string }{
		{
			"english",
			`animation animations, pay pays paying paid, university universities university's, animate animates animated animating,
			stop stops stopped stopping, try tries tried trying, tie ties tied tying, box boxes, hero heroes, agree agreed agreeing,
			woman women, analysis analyses, booking bookings, travel traveled travelled, unite united uniting, sing singing sang`,
			`animation animal animated, university universe universal, organic organization organ, general generally generate generous,
			secure security, unit united, past pasted, even evening, compute computer computation, experiment experimental, local locales, new news`,
		},
		{"german", "vertrag vertrage vertrages vertragen, ergebnis ergebnisse, gehen ging, klein kleinere kleinsten", "steuer steuerung, freund freundlich"},
		{"dutch", "boom bomen, kat katten, mogelijkheid mogelijkheden", "mogelijk mogelijkerwijs, verzeker verzekering"},
		{"french", "cheval chevaux, actif active, parler parle parlons parlaient", "nation national, continuer continuation"},
		{"spanish", "nacion naciones, hablar hablo hablaban", "general generalmente, informar informacion"},
		{"italian", "banca banche, parlare parlo parlavano", "informare informazione"},
		{"portuguese", "informacao informacoes, falar falou", "informar informacao"},
		{"romanian", "contract contractul contractele", "informa informatie"},
		{"russian", "договор договора договорами, читать читает читали", "активный активность"},
		{"swedish", "bil bilen bilarna", "saker sakerhet"},
		{"danish", "hus huset husene", "sikker sikkerhed"},
		{"norwegian", "bil bilen bilene", "sikker sikkerhet"},
		{"irish", "fuinneog fuinneoga", "eolas eolaiocht"},
		{"finnish", "talo talossa talot", ""},
	} {
		l := lookup(t, c.language)
		for list, expected := range map[string]bool{c.yes: true, c.no: false} {
			eachPair(list, func(a, b string) {
				if l.Inflects(a, b) != expected {
					t.Errorf("%s: Inflects(%s, %s) is not %v", c.language, a, b, expected)
				}
			})
		}
	}
}

func TestCovers(t *testing.T) {
	for _, c := range []struct{ language, yes, no string }{
		{
			"english",
			`university university universities university's, universities university, booking bookings, bookings booking,
			draft drafts drafted drafting, drafts draft, book booking booked, pay paid, woman women, women woman, copy copies copied`,
			"university universe universal, booking book booked, drafted draft drafting, drafts drafted, paid pay, unit united, secure security",
		},
		{"german", "vertrag vertrage vertragen, vertrage vertrag, kaufen kaufe gekauft", "steuer steuerung, laufend lauf, gekauft kaufen"},
		{"spanish", "casa casas, casas casa, hablar hablaba", "hablaba hablar, informar informacion"},
	} {
		l := lookup(t, c.language)
		for list, expected := range map[string]bool{c.yes: true, c.no: false} {
			firstWithRest(list, func(word, form string) {
				if l.Covers(word, form) != expected {
					t.Errorf("%s: Covers(%s, %s) is not %v", c.language, word, form, expected)
				}
			})
		}
	}
}

func TestIrregular(t *testing.T) {
	for _, c := range []struct{ language, both, oneWay, never string }{
		{
			"english",
			`pay paid, paying paid, pays paid, woman women, analysis analyses, child children, criterion criteria, buy bought, mouse mice,
			chairman chairmen, grandchild grandchildren, shelf shelves, housewife housewives, hypothesis hypotheses, matrix matrices,
			write wrote written, writing wrote, running ran, undertake undertook, prepay prepaid, go went gone, person people, larva larvae,
			add added, bus buses, menu menus, pdf pdfs, experience experienced, bureau bureaus bureaux`,
			"find found, see saw, rise rose, lead led, feel felt, data datum, women's woman",
			`basis bases, base bases, leave left, grind ground, wind wound, bite bit, bear born, founded find, meeting met, building built,
			ellipsis ellipses, http https, thu thus, amen aman, omen oman, price prix, life living, axe axis`,
		},
		{"german", "gehen ging gegangen, konto konten, girokonto girokonten, lehrerin lehrerinnen, kaufen gekauft", "bieten bot", "machen macht, datum daten, beginnen begin"},
		{"french", "", "", "pay paid"},
	} {
		l := lookup(t, c.language)
		check := func(a, b string, expected bool) {
			if actual := l.ListIrregularForms(a); slices.Contains(actual, b) != expected {
				t.Errorf("%s: Irregular(%s) = %v, and %s should be there: %v", c.language, a, actual, b, expected)
			}
		}
		eachPair(c.both, func(a, b string) { check(a, b, true) })
		eachPair(c.never, func(a, b string) { check(a, b, false) })
		firstWithRest(c.oneWay, func(a, b string) {
			check(a, b, true)
			check(b, a, false)
		})
	}
}
