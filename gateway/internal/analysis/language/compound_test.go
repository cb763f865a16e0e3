package language

import (
	"slices"
	"strings"
	"testing"
)

func TestCompounds(t *testing.T) {
	actual := slices.DeleteFunc(Names(), func(name string) bool { return !lookup(t, name).HasCompounds() })
	if strings.Join(actual, " ") != "danish dutch finnish german hungarian norwegian swedish" {
		t.Errorf("compounds are formed in %v", actual)
	}
}

func TestInCompound(t *testing.T) {
	// A row is a part, and then words.
	for _, c := range []struct{ language, known, yes, no string }{
		{
			"german", "",
			`vertrag mietvertrag mietvertrage mietvertrages vertragsende bauvertrag vorvertrag arbeitsvertragsentwurf,
			versicherung hausratversicherung kfzversicherung versicherungsbeitrag, versicher hausratversicherungen versicherungsbeitrag,
			haus krankenhaus hausarzt krankenhauser, miet mietvertrag kaltmiete, rat betriebsrat, ende vertragsende wochenende,
			end jahresende, steuer einkommensteuererklarung, kost nebenkosten`,
			`vertrag vertrag vertrages vertraglich garten, rat apparat verrat beratung ratifizierung, ende legende laufende spende reisende,
			end legende, kauf verkauf hausverkauf, trag vertrag mietvertrag vortrag, sicher unsicher sicherheit, arten kindergarten,
			leiter begleiter, reis halbkreis herausreissen, freund freundschaft, essen interessen, schaft wissenschaft`,
		},
		{
			"german", "haus stadt finanzen ol preis leg anwachsen trat gehause",
			"rat rathaus stadtrat hausrat, amt finanzamt, preis olpreis",
			"rat apparat, ende legende anwachsende, reis autopreis, haus lagergehause",
		},
		{"dutch", "", "verzekering zorgverzekering verzekeringspolis, huur huurcontract", "koop verkoop, vriend vriendschap"},
		{"swedish", "", "avtal hyresavtal hyresavtalet, forsakring hemforsakring", "saker sakerhet osaker"},
		{"danish", "", "kontrakt lejekontrakten", "sikker sikkerhed"},
		{"norwegian", "", "forsikring bilforsikring", "sikker usikker"},
		{"finnish", "", "sopimus vuokrasopimus, talo kerrostalossa", "talo talossa"},
		{"hungarian", "", "szerzodes munkaszerzodesben", "szerzodes szerzodesek"},
		{"english", "book shelf", "", "shelf bookshelf"},
	} {
		l := lookup(t, c.language)
		for list, expected := range map[string]bool{c.yes: true, c.no: false} {
			firstWithRest(list, func(part, word string) {
				if l.InCompound(part, word, setOf(c.known).has) != expected {
					t.Errorf("%s: InCompound(%s, %s) is not %v", c.language, part, word, expected)
				}
			})
		}
	}
}
