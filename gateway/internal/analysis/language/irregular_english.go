package language

import (
	"slices"
	"strings"
)

var englishIrregulars = irregulars{fill: fillEnglish, guess: guessEnglish}

// Forms that are mostly another word are left out: left, ground, wound, bit, bore,
// born, bound, lay as a form of lie, and bases as a form of basis.
const englishVerbs = `arise arose arisen, awake awoke awoken, beat beaten, become became, befall befell befallen,
	begin began begun, behold beheld, bend bent, bid bidden, bite bitten, bleed bled, blow blew blown, break >broke broken,
	breed bred, bring brought, build built, burn burnt, buy bought, catch caught, choose chose chosen, cling clung, come came,
	creep crept, deal dealt, dig dug, draw >drew drawn, dream dreamt, drink drank >drunk, drive >drove >driven, dwell dwelt,
	eat ate eaten, fall fell fallen, feed >fed, feel >felt, fight fought, find >found, flee fled, fling flung, fly flew flown,
	forbid forbade forbidden, forget forgot forgotten, forgive forgave forgiven, forsake forsook forsaken, freeze froze frozen,
	get got gotten, give gave given, go went gone goes, grow grew grown, hang hung, hear heard, hide hid hidden, hold held,
	keep kept, kneel knelt, know knew known, lay laid, lead >led, lean >leant, leap leapt, learn learnt, lend >lent, lie >lain,
	light >lit, lose lost, make made, mean >meant, meet met, mislead misled, mistake >mistook >mistaken, mow mown, pay paid,
	plead pled, prove proven, ride rode ridden, ring >rang >rung, rise >rose risen, run ran, say said, see >saw seen, seek sought,
	sell sold, send sent, sew sewn, shake shook shaken, shine shone, shoot >shot, show shown, shrink shrank shrunk shrunken,
	sing sang sung, sink >sank >sunk >sunken, sit >sat, slay slain, sleep slept, slide >slid, sling slung, sow sown,
	speak >spoke spoken, speed >sped, spell spelt, spend spent, spill spilt, spin spun, spit spat, spoil spoilt,
	spring >sprang >sprung, stand stood, steal stole stolen, stick >stuck, sting stung, stink stank stunk, stride strode,
	strike struck >stricken, string >strung, strive strove striven, swear swore sworn, sweep swept, swell swollen,
	swim swam swum, swing swung, take took taken, teach taught, tear >tore >torn, tell told, think >thought, throw threw thrown,
	tread trod trodden, wake woke woken, wear wore worn, weave wove woven, weep wept, win won, wring wrung, write wrote written,
	undo undid undone undoes, redo redid redone redoes, overdo overdid overdone overdoes, resend >resent, unwind unwound,
	rewind rewound, underlie underlain underlies, cowrite cowrote cowritten, handwrite handwrote handwritten, babysit babysat`

// The stemmer cuts these verbs' regular forms apart.
const englishSplitVerbs = `add added adding, err erred erring, ebb ebbed ebbing, free freed, embed embedded embedding,
	imbed imbedded imbedding, shred shredded shredding, panic panicked panicking, mimic mimicked mimicking,
	picnic picnicked picnicking, traffic >trafficked >trafficking, quiz quizzes quizzed, rev revved revving, vie vying,
	cue cued cuing, dye dyed, glue glued gluing, queue queued queuing, sue sued suing, gel gelled gelling, trek trekked trekking,
	evidence evidenced, experience experienced experiencing, reference referenced referencing, dereference dereferenced dereferencing,
	teleconference teleconferencing, videoconference videoconferencing, inconvenience inconvenienced, imbalance imbalanced,
	refinance refinanced refinancing, interfere interfered interfering, persevere persevered persevering, prejudice prejudiced,
	sacrifice sacrificed sacrificing, warehouse warehoused warehousing`

const englishNouns = `man men, woman women, child children, person people, foot feet, tooth teeth, goose geese, mouse mice,
	louse lice, ox oxen, penny pence, passerby passersby,
	calf calves, elf elves, half halves, hoof hooves, knife knives, leaf leaves, life lives, loaf loaves, scarf scarves,
	self selves, sheaf sheaves, shelf shelves, thief thieves, wife wives, wolf wolves, wharf wharves, dwarf dwarves,
	axis axes, testis testes, thesis theses, crisis crises, oasis oases,
	apex apices, appendix appendices, cervix cervices, codex codices, cortex cortices, helix helices, index indices,
	matrix matrices, radix radices, simplex simplices, vertex vertices, vortex vortices, larynx larynges, phalanx phalanges,
	automaton automata, criterion criteria, ganglion ganglia, mitochondrion mitochondria, phenomenon phenomena,
	polyhedron polyhedra, tetrahedron tetrahedra, octahedron octahedra, taxon taxa, protozoon protozoa,
	addendum addenda, aquarium aquaria, atrium atria, bacterium bacteria, cilium cilia, colloquium colloquia,
	compendium compendia, consortium consortia, continuum continua, corrigendum corrigenda, cranium crania,
	curriculum curricula, epithelium epithelia, equilibrium equilibria, erratum errata, extremum extrema, flagellum flagella,
	forum fora, herbarium herbaria, honorarium honoraria, maximum maxima, memorandum memoranda, millennium millennia,
	minimum minima, momentum momenta, moratorium moratoria, mycelium mycelia, optimum optima, ovum ova, phylum phyla,
	quantum quanta, referendum referenda, septum septa, serum sera, spectrum spectra, stadium stadia, stratum strata,
	symposium symposia,
	alumnus alumni, alveolus alveoli, annulus annuli, bacillus bacilli, bronchus bronchi, cactus cacti, calculus calculi,
	embolus emboli, focus >foci, fungus fungi, hippopotamus hippopotami, locus loci, modulus moduli, nucleolus nucleoli,
	nucleus nuclei, octopus octopi, papyrus papyri, radius radii, stimulus stimuli, stylus styli, syllabus syllabi,
	terminus termini, thesaurus thesauri, thrombus thrombi, torus tori, uterus uteri, corpus corpora, genus genera,
	alga algae, alumna alumnae, amoeba amoebae, antenna antennae, formula formulae, hypha hyphae, lacuna lacunae,
	lamella lamellae, larva larvae, minutia minutiae, nebula nebulae, nova novae, persona personae, pupa pupae,
	retina retinae, supernova supernovae, vertebra vertebrae,
	lemma lemmata, schema schemata, stigma stigmata, stoma stomata,
	bureau bureaus bureaux, chateau chateaus chateaux, plateau plateaus plateaux, tableau tableaus tableaux,
	cherub cherubim, kibbutz kibbutzim,
	concerto concerti, libretto libretti, virtuoso virtuosi,
	alias aliases, bus buses busses, gas gases gasses, canvas canvases, iris irises, lens lenses, metropolis metropolises,
	pelvis pelvises, trellis trellises, plus pluses, bra bras, spa spas, ski skis,	pc pcs, tv tvs, cd cds, cv cvs`

// These are nouns first, whose searchers do not want the verb's past.
const englishVerbalNouns = "building drawing feeling finding meaning meeting lighting saying"

func fillEnglish(t table) {
	visitRows(englishVerbs, func(w []string) {
		regular := []string{w[0], englishPlural(w[0]), presentParticiple(w[0])}
		t.add(slices.DeleteFunc(regular, func(form string) bool {
			return isListed(englishVerbalNouns, form) || slices.Contains(w[1:], form)
		}), w[1:], false)
	})
	visitRows(englishSplitVerbs, func(w []string) { t.add([]string{w[0], w[0] + "s"}, w[1:], false) })
	visitRows(englishNouns, func(w []string) {
		regular := w[:1:1]
		if plural := englishPlural(w[0]); !slices.Contains(w, plural) && !isListed("mans lifes", plural) {
			regular = append(regular, plural)
		}
		t.add(regular, w[1:], true)
	})
	// Data finds datum, but one who asks for datum does not want every mention of data.
	t.add([]string{"data"}, []string{">datum"}, true)
}

func englishPlural(word string) string {
	n := len(word)
	switch {
	case word[n-1] == 'y' && !isVowel(word[n-2]):
		return word[:n-1] + "ies"
	case strings.ContainsAny(word[n-1:], "sxz"), strings.HasSuffix(word, "ch"), strings.HasSuffix(word, "go"), strings.HasSuffix(word, "do"):
		return word + "es"
	}
	return word + "s"
}

// presentParticiple holds for the verbs above, which are stressed on their last syllable.
func presentParticiple(verb string) string {
	n := len(verb)
	switch {
	case strings.HasSuffix(verb, "ie"):
		return verb[:n-2] + "ying"
	case verb[n-1] == 'e' && verb[n-2] != 'e':
		return verb[:n-1] + "ing"
	case n >= 3 && !isVowel(verb[n-3]) && isVowel(verb[n-2]) && !isVowel(verb[n-1]) && verb[n-1] != 'w':
		return verb + verb[n-1:] + "ing"
	}
	return verb + "ing"
}

var englishPrefixes = []string{"re", "un", "under", "over", "out", "mis", "pre", "with", "for", "fore", "up", "inter", "off", "sub", "super"}

// The plurals of compounds and of whole classes, and how many letters must come first.
var englishPlurals = [...]struct {
	after            int
	singular, plural string
}{
	{3, "man", "men"}, {3, "child", "children"}, {4, "person", "people"}, {3, "mouse", "mice"}, {3, "tooth", "teeth"},
	{4, "foot", "feet"}, {3, "wife", "wives"}, {3, "knife", "knives"}, {3, "shelf", "shelves"}, {3, "wolf", "wolves"},
	{3, "leaf", "leaves"}, {3, "loaf", "loaves"}, {4, "life", "lives"},
	{2, "ysis", "yses"}, {2, "esis", "eses"}, {2, "osis", "oses"}, {2, "asis", "ases"}, {2, "psis", "pses"},
	{2, "u", "us"}, // the stemmer leaves the s on menus
}

// notEnglishForms only look like what the rules describe.
const notEnglishForms = `carman carmen german germen ellipsis ellipses thu thus plu thou thous you yous rebus rebuses outgo outgoes
	http https ftp ftps smtp smtps mpl mpls dtl dtls`

func guessEnglish(t table, word string) irregularForms {
	if bare := withoutPossessive(word); bare != word {
		if r, ok := t[bare]; ok {
			return r
		}
		word = bare
	}
	r := t.lookupPrefixed(word, englishPrefixes)
	for i := 0; r.forms == nil && i < len(englishPlurals); i++ {
		p := &englishPlurals[i]
		r = swapNumberEnding(word, p.after, p.singular, p.plural)
	}
	// It also leaves the s on pdfs, which has no vowel.
	if r.forms == nil && !strings.ContainsFunc(word, func(c rune) bool { return c < 'a' || c > 'z' || isVowel(byte(c)) }) {
		if !strings.HasSuffix(word, "s") || len(word) > 3 {
			r = swapNumberEnding(word, 3, "", "s")
		}
	}
	if r.forms != nil && isListed(notEnglishForms, word) {
		return irregularForms{}
	}
	return r
}
