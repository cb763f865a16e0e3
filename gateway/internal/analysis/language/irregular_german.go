package language

import "strings"

var germanIrregulars = irregulars{fill: fillGerman, guess: guessGerman}

// Forms that fold to a common noun are left out, such as band, stand, schloss and macht.
const germanVerbs = `beginnen beginnt begann begannen begonnen, bieten bietet >bot geboten, bitten bittet >bat gebeten,
	bleiben bleibt blieb blieben geblieben, bringen bringt brachte brachten gebracht, denken denkt dachte dachten gedacht,
	empfehlen empfiehlt empfahl empfohlen, entscheiden entscheidet entschied entschieden, essen isst gegessen,
	fahren fuhr gefahren, finden findet fand fanden gefunden, geben gibt gab gegeben, gehen geht ging gingen gegangen,
	gelten gilt galt gegolten, gewinnen gewinnt gewann gewonnen, halten hielt hielten gehalten, helfen hilft half geholfen,
	kennen kennt kannte gekannt, kommen kommt kam kamen gekommen, lassen lasst liess liessen gelassen,
	laufen lauft lief liefen gelaufen, lesen liest las gelesen, liegen liegt lag gelegen, nehmen nimmt nahm nahmen genommen,
	nennen nennt nannte genannt, rufen ruft rief gerufen, schliessen schliesst geschlossen,
	schreiben schreibt schrieb schrieben geschrieben, sehen sieht sah sahen gesehen, senden sendet sandte gesandt gesendet,
	sprechen spricht sprach gesprochen, stehen steht standen gestanden, tragen tragt trug trugen getragen,
	treffen trifft traf trafen getroffen, trinken trinkt trank getrunken, uberweisen uberweist uberwies uberwiesen,
	unterschreiben unterschreibt unterschrieb unterschrieben, verlieren verliert verlor verloren, wissen wusste gewusst,
	ziehen zieht zog zogen gezogen, kaufen kauft kaufte gekauft, zahlen zahlt zahlte gezahlt, bezahlen bezahlt bezahlte,
	kundigen kundigt kundigte gekundigt, liefern liefert lieferte geliefert, machen machte gemacht, sagen sagt sagte gesagt`

func fillGerman(t table) {
	visitRows(germanVerbs, func(w []string) { t.add(w[:1], w[1:], false) })
}

// These plurals hold at the end of a compound too.
var germanPlurals = [...][2]string{
	{"konto", "konten"}, {"firma", "firmen"}, {"thema", "themen"}, {"risiko", "risiken"}, {"villa", "villen"},
	{"museum", "museen"}, {"zentrum", "zentren"}, {"album", "alben"}, {"visum", "visa"}, {"praktikum", "praktika"},
	{"kriterium", "kriterien"}, {"ministerium", "ministerien"}, {"gymnasium", "gymnasien"}, {"stipendium", "stipendien"},
	{"gremium", "gremien"}, {"material", "materialien"}, {"prinzip", "prinzipien"}, {"praxis", "praxen"}, {"virus", "viren"},
	{"kaufmann", "kaufleute"}, {"fachmann", "fachleute"}, {"lexikon", "lexika"}, {"ismus", "ismen"},
}

func guessGerman(_ table, word string) irregularForms {
	for _, p := range germanPlurals {
		if r := swapNumberEnding(word, 0, p[0], p[1]); r.forms != nil {
			return r
		}
	}
	if strings.HasSuffix(word, "beginnen") || strings.HasSuffix(word, "gewinnen") {
		return irregularForms{}
	}
	return swapNumberEnding(word, 4, "in", "innen")
}
