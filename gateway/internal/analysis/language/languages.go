package language

import (
	"github.com/kljensen/snowball/english"
	"github.com/kljensen/snowball/french"
	"github.com/kljensen/snowball/hungarian"
	"github.com/kljensen/snowball/norwegian"
	"github.com/kljensen/snowball/russian"
	"github.com/kljensen/snowball/spanish"
	"github.com/kljensen/snowball/swedish"
)

const latin = "abcdefghijklmnopqrstuvwxyz"

// languages is in order of name, and needs no code to run at start.
var languages = [...]Language{
	{
		name: "arabic", Alphabet: "ابتثجحخدذرزسشصضطظعغفقكلمنهويء",
		stem: stemArabic, stopWords: arabicStopWords,
	},
	{
		name: "danish", Alphabet: latin + "æøå",
		stem: stemDanish, stopWords: danishStopWords,
		endings: &danishEndings, compounds: &danishCompounds, digraphs: "åø",
	},
	{
		name: "dutch", Alphabet: latin + "ëéï",
		stem: stemDutch, stopWords: dutchStopWords,
		endings: &dutchEndings, compounds: &dutchCompounds,
	},
	{
		name: "english", Alphabet: latin,
		stem: english.Stem, stop: english.IsStopWord,
		irregular: &englishIrregulars,
	},
	{
		name: "finnish", Alphabet: latin + "äö",
		stem: stemFinnish, stopWords: finnishStopWords,
		compounds: &finnishCompounds,
	},
	{
		name: "french", Alphabet: latin + "éèêâîç",
		stem: french.Stem, stop: french.IsStopWord,
		endings: &frenchEndings,
	},
	{
		name: "german", Alphabet: latin + "äöüß",
		stem: stemGerman, stopWords: germanStopWords,
		endings: &germanEndings, irregular: &germanIrregulars, compounds: &germanCompounds, digraphs: "äöü",
	},
	{
		name: "hungarian", Alphabet: latin + "áéíóöőúüű",
		stem: hungarian.Stem, stop: hungarian.IsStopWord,
		compounds: &hungarianCompounds,
	},
	{
		name: "irish", Alphabet: latin + "áéíóú",
		stem: stemIrish, stopWords: irishStopWords,
		endings: &irishEndings,
	},
	{
		name: "italian", Alphabet: latin + "àèéìòù",
		stem: stemItalian, stopWords: italianStopWords,
		endings: &italianEndings,
	},
	{
		name: "norwegian", Alphabet: latin + "æøå",
		stem: norwegian.Stem, stop: norwegian.IsStopWord,
		endings: &norwegianEndings, compounds: &norwegianCompounds, digraphs: "åø",
	},
	{
		name: "portuguese", Alphabet: latin + "áâãàçéêíóôõú",
		stem: stemPortuguese, stopWords: portugueseStopWords,
		endings: &portugueseEndings,
	},
	{
		name: "romanian", Alphabet: latin + "ăâîșț",
		stem: stemRomanian, stopWords: romanianStopWords,
		endings: &romanianEndings,
	},
	{
		name: "russian", Alphabet: "абвгдежзийклмнопрстуфхцчшщъыьэюя",
		stem: russian.Stem, stop: russian.IsStopWord,
		endings: &russianEndings,
	},
	{
		name: "spanish", Alphabet: latin + "áéíóúñ",
		stem: spanish.Stem, stop: spanish.IsStopWord,
		endings: &spanishEndings,
	},
	{
		name: "swedish", Alphabet: latin + "åäö",
		stem: swedish.Stem, stop: swedish.IsStopWord,
		endings: &swedishEndings, compounds: &swedishCompounds, digraphs: "åäö",
	},
	{
		name: "tamil", Alphabet: "அஆஇஈஉஊஎஏஐஒஓகஙசஞடணதநபமயரலவழளறனஜஷஸஹாிீுூெேைொோ்",
		stem: stemTamil, stopWords: tamilStopWords,
	},
	{
		name: "turkish", Alphabet: latin + "çğıöşü",
		stem: stemTurkish, stopWords: turkishStopWords,
	},
}
