package language

// compounds describes how a language joins words, folded. In a list of suffixes, one
// that ends in * may go on.
type compounds struct {
	links     string // what may follow an element that is not the last
	endings   string // of the last element, where the language has no other list
	prefixes  string // which make another word, and no compound
	particles string // prepositions, which make a compound only with a long word
	suffixes  string
}

var germanCompounds = compounds{
	links:     "s n e en es er ens",
	prefixes:  "ver zer ent emp miss be ge er un ur",
	particles: "ab an auf aus bei durch ein fort gegen her hin hinter mit nach uber um unter vor weg wider zu zuruck",
	suffixes: `ung* heit* keit* schaft* lich liche* lichk* lichs* isch* ig* bar bare* barkeit* sam same* samkeit* los lose* losigkeit* haft hafte* nis nisse* tum tumer*
		chen lein ling* end ende enden ender endes endem ends endst* nd* ern ernd* erin* erei* erisch* ier* iv* itat* ismus ist iste* isti* isier*
		ion* ation* ator* ativ* ent ente enten ant ante anten ell elle* eur* innen ste sten ster stes stem ten ter tes tem tet tete*`,
}

var dutchCompounds = compounds{
	links:     "s e en er",
	prefixes:  "ver ont her be ge on",
	particles: "aan af bij door in mee na om onder op over tegen toe uit voor",
	suffixes: `ing* heid* heden schap* lijk* elijk* isch* ig* baar* bare zaam* zame loos loze nis nisse* dom je jes tje tjes etje* end ende enden
		eer* eren erij* atie* iteit* isme ist iste* ster sters ste den ten`,
}

var swedishCompounds = compounds{
	links:     "s e a o u",
	prefixes:  "be for o",
	particles: "an av efter fram fran in med mot om over pa till under upp ut",
	suffixes:  "ning* ing* het* skap* lig* isk* ig* bar bara bart sam samma samt los losa lost ande* ende* else* era* eri* are* aren* inna* tion* ation* itet* ism* ist*",
}

var danishCompounds = compounds{
	links:     "s e",
	prefixes:  "be for u",
	particles: "af an efter fra frem ind med mod om op over pa til ud under",
	suffixes:  "ning* ing* hed* skab* lig* elig* isk* ig* bar bare bart som somme somt los lose lost ende* else* ere* eri* inde* tion* ation* itet* isme* ist*",
}

var norwegianCompounds = compounds{
	links:     "s e",
	prefixes:  "be for u",
	particles: "an av etter fra fram frem inn med mot om opp over pa til under ut",
	suffixes:  "ning* ing* het* skap* lig* elig* isk* ig* bar bare bart som somme somt los lose lost ende* else* ere* eri* inne* sjon* asjon* itet* isme* ist*",
}

var finnishCompounds = compounds{
	links:     "n en in",
	endings:   "n a t ta en in an na ssa sta lla lta lle ksi ja jen ien issa ista illa ilta ille iksi",
	prefixes:  "epa",
	particles: "ala ali esi yli",
	suffixes:  "llinen llis* lainen lais* inen minen mis* ton ttom* sti uus uude* kin kaan nsa mme nne",
}

var hungarianCompounds = compounds{
	links:     "i",
	endings:   "k t a e ak ek ok at et ot ja je ai ei ba be ra re on en hoz hez ban ben bol rol tol nak nek nal nel val vel ert ig kat ket okat eket",
	prefixes:  "leg",
	particles: "at be el fel ki le meg ossze vissza",
	suffixes:  "sag* seg* talan* telen* atlan* etlen* hato* heto* kent",
}
