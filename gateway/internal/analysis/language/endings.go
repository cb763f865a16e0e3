package language

import "strings"

// endings are a language's inflectional endings, folded. Two words of one stem are
// inflections of one word if they differ only by these.
type endings struct {
	nouns       string // number, case and gender
	infinitives string
	verbs       string
	doubles     bool // an ending may double or undouble a letter: kat and katten, boom and bomen

	kinds map[string]kind
}

type kind uint8

const (
	nominal kind = 1 << iota
	infinitive
	verbal
)

func (e *endings) prepare() {
	e.kinds = map[string]kind{"": nominal | infinitive}
	for k, list := range map[kind]string{nominal: e.nouns, infinitive: e.infinitives, verbal: e.verbs} {
		for ending := range strings.FieldsSeq(list) {
			e.kinds[e.collapseDoubles(ending)] |= k
		}
	}
}

func (e *endings) inflects(a, b string) bool {
	return e.differByEndings(a, b, func(a, b kind) bool { return a != 0 && b != 0 })
}

func (e *endings) covers(word, form string) bool {
	return e.differByEndings(word, form, func(word, form kind) bool {
		return word&form&nominal != 0 || word&infinitive != 0 && form&verbal != 0
	})
}

// differByEndings reports whether a and b are one body with two endings whose kinds fit.
func (e *endings) differByEndings(a, b string, fit func(a, b kind) bool) bool {
	a, b = e.collapseDoubles(a), e.collapseDoubles(b)
	for n := commonPrefix(a, b); n >= 2; n-- {
		if fit(e.kinds[a[n:]], e.kinds[b[n:]]) {
			return true
		}
	}
	return false
}

// collapseDoubles writes each doubled letter once, if the language doubles them.
func (e *endings) collapseDoubles(word string) string {
	if !e.doubles {
		return word
	}
	out := make([]byte, 0, len(word))
	for i := range len(word) {
		if i == 0 || word[i] != word[i-1] {
			out = append(out, word[i])
		}
	}
	return string(out)
}

var danishEndings = endings{
	nouns:       "e t s en et er es ens ets ers ene erne enes ernes n r ne rne ere est este st ste",
	infinitives: "e",
	verbs:       "er es ede edes et te t ende",
	doubles:     true,
}

var dutchEndings = endings{
	nouns:       "e en n s 's es eren er ere st ste heid heden",
	infinitives: "en",
	verbs:       "t te ten d de den end ende",
	doubles:     true,
}

var frenchEndings = endings{
	nouns:       "s x e es l ux le les ne nes te tes f fs ve ves se ses",
	infinitives: "er ir re oir",
	verbs: `e es ee ees ent ons ez ais ait aient ions iez ant ante ants antes ai as a ames ates at asse assent erent
		erai eras era erons erez eront erais erait erions eriez eraient i ie is ies it irent issons issez issent isse isses
		issais issait issions issiez issaient issant irai iras ira irons irez iront irais irait irions iriez iraient
		eons eais eait eaient eant ea u ue us ues s t`,
}

var germanEndings = endings{
	nouns:       "e en er ern es em n s ns ens se sen ses nen ere erem eren erer eres ste stem sten ster stes este estem esten ester estes",
	infinitives: "en n",
	verbs:       "e st est t et te ten test tet ete eten etest etet end ende endem enden ender endes",
}

var irishEndings = endings{
	nouns:       "a e i ai anna acha ta te ach aigh aiocht aiochta iocht iochta",
	infinitives: "igh aigh",
	verbs:       "ann eann im aim imid aimid imis aimis idh aidh fidh faidh adh eadh ain tar tear faimid fimid",
}

var italianEndings = endings{
	nouns:       "a e i o he hi issimo issima issimi issime",
	infinitives: "are ere ire",
	verbs: `o i a e iamo ate ete ite ano ono ino iate isco isci isce iscono isca iscano ato ata ati uto uta uti ute ito ita iti ando endo
		avo avi ava avamo avate avano evo evi eva evamo evate evano ivo ivi iva ivamo ivate ivano ai asti ammo aste arono ei erono ii irono
		ero erai era eremo erete eranno erei erebbe eremmo erebbero iro irai ira iremo irete iranno irei irebbe iremmo irebbero
		assi asse assimo assero essi esse essero issi isse issero arsi ersi irsi arlo arla arli arle arne erlo erla irlo irla`,
}

var norwegianEndings = endings{
	nouns:       "a e t s en et er es ens ets ers ene ane ar enes n r ne ere est este ast aste",
	infinitives: "e",
	verbs:       "er es et a te t de d ende ande",
}

var portugueseEndings = endings{
	nouns:       "a o e as os es s ao oes aes l is m ns issimo issima issimos issimas",
	infinitives: "ar er ir",
	verbs: `o a e as es amos emos imos ais eis am em ei i aste este iste ou eu iu aram eram iram ado ada ados adas ido ida idos idas
		ando endo indo ava avas avamos avam ia ias iamos iam arei ara aras aremos arao erei era eras eremos erao irei ira iras iremos irao
		aria arias ariamos ariam eria erias eriamos eriam iria irias iriamos iriam asse assem esse essem isse issem
		arem erem irem armos ermos irmos`,
}

var romanianEndings = endings{
	nouns:       "a e i u l ul ului lui le ele ile ii ei ea ua lor elor ilor iilor uri urile urilor ie ia iei iile",
	infinitives: "a ea e i",
	verbs: `ez ezi eaza eze esc esti este easca am ati em eti im iti ai au eam eai eati eau at ata ate it ita ite ut uta uti ute
		and ind ara aram arati ira ase ise use`,
}

var russianEndings = endings{
	nouns: `а я о е ы и у ю ь й ой ей ою ею ом ем ам ям ами ями ах ях ов ев ью ья ье ьи ьев ьям ьями ьях
		ый ий ая яя ое ее ые ие ого его ому ему ым им ую юю ых их ыми ими ейший ейшая ейшее ейшие`,
	infinitives: "ть ти ться ать ять еть ить аться яться иться",
	verbs: `у ю ешь ет ем ете ут ют ишь ит им ите ат ят л ла ло ли й йте и я в вши
		усь юсь ешься ется емся етесь утся ются ишься ится имся итесь атся ятся лся лась лось лись ясь вшись
		н на но ны ен ена ено ены нный нная нное нные нных енный енная енное енные енных ющий ющая ющее ющие ющих вший вшая вшие`,
}

var spanishEndings = endings{
	nouns:       "a o e as os es s z ces isimo isima isimos isimas",
	infinitives: "ar er ir",
	verbs: `o a e as es amos emos imos ais eis is an en i aste iste io asteis isteis aron ieron ado ada ados adas ido ida idos idas
		ando iendo yendo yo yeron aba abas abamos abais aban ia ias iamos iais ian are aras ara aremos areis aran ere eras era eremos eran
		ire iras ira iremos iran aria arias ariamos arian eria erias eriamos erian iria irias iriamos irian aramos iera ieras ieramos ieran
		ase asen iese iesen ad ed id arse erse irse arlo arla arlos arlas arle erlo erla erle irlo irla irle andose iendose`,
}

var swedishEndings = endings{
	nouns:       "a e t s n r en et ar er or na ns ts as es ens ets ars ers ors arna erna orna arnas ernas ornas ena enas are ast aste",
	infinitives: "a",
	verbs:       "ar er as es ade ades at ats ad de des te tes t ts it ande ende",
}
