package fuzzy

import (
	"encoding/binary"
	"slices"
	"strings"
)

// homophones lists the ways to spell each sound of English that has several.
const homophones = "f ff ph, f$ gh$, k c ck ch cc q qu, k$ c$ que, s ss c sc z zz, ^s ^ps, ^z ^x, j g dg dge, j$ ge$, x cs ks cks, " +
	"kw qu, ^n ^kn ^gn ^pn, n$ gn$, m$ mb$ mn$, r wr rh, ^w ^wh, ^h ^wh, sh ch ti ci si ssi, ch tch, t ght, t$ ed$, l$ le$, " +
	"i y igh, e ee ea ie, o ow oa, u oo ou ew eu ue, a ai ay, aw au, oi oy, er ir ur"

// phoneticRules map English spellings to consonants. The first match applies. ^ and $
// are the word boundaries; S is sh or ch, and T is th.
var phoneticRules = func() (byFirst [256][][2]string) {
	const all = "^kn=n ^gn=n ^pn=n ^psych=sk ^ps=s ^wr=r ^who=h ^wh=w ^x=s ^gh=g ^h=h ^w=w ^y=y ^a=a ^e=a ^i=a ^o=a ^u=a " +
		"mb$=m mn$=m gn$=n gue$=g ght=t gh= ph=f th=T tch=S chem=km chr=kr chn=kn chl=kl sch=sk ch=S sh=S " +
		"tio=S tia=S tien=Sn sio=S sia=S ssio=S ssia=S ssu=S cio=S cia=S cien=Sn scio=S scien=sn xio=kS tur=Sr tua=S " +
		"ce=s ci=s cy=s c=k dge=j dj=j ge=j gi=j gy=j q=k x=ks z=s a= e= i= o= u= y= h= w= '= ^= $="
	for spelling := range strings.FieldsSeq(all) {
		letters, key, _ := strings.Cut(spelling, "=")
		byFirst[letters[0]] = append(byFirst[letters[0]], [2]string{letters, key})
	}
	return byFirst
}()

// PhoneticKey returns the consonants in the English pronunciation of a folded word, so
// "fizzix" and "physics" have the same key. Letters of other alphabets are copied.
func PhoneticKey(word string) string {
	key, last := make([]byte, 0, 32), byte(0)
	for rest := "^" + word + "$"; rest != ""; {
		letters, consonants := rest[:1], rest[:1]
		for _, s := range phoneticRules[rest[0]] {
			if strings.HasPrefix(rest, s[0]) {
				letters, consonants = s[0], s[1]
				break
			}
		}
		for _, c := range []byte(consonants) {
			if c != last {
				key = append(key, c)
			}
			last = c
		}
		if rest = rest[len(letters):]; strings.IndexByte("aeiouy", letters[len(letters)-1]) >= 0 {
			last = 0 // a consonant that is repeated after a vowel counts again
		}
	}
	return string(key)
}

// A PhoneticMatcher is an automaton that accepts the prefixes of words with one phonetic key.
// It has false positives, since a letter's sound depends on the letters after it.
type PhoneticMatcher struct{ consonantsByLetter [codeCount]PhoneticState }

// A PhoneticState has bit n set if the letters so far may spell the key's first n
// consonants. It is zero if no word with that prefix has the key.
type PhoneticState uint64

// InitialPhoneticState is the state before the first letter.
const InitialPhoneticState PhoneticState = 1

// listSpellingLetters returns the letters that may spell a consonant of a phonetic key.
func listSpellingLetters(consonant rune) string {
	switch consonant {
	case 'a':
		return "aeiou"
	case 'f':
		return "fp"
	case 'j':
		return "jgd"
	case 'k':
		return "kcqx"
	case 's':
		return "sczx"
	case 'S':
		return "sct"
	case 'T':
		return "t"
	}
	return string(consonant)
}

// SelectByPhoneticKey appends to indexes those of the vectors in list, of eight bytes each,
// whose words may have key: they have a letter for each of its consonants, and otherwise
// only letters that may be silent.
func SelectByPhoneticKey(indexes []int, list []byte, key string) []int {
	needed, allowed := make([]Vector, 0, 16), VectorOf("aeiouyhwg")
	if strings.HasPrefix(key, "n") || strings.HasPrefix(key, "s") {
		allowed |= VectorOf("kp") // as in knee and psalm
	}
	for _, consonant := range key {
		needed = append(needed, VectorOf(listSpellingLetters(consonant)))
		allowed |= needed[len(needed)-1]
	}
	others := (1<<alphabetSize - 1) &^ allowed
	for i := 0; i+8 <= len(list); i += 8 {
		v := Vector(binary.LittleEndian.Uint64(list[i:]))
		if v&others == 0 && !slices.ContainsFunc(needed, func(either Vector) bool { return v&either == 0 }) {
			indexes = append(indexes, i/8)
		}
	}
	return indexes
}

// NewPhoneticMatcher returns the matcher for a result of PhoneticKey.
func NewPhoneticMatcher(key string) *PhoneticMatcher {
	e := new(PhoneticMatcher)
	for i, consonant := range key {
		for _, letter := range listSpellingLetters(consonant) {
			e.consonantsByLetter[encodeLetter(letter)] |= 1 << i
		}
	}
	return e
}

// Next returns the state after letter, which may spell the next consonant, repeat the
// previous one, or be silent.
func (e *PhoneticMatcher) Next(h PhoneticState, letter rune) PhoneticState {
	spelled := e.consonantsByLetter[encodeLetter(letter)]
	next := h&spelled<<1 | h&(spelled<<1)
	if letter == 'x' {
		next |= next & spelled << 1
	}
	if strings.ContainsRune("aeiouyhwg'", letter) || h == InitialPhoneticState && (letter == 'k' || letter == 'p') {
		next |= h
	}
	return next
}

// MayMatch reports whether word may have the key. It ends at its first NUL byte, if any.
func (e *PhoneticMatcher) MayMatch(word []byte) bool {
	h := InitialPhoneticState
	for i := 0; i < len(word) && word[i] != 0 && h != 0; i++ {
		h = e.Next(h, rune(word[i]))
	}
	return h != 0
}
