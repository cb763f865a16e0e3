package language

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func lookup(t testing.TB, name string) *Language {
	t.Helper()
	l, err := Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func normalised(word string) string { return string(Normalize([]byte(word))) }

func TestLookup(t *testing.T) {
	names := Names()
	if len(names) != 18 || !slices.IsSorted(names) {
		t.Errorf("Names() = %v", names)
	}
	if _, err := Lookup("porter"); err == nil || !strings.Contains(err.Error(), "german, hungarian") {
		t.Errorf("Lookup(porter): %v", err)
	}
}

// Stems are stored, so these are the formats' test vectors. A row is a stem and its words.
func TestStems(t *testing.T) {
	for name, list := range map[string]string{
		"arabic": `عقد عقد العقد والعقد بالعقد للعقد عقده, مدرس مَدْرَسَةٍ مدرسه المدرسة والمدرسة مدرستها مدرسات, وزار وزارة الوزارة,
			سيار سيارة سيارات السيارات سياراتهم, شرك شركة شركات الشركات شركتنا, ايجار إيجار الإيجار, حق حق الحق, تزام التزام الالتزام, الله الله`,
		"danish":     "hus huset husene",
		"dutch":      "boek boeken, auto auto's",
		"english":    "univers university universe, pay paying, paid paid",
		"finnish":    "talo talossa talot",
		"french":     "contrat contrats",
		"german":     "vertrag verträge vertrages, strass straße strassen",
		"hungarian":  "ház házak házban",
		"irish":      "bád mbád, bean bhean",
		"italian":    "contratt contratto contratti, anno dell'anno",
		"norwegian":  "hus huset",
		"portuguese": "inform informação informações",
		"romanian":   "inform informație informaţiile",
		"russian":    "договор договора договоры",
		"spanish":    "contrat contratos",
		"swedish":    "bil bilar bilarna",
		"tamil":      "புத்தகம் புத்தகங்கள் புத்தகத்தை",
		"turkish":    "kitap kitaplar kitabı, izmir izmir'de",
	} {
		l := lookup(t, name)
		visitRows(list, func(w []string) {
			for _, word := range w[1:] {
				if actual := l.Stem(normalised(word)); actual != w[0] {
					t.Errorf("%s: Stem(%s) = %s, want %s", name, word, actual, w[0])
				}
			}
		})
	}
}

func TestStopWords(t *testing.T) {
	visitRows(`arabic إلى عقد, danish og hus, dutch het huis, english the house, finnish että talo, german für haus, irish agus teach,
		italian della casa, portuguese não casa, romanian și casă, tamil ஒரு வீடு, turkish için ev`, func(w []string) {
		if l := lookup(t, w[0]); !l.IsStop(normalised(w[1])) || l.IsStop(w[2]) {
			t.Errorf("%s: want %s to be a stop word, and not %s", w[0], w[1], w[2])
		}
	})
	for _, name := range Names() {
		l := lookup(t, name)
		for word := range strings.FieldsSeq(l.stopWords + " " + l.Alphabet) {
			if normalised(word) != word {
				t.Errorf("%s: no text can have %s, which is not normalised", name, word)
			}
		}
	}
}

func TestMonth(t *testing.T) {
	for expected, words := range []string{
		"monday marc juno 3 maybe", "january enero janvier января", "feb fevrier febbraio", "marz maerz maart marco марта", "avril apr",
		"may mei maj мая", "juin giugno", "juillet luglio julho", "aout augusti agosto", "sept setembro", "okt outubro ottobre",
		"noviembre ноябрь", "dez desember dic",
	} {
		for word := range strings.FieldsSeq(words) {
			if actual := ParseMonth(word); actual != expected {
				t.Errorf("Month(%s) = %d, want %d", word, actual, expected)
			}
		}
	}
	if all := strings.Fields(strings.Join(monthNames[:], " ")); len(all) != len(months()) {
		t.Errorf("%d names are listed twice", len(all)-len(months()))
	}
}

func FuzzWords(f *testing.F) {
	for _, seed := range [][2]string{{"", ""}, {"'s", "s"}, {"colourise", "our"}, {"größe", "gr"}, {"mietvertrag", "vertrag"}, {"والعقد", "ال"}, {"हिन्दी", "ि"}, {"ied", "y"}} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if !utf8.ValidString(a) || !utf8.ValidString(b) || len(a) > 200 {
			t.Skip()
		}
		if once := normalised(a); !utf8.ValidString(once) || normalised(once) != once {
			t.Errorf("Normalise(%q) = %q, and then %q", a, once, normalised(once))
		}
		if slices.Contains(ListAffixedForms(a), a) {
			t.Errorf("Affixed(%q) has the word itself", a)
		}
		for _, name := range Names() {
			l := lookup(t, name)
			if stem := l.Stem(a); a != "" && stem == "" || !utf8.ValidString(stem) {
				t.Errorf("%s: Stem(%q) = %q", name, a, stem)
			}
			if l.Inflects(a, b) != l.Inflects(b, a) || l.Covers(a, b) && !l.Inflects(a, b) {
				t.Errorf("%s: Inflects and Covers disagree about %q and %q", name, a, b)
			}
			if l.InCompound(b, a, func(w string) bool { return len(w)%2 == 0 }) && (a == b || !strings.Contains(a, b)) {
				t.Errorf("%s: %q is an element of %q", name, b, a)
			}
		}
	})
}

func BenchmarkWord(b *testing.B) {
	english, german, word := lookup(b, "english"), lookup(b, "german"), []byte("überweisungen")
	for _, c := range []struct {
		name string
		f    func()
	}{
		{"IsStop", func() { german.IsStop("vertrag") }},
		{"Normalise", func() { Normalize(word) }},
		{"Inflects", func() { english.Inflects("animation", "animal") }},
		{"Irregular", func() { english.ListIrregularForms("information") }},
		{"InCompound", func() { german.InCompound("versicher", "hausratversicherung", func(string) bool { return false }) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.f()
			}
		})
	}
}
