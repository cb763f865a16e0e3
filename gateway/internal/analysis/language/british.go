package language

import (
	"slices"
	"strings"
	"sync"
)

// A difference is one way in which British and American spelling differ. It holds
// after any of its roots and before any of its endings. A root that starts with ^
// starts the word, * is anything, and ... is three letters or more. An ending that ends
// in * may go on, and - is the end of the word.
type difference struct{ roots, british, american, endings string }

const (
	nounEndings = "- s"
	verbEndings = "e es ed ing"
)

var differences = [...]difference{
	{`^arb ^ard arm behavi cand clam clang col demean enam endeav fav ferv flav glam harb hon hum lab neighb od parl ranc ^rig rum sav savi
		splend succ tum ^val vap vig`, "our", "or", "- s ed ing* er ers ful* less* abl* al ally ist* ism* it* ation* y ies ly liness hood* is* iz* ant* blind* way* fast*"},

	{"calib cent fib goit lit lust meag met ^mit ^nit och reconnoit ^sab saltpet scept sepulch somb spect theat ^tit", "re", "er", "- s ly"},
	{"cent fib theat", "re", "er", "line* piece* fold* board* glass go* optic*"},
	{"cent ^mit reconnoit", "r", "er", "ed ing"},
	{"man", "oeuvre", "euver", nounEndings},
	{"man", "oeuvr", "euver", "ed ing* ab*"},

	{"...", "is", "iz", verbEndings + " er ers ation* abl* ability ingly ement ements ance ant edly"},
	{"anal catal dial electrol hydrol paral breathal", "ys", "yz", verbEndings + " er ers able"},
	{"defen licen offen preten", "c", "s", verbEndings + " eless* ee ees able"},
	{"practi", "s", "c", verbEndings},
	{"analog catalog demagog dialog epilog homolog monolog pedagog prolog synagog travelog", "ue", "", nounEndings},
	{"catalog dialog", "u", "", "ed ing er ers"},

	{`barrel bevel cancel carol channel chisel council counsel ^dial dishevel ^duel enamel equal fuel funnel grovel imperil initial
		jewel kennel label level libel marshal marvel medal model panel parcel pedal pencil pummel quarrel ravel revel rival shovel
		shrivel signal snorkel spiral stencil swivel total towel trial tunnel weasel yodel`, "l", "", "ed ing* er ers or ors ous* ist ists ation ations"},
	{"appal distil enrol enthral fulfil instal instil", "", "l", "- s ment*"},
	{"skil wil", "", "l", "ful*"},
	{"wool", "l", "", "en ens"},
	{"tranquil", "l", "", "ity is* iz*"},
	{"focus bias", "s", "", "es ed ing"},
	{"benefit target", "t", "", "ed ing"},
	{"worship kidnap", "p", "", "ed ing er ers"},

	{"an leuk isch sept septic tox glyc ^ur thalass", "ae", "e", "mia* mic*"},
	{"h", "ae", "e", "mo* mat* mag*"},
	{"p", "ae", "e", "diatr* dophil*"},
	{"cyclop orthop", "ae", "e", "di*"},
	{"^ an kin syn par", "ae", "e", "sthe*"},
	{"arch pal", "ae", "e", "o*"},
	{"gyn", "ae", "e", "col*"},
	{"^c", "ae", "e", "sium sarean* cum"},
	{"^f", "ae", "e", "ces cal"},
	{"medi prim", "ae", "e", "val*"},
	{"^", "ae", "e", "on ons tiolog*"},
	{"^", "oe", "e", "strogen* strus stradiol sophag* dema*"},
	{"^f", "oe", "e", "tus* tal tid"},
	{"rrh apn dyspn", "oe", "e", "a as al ic"},
	{"^c", "oe", "e", "liac"},
	{"hom", "oe", "e", "opath* osta*"},
	{"^am", "oe", "e", "b*"},

	{"judg acknowledg abridg lodg", "e", "", "ment*"},
	{"^ag ^rout ^queu ^ey", "e", "", "ing"},
	{"lik liv lov mov ^siz ^sal ^us ^rat", "e", "", "able ability"},
	{"*", "grey", "gray", "- s ed ing er est ish ness scale*"},
	{"^ re", "tyre", "tire", nounEndings},
	{"^ pay", "cheque", "check", "- s book*"},
	{"^", "chequer", "checker", "ed board*"},
	{"*", "programme", "program", nounEndings},
	{"^ kilo milli micro", "gramme", "gram", nounEndings},
	{"^ s re un", "mould", "mold", "*"},
	{"^", "moult", "molt", "- s ed ing"},
	{"*", "plough", "plow", "*"},
	{"^", "sceptic", "skeptic", "*"},
	{"*", "sulph", "sulf", "*"},
	{"^", "draught", "draft", "sm* y"},
	{"up down", "draught", "draft", nounEndings},
	{"^", "cos", "coz", "y ier iest ily iness"},
	{"^", "kerb", "curb", "- s side stone*"},
	{"^", "disc", "disk", nounEndings},
	{"^", "enquir", "inquir", "*"},
	{"^", "gaol", "jail", "- s ed er ers"},
	{"^ de en", "cypher", "cipher", "*"},
	{"^", "despatch", "dispatch", "*"},
	{"conne infle defle", "xion", "ction", nounEndings},
}

// Whole words, which may take an s.
const englishPairs = `aluminium aluminum, aeroplane airplane, aerofoil airfoil, artefact artifact, jewellery jewelry, pyjama pajama,
	moustache mustache, speciality specialty, specialities specialties, doughnut donut, yoghurt yogurt, whisky whiskey,
	omelette omelet, mollusc mollusk, carburettor carburetor, chilli chili, chillies chilies, liquorice licorice, axe ax,
	adviser advisor, furore furor, pernickety persnickety, titbit tidbit,
	behove behoove, multistorey multistory, annexe annex,
	baulk balk, nought naught, rouble ruble, waggon wagon, flautist flutist, almanack almanac, maths math`

// A swap is one direction of a difference, after one root.
type swap struct {
	from, to string
	start    bool // only at the start of a word
	after    int  // only after so many letters
	endings  string
}

// swaps holds the swaps by the first letter of from.
var swaps = sync.OnceValue(func() *[256][]swap {
	index := new([256][]swap)
	add := func(d difference) {
		for root := range strings.FieldsSeq(d.roots) {
			s := swap{endings: d.endings}
			if root, s.start = strings.CutPrefix(root, "^"); root == "..." {
				root, s.after = "", 3
			} else if root == "*" {
				root = ""
			}
			for _, way := range [...][2]string{{d.british, d.american}, {d.american, d.british}} {
				s.from, s.to = root+way[0], root+way[1]
				index[s.from[0]] = append(index[s.from[0]], s)
			}
		}
	}
	for _, d := range differences {
		add(d)
	}
	visitRows(englishPairs, func(w []string) { add(difference{"^", w[0], w[1], nounEndings}) })
	return index
})

// englishSpellings also combines differences: colourise, colorise, colourize, colorize.
func englishSpellings(word string) []string {
	bare := withoutPossessive(word)
	index, found := swaps(), []string{bare}
	for n := 0; n < len(found); n++ {
		w := found[n]
		for i := range len(w) {
			for j := range index[w[i]] {
				s := &index[w[i]][j]
				rest, ok := strings.CutPrefix(w[i:], s.from)
				if !ok || s.start && i > 0 || i < s.after || !matchesEnding(s.endings, rest) {
					continue
				}
				if other := w[:i] + s.to + rest; len(found) < maxSpellings && !slices.Contains(found, other) {
					found = append(found, other)
				}
			}
		}
	}
	if len(found) == 1 {
		return nil
	}
	for i := range found {
		found[i] += word[len(bare):]
	}
	return found[1:]
}

// matchesEnding reports whether rest is one of the endings. One that ends in * may go on, and - is none.
func matchesEnding(endings, rest string) bool {
	for ending := range strings.FieldsSeq(endings) {
		if start, open := strings.CutSuffix(ending, "*"); open && strings.HasPrefix(rest, start) || rest == strings.TrimPrefix(ending, "-") {
			return true
		}
	}
	return false
}
